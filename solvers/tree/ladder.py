"""The driver of `eigen-bnb`: which trees to search, and for how long.

A finished tree at any threshold t proves the bound t, and is far cheaper when t is loose. Three
activities take turns:

- the last tree, at the threshold that closes the gap, which gets most of the work;
- the ladder, a descending series of looser trees, which gives a stopped run its bound and, by
  racing the two views on each rung, picks the view to branch on;
- restarts of the swap search, since every tree shrinks as the incumbent rises.

Turns are measured in counted work, so a run takes the same path every time. The clock matters
only when the last tree is far too large for the time limit: then the ladder gets the work.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

import numpy as np

from mio_cca.core import rounding
from mio_cca.core.evaluate import best_smallest_support
from mio_cca.solvers.interface import OUR_SEARCH, ROOT_BOUND
from mio_cca.solvers.recording import Log, Recorder
from mio_cca.solvers.run import Run
from mio_cca.solvers.tree import node
from mio_cca.solvers.tree.incumbents import Incumbents
from mio_cca.solvers.tree.tree import Tree

T = TypeVar("T")

# Amounts of work, of which a core does some 3e9 a second.
SMALL_TREE = 10e6
FIRST_TURN = 40e6  # A tree that ends within this, after its root, needs no ladder.
SLICE = 40e6  # The most between two looks at the limits.
WARM_UP = 50e6  # Up to here the ladder gets as much as the last tree; then its share falls.
DECISIVE_RUNG = 150e6  # A view that loses so long a race is dropped.
WORTH_ESTIMATING = 1e9

LADDER_SHARE = 0.12
RESTART_SHARE = 0.02
ESTIMATE_SHARE = 0.01
FITTING_ROUNDS = 10
LARGE_NODE = 700  # With more variables, a single node may outlast a slice.


class Ladder:
    def __init__(self, run: Run) -> None:
        self.run, self.pencil = run, run.pencil
        self.local = Incumbents(run)
        self.restart_rng, self.dive_rng = np.random.default_rng(run.limits.seed).spawn(2)
        self.least = -math.inf  # Lower thresholds fail by rounding alone.
        self.spent = 0.0
        self.dives: list[float] = []
        self.dived_at: tuple[int, float] | None = None
        choice = run.settings.branch_on
        self.views = list(range(len(self.pencil.views)))  # Still in the race, the leader first.
        if choice != "auto":
            self.views = ["xy".index(choice)]

    @property
    def target(self) -> float:
        return max(self.run.threshold, self.least)

    @property
    def done(self) -> bool:
        return self.run.closed or self.run.bound <= self.target

    def descend(self) -> None:
        run = self.run
        if run.settings.heuristic:
            self.local.improve(run.start)
        elif run.best is None:
            run.offer(best_smallest_support(self.pencil))
        self._take_turns()
        if not run.closed:
            run.notes.append(
                "B is so near singular that rounding keeps the gap from closing further. "
                "A ridge, such as 1e-6, lets it close."
            )
        if run.recorder is not None and run.recorder.overflowed:
            self._fit(run.recorder)

    def _tree(self, view: int, t: float) -> Tree:
        recorder = self.run.recorder
        return Tree(self.pencil, view, t, Log(recorder.most_nodes) if recorder else None)

    def _fit(self, recorder: Recorder) -> None:
        """Bisect for the tightest threshold whose tree fits the certificate."""
        too_tight = self.run.bound
        for _ in range(FITTING_ROUNDS if math.isfinite(recorder.proof.bound) else 0):
            tree = self._tree(self.views[0], (too_tight + recorder.proof.bound) / 2)
            assert tree.log is not None
            outcome = node.PAUSED
            while outcome == node.PAUSED and not tree.log.overflowed:
                outcome = self._step(tree, SLICE, recorder.most_nodes + 1 - tree.nodes)
            if outcome == node.FINISHED and not tree.log.overflowed:
                recorder.keep(tree.threshold, tree.log)
                recorder.overflowed = True
            else:
                too_tight = tree.threshold

    def _take_turns(self) -> None:
        last: dict[int, Tree] = {}
        rungs = self._rungs()
        turn, ladder_credit, restart_credit = FIRST_TURN + self.pencil.size**3 / 4, 0.0, 0.0
        while not self.done:
            view = self.views[0]
            if view not in last:
                last[view] = self._tree(view, self.target)
            if len(self.pencil.views) == 2:
                self.run.details["branched_on"] = "xy"[view]
            hopeless = self._is_hopeless(last[view], turn)
            self._advance(last[view], turn / 10 if hopeless else turn)
            if not restart_credit and len(self.views) > 1 and not self.done:
                # Dives judge well the even trees that no threshold shrinks, and races the others.
                self.views.sort(key=lambda view: np.mean(self._dive(view, SMALL_TREE / 2)))
            warmth = min(1.0, WARM_UP / max(self.spent, 1))
            restart_credit += turn * max(RESTART_SHARE, warmth / 4)
            while self.run.settings.heuristic and self.local.work < restart_credit:
                if self.done:
                    return
                self.local.restart(self.restart_rng)
            ladder_credit += turn * (1.0 if hopeless else max(LADDER_SHARE, warmth))
            while ladder_credit > 0 and not self.done:
                ladder_credit -= next(rungs)
            turn = max(SMALL_TREE, min(self.spent / 4, 10 * SLICE))

    def _rungs(self) -> Iterator[float]:
        """Work down the ladder for ever, yielding the work done at each short stretch."""
        step, allowance = 0.25, SMALL_TREE / 2
        ceiling = rounding.root_bound(self.pencil)
        if self.run.recorder is None:
            self.run.prove(ceiling, ROOT_BOUND)
        while True:
            top = min(self.run.bound, ceiling)
            t = top - step * (top - self.target)
            racers = [self._tree(view, t) for view in self.views]
            winner = None
            while winner is None and t >= self.target:
                before = self.spent
                stretch = min(SLICE, max(SMALL_TREE / 20, racers[0].work / 8))
                for place, tree in enumerate(racers):
                    # The leader is favoured, so that a near tie does not discard the last tree.
                    if self._advance(tree, stretch * (0.8 if place else 1.0)):
                        winner = tree
                        break
                if winner is None and racers[0].work > allowance:
                    # Too steep. Loosening a tree keeps what it has done.
                    t, step, allowance = (t + top) / 2, step / 2, allowance * 1.5
                    for tree in racers:
                        tree.raise_threshold(max(t, tree.threshold))
                yield max(self.spent - before, node.NODE_OVERHEAD) + 10 * self.pencil.size**2
            if winner is not None:
                losers = [view for view in self.views if view != winner.view]
                self.views = [winner.view, *(losers if winner.work < DECISIVE_RUNG else [])]
                step = min(0.5, step * (2.0 if winner.work < allowance / 2 else 1.0))
                allowance = max(allowance, 3 * winner.work)

    def _advance(self, tree: Tree, work: float) -> bool:
        """Give a tree that much more work. Return True, with its bound recorded, if it ends."""
        run, stop = self.run, tree.work + work
        while tree.work < stop and not self.done:
            if tree.threshold < self.target:
                tree.raise_threshold(self.target)
            outcome = self._step(tree, min(SLICE, math.ceil(stop - tree.work)))
            if outcome == node.FINISHED:
                if run.recorder and tree.log:
                    run.recorder.keep(tree.threshold, tree.log)
                run.prove(tree.threshold, OUR_SEARCH)
                return True
            if outcome == node.VIOLATED:
                self._learn(tree.suspect(), tree.threshold)
        return False

    def _step(self, tree: Tree, work: float, most_nodes: float = math.inf) -> int:
        self.run.check_nodes()
        nodes, before = tree.nodes, tree.work
        budget = min(most_nodes, self.run.nodes_left)
        outcome = self._haltably(tree, partial(tree.advance, budget, work))
        self.run.count(tree.nodes - nodes)
        self.spent += tree.work - before
        return outcome

    def _haltably(self, tree: Tree, work: Callable[[], T]) -> T:
        return self.run.supervise(work, tree.halt) if self.pencil.size > LARGE_NODE else work()

    def _learn(self, suspect: list[int], t: float) -> None:
        """Lift the target past a support on which a tree at threshold t failed."""
        for view in self.pencil.views:
            if not any(j in view for j in suspect):
                suspect = [*suspect, view.start]
        self.run.offer(suspect)
        if self.run.settings.heuristic:
            self.local.improve(suspect)
        if self.target <= t:
            # The support is no better: it failed within the rounding margin.
            clear = rounding.subset_bound(self.pencil, suspect, widen=1.5)
            self.least = max(clear, t + (t - self.run.value) / 10, math.nextafter(t, math.inf))

    def _is_hopeless(self, last: Tree, turn: float) -> bool:
        """Estimate the last tree's size for the progress bar; say if time will surely run out."""
        run = self.run
        wanted = run.watcher is not None or math.isfinite(run.limits.time)
        if not wanted or self.spent < WORTH_ESTIMATING:
            return False
        if self.dived_at != (last.view, self.target):
            self.dives, self.dived_at = [], (last.view, self.target)
        self.dives += self._dive(last.view, ESTIMATE_SHARE * turn)
        # One lucky dive can inflate a mean many times over, so take the median of several.
        groups = np.array_split(self.dives, min(5, len(self.dives)))
        total = max(float(np.median([group.mean() for group in groups])), 1.05 * last.work)
        run.share_done = last.work / total
        return total - last.work > 4 * run.seconds_left * self.spent / run.seconds

    def _dive(self, view: int, work: float) -> list[float]:
        """Return estimates of the last tree's work, from random dives that cost `work` in all."""
        probe, estimates = Tree(self.pencil, view, self.target), []
        while probe.work < work:
            self.run.check()
            estimates.append(self._haltably(probe, lambda: probe.dive(self.dive_rng)))
        return estimates
