"""Which trees to search, in which order.

A finished tree at any threshold t proves the bound t, and is far cheaper when t is loose. So a
long search first descends a ladder of thresholds, and a stopped run reports the last rung that
it finished. Decisions rest on counted work, never on the clock, so a run that finishes takes
the same path every time.
"""

import math

import numpy as np

from mio_cca.core import rounding
from mio_cca.core.evaluate import best_smallest_support
from mio_cca.solvers.heuristics.local import LocalSearch
from mio_cca.solvers.interface import OUR_SEARCH
from mio_cca.solvers.run import Run
from mio_cca.solvers.tree import node
from mio_cca.solvers.tree.tree import Tree

# Amounts of work; a core does some 4e9 a second.
SLICE = 40e6  # Between two looks at the limits.
SMALL_TREE = 20e6  # A tree that ends within this needs no ladder.
RUNG_GROWTH = 3  # Each rung may cost this many times the one before.
LADDER_SHARE = 0.1  # Of the last tree's estimated work, the most to spend on rungs.
LARGE_NODE = 700  # With more variables, one node may outlast a slice.


class OutOfReach(Exception):
    """Rounding keeps every threshold below the bound from being proved."""


class Ladder:
    def __init__(self, run: Run) -> None:
        self.run, self.pencil = run, run.pencil
        self.rng = np.random.default_rng(run.limits.seed)
        self.local = LocalSearch(run)
        self.least = -math.inf  # Thresholds below this fail by rounding alone.
        self.spent = 0.0
        choice = run.settings.branch_on
        self.views = list(range(len(self.pencil.views)))
        if choice != "auto":
            self.views = ["xy".index(choice)]

    @property
    def target(self) -> float:
        return max(self.run.threshold, self.least)

    def descend(self) -> None:
        run = self.run
        if run.settings.heuristic:
            self.local.swap(self.local.grow(run.start))
        elif run.best is None:
            run.offer(best_smallest_support(self.pencil))
        try:
            self._plan_and_search()
        except OutOfReach:
            pass
        if not run.closed:
            run.notes.append(
                "B is so near singular that rounding keeps the gap from closing further. "
                "A ridge, such as 1e-6, lets it close."
            )

    def _is_done(self) -> bool:
        return self.run.closed or self.run.bound <= self.target

    def _plan_and_search(self) -> None:
        run = self.run
        if self._is_done():
            return
        # The last trees live on between rungs, and so lose nothing that they have done.
        last = [Tree(self.pencil, view, self.target) for view in self.views]
        budget, step = SMALL_TREE, 0.5
        while not self._is_done():
            for tree in last:
                if self._advance(tree, budget / len(last)):
                    return
            self._improve(budget)
            estimates = [self._estimate(tree.view, self.target, budget) for tree in last]
            best = last[int(np.argmin(estimates))]
            total = max(min(estimates), 2.0 * best.work)
            run.details["branched_on"] = "xy"[best.view]
            run.share_done = best.work / total
            if len(last) > 1 and (max(estimates) > 8 * total or self.spent > total / 20):
                last = [best]
            budget *= RUNG_GROWTH
            if self._is_done():
                return
            if self.spent + budget < LADDER_SHARE * total:
                step = self._rung(best.view, budget, step)
            elif len(last) == 1:
                while best.work < 2 * total:
                    if self._advance(best, SLICE):
                        return
                    run.share_done = min(0.99, best.work / total)

    def _rung(self, view: int, budget: float, step: float) -> float:
        return step

    def _improve(self, budget: float) -> None:
        """Spend a little on the incumbent, since every tree shrinks as it rises."""
        if self.run.settings.heuristic:
            for _ in range(round(2 * (budget / SMALL_TREE) ** 0.5)):
                self.local.restart(self.rng)

    def _estimate(self, view: int, t: float, budget: float) -> float:
        """Estimate a tree's work from random dives that cost a small share of the budget."""
        tree, estimates = Tree(self.pencil, view, t), []
        while len(estimates) < 2 or tree.work < budget / 4:
            self.run.check_nodes()
            before = tree.nodes
            estimate, suspect = tree.dive(self.rng)
            self.run.count(tree.nodes - before)
            estimates.append(estimate)
            if suspect:
                self._learn(suspect, t)
        self.spent += tree.work
        return float(np.mean(estimates))

    def _advance(self, tree: Tree, work: float) -> bool:
        """Give a tree that much more work. Return True, with its bound recorded, if it ends."""
        run, stop = self.run, tree.work + work
        while tree.work < stop and not self._is_done():
            run.check_nodes()
            if tree.threshold < self.target:
                tree.raise_threshold(self.target)
            nodes, before = tree.nodes, tree.work
            outcome = tree.advance(run.nodes_left, min(SLICE, stop - tree.work))
            run.count(tree.nodes - nodes)
            self.spent += tree.work - before
            if outcome == node.FINISHED:
                run.prove(tree.threshold, OUR_SEARCH)
                return True
            if outcome == node.VIOLATED:
                self._learn(tree.suspect(), tree.threshold)
        return False

    def _learn(self, suspect: list[int], t: float) -> None:
        """Lift the target past a support on which a tree at threshold t failed."""
        for view in self.pencil.views:
            if not any(j in view for j in suspect):
                suspect = [*suspect, view.start]
        if self.run.settings.heuristic:
            self.local.swap(suspect)
        self.run.offer(suspect)
        if self.target <= t + 1e-3 * abs(t - self.run.value):
            # The support is no better; it failed within the rounding margin.
            clear = rounding.subset_bound(self.pencil, suspect, widen=1.5)
            self.least = max(clear, t + 0.1 * abs(t - self.run.value), math.nextafter(t, math.inf))
