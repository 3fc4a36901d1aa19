"""One search tree: the arrays that the kernels work on, and what Python does with them."""

import math
from functools import cache

import numpy as np

from mio_cca.core import rounding
from mio_cca.core.pencil import Pencil
from mio_cca.solvers.compiled import announcing_compilation
from mio_cca.solvers.recording import Log
from mio_cca.solvers.tree import incumbents, node
from mio_cca.solvers.tree.node import Stack

UNLIMITED = 2**62
LOG_ROWS = 2**15


def _stack(size: int, most: int, log_rows: int = 0) -> Stack:
    """Allocate for `size` variables. A node with room for two has no children."""
    levels = max(1, most - 1)
    ends = np.cumsum((size - np.arange(levels)) ** 2)
    level = np.zeros((levels, 9), np.int64)
    level[1:, node.OFFSET] = ends[:-1]
    return Stack(
        schur=np.empty(ends[-1]),
        level=level,
        variable=np.zeros((levels, size), np.int64),
        child=np.zeros((levels, size), np.int64),
        state=np.zeros(10, np.int64),
        log=np.empty((log_rows, 3), np.uint16),
        factor=np.empty(size * min(size, node.PANEL + node.WORTH_FOLDING)),
        folded=np.empty((2, max(0, size - node.PANEL) ** 2)),
        real=np.empty((4, size)),
        whole=np.empty((2, size), np.uint32),
    )


@cache
def prepare() -> None:
    stack = _stack(3, 3)
    stack.state[node.DEPTH] = -1
    with announcing_compilation():
        incumbents.prepare()
        node.search(stack, 0.0, 0, 0)
        stack.level[0, node.TAKEN] = 1
        node.descend(stack, 0)
        node.examine(stack, 0, 0.0)


class Tree:
    """A resumable proof that no support exceeds `threshold`, branching on one view first."""

    def __init__(self, pencil: Pencil, view: int, threshold: float, log: Log | None = None) -> None:
        self.pencil, self.view, self.log = pencil, view, log
        self.stack = _stack(pencil.size, sum(pencil.k), LOG_ROWS if log else 0)
        self.state = self.stack.state
        root = self.stack.level[0]
        room = pencil.k - np.bincount(pencil.view_of[pencil.forced], minlength=len(pencil.k))
        is_free = room[pencil.view_of] > 0
        is_free[pencil.forced] = False
        first = pencil.view_of == view
        self.free = np.concatenate([np.flatnonzero(is_free & part) for part in (first, ~first)])
        root[node.FREE], root[node.FREE_FIRST] = len(self.free), (is_free & first).sum()
        root[node.ROOM_FIRST], root[node.ROOM_SECOND] = room[view], room.sum() - room[view]
        self.stack.variable[0, : len(self.free)] = self.free
        self.state[node.ENTERING] = 1
        self.raise_threshold(threshold)

    @property
    def nodes(self) -> int:
        return int(self.state[node.NODES])

    @property
    def work(self) -> int:
        """Multiplications so far, roughly: a measure of time that is the same on every run."""
        return int(self.state[node.WORK])

    def raise_threshold(self, t: float) -> None:
        """Rebuild S along the current path. What was pruned stays so, as tB - A grows with t."""
        pencil, stack = self.pencil, self.stack
        self.threshold = t
        if self.log and self.state[node.DOMINATED] and not self.log.overflowed:
            # Dominance need not last as t grows, and a checker replays every node at the last t.
            self.log = Log(self.log.most_nodes)
            self.state[[node.DEPTH, node.ENTERING, node.DOMINATED]] = 0, 1, 0
        # Scaling by a power of two is exact, and keeps the minors' products within range.
        unit = 2.0 ** -math.frexp(abs(t) * pencil.b_diagonal + pencil.magnitude)[1]
        self.extra_margin = unit * rounding.margin(pencil, t, pencil.size)
        is_whole = len(self.free) == pencil.size and not self.view
        root = stack.schur[: len(self.free) ** 2].reshape(len(self.free), len(self.free))
        M = rounding.lowered(pencil, t, out=root if is_whole else None)
        M *= unit
        self.blocked = False  # Whether the forced variables alone fail the test.
        for j in pencil.forced:
            self.blocked |= not M[j, j] > 0
            if not self.blocked:
                column = M[j] / math.sqrt(M[j, j])
                M -= np.outer(column, column)
        if not is_whole:
            root[:] = M.take(self.free, 0).take(self.free, 1)
        for depth in range(self.state[node.DEPTH]):
            node.descend(stack, depth)

    def advance(self, nodes: float, work: float) -> int:
        """Search within the two budgets, and return FINISHED, PAUSED or VIOLATED."""
        if self.blocked:
            self.state[[node.CULPRIT, node.PARTNER, node.THIRD]] = -1
            return node.VIOLATED
        node_stop = int(min(self.nodes + min(nodes, LOG_ROWS if self.log else nodes), UNLIMITED))
        work_stop = int(min(self.work + work, UNLIMITED))
        outcome = node.search(self.stack, self.extra_margin, node_stop, work_stop)
        if self.log:
            self.log.extend(self.stack.log[: self.state[node.LOGGED]])
            self.state[node.LOGGED] = 0
        return outcome

    def halt(self) -> None:
        """From another thread: make `advance` return at once, even from inside a node."""
        self.state[node.HALT] = 1

    def suspect(self) -> list[int]:
        """Return the variables on which the last node failed."""
        stack, depth = self.stack, self.state[node.DEPTH]
        members = [
            stack.variable[d, stack.child[d, stack.level[d, node.TAKEN] - 1]] for d in range(depth)
        ]
        failed = self.state[[node.CULPRIT, node.PARTNER, node.THIRD]]
        members += [*self.pencil.forced, *stack.variable[depth, failed[failed >= 0]]]
        return [int(j) for j in members]

    def dive(self, rng: np.random.Generator) -> float:
        """Walk one random path, and return Knuth's unbiased estimate of the whole tree's work."""
        level = self.stack.level
        estimate, copies = 0.0, 1.0
        for depth in range(len(level)):
            before = self.work
            node.examine(self.stack, depth, self.extra_margin)
            estimate += copies * (self.work - before)
            children = int(level[depth, node.CHILDREN])
            if not children:
                break
            copies *= children
            level[depth, node.TAKEN] = 1 + int(rng.random() * children)
            node.descend(self.stack, depth)
        return estimate
