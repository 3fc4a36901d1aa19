"""The knots of a lasso path, from only those rows of the Gram matrix that it needs."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mio_cca.solvers.methods.alternation import NEGLIGIBLE

COLLINEAR = 1e-9  # The share of a variable's variance that the active ones must leave.

Gram = Callable[[int], np.ndarray]  # Returns that row of G.


class Knot(NamedTuple):
    weights: np.ndarray
    size: int  # The variables in use.
    explained: float  # 2 target'w - w'Gw: the fall in the response's variance.
    variance: float  # w'Gw.


class _Active:
    """The variables in use, with their rows of G and the inverse of their block."""

    def __init__(self, gram: Gram, width: int) -> None:
        self.gram = gram
        self.members = np.zeros(0, np.intp)
        self.rows, self.inverse = np.zeros((0, width)), np.zeros((0, 0))

    def add(self, j: int) -> bool:
        """Append variable j, or return False if the others reproduce it."""
        row, size = self.gram(j), len(self.members)
        shared = row[self.members]
        fit = self.inverse @ shared
        pivot = row[j] - shared @ fit
        if pivot <= COLLINEAR * row[j]:
            return False
        edge = np.concatenate([fit, [-1.0]])
        inverse = edge[:, None] * (edge / pivot)
        inverse[:size, :size] += self.inverse
        self.members = np.concatenate([self.members, [j]])
        self.rows, self.inverse = np.concatenate([self.rows, row[None]]), inverse
        return True

    def drop(self, j: int) -> None:
        kept = self.members != j
        edge = self.inverse[~kept][0]
        self.inverse = (self.inverse - edge[:, None] * (edge / edge[~kept]))[kept][:, kept]
        self.members, self.rows = self.members[kept], self.rows[kept]


def knots(gram: Gram, target: np.ndarray, forced: Sequence[int] = ()) -> Iterator[Knot]:
    """Follow the minimiser of  w'Gw / 2 - target'w + level |w|_1  as the level falls to 0.

    Yields each nonzero point at which a variable is about to enter or has left, and the last.
    The variables `forced` bear no penalty. One that the active ones reproduce cannot enter.
    """
    width, least = len(target), NEGLIGIBLE * max(abs(target).max(), NEGLIGIBLE)
    active, w, signs = _Active(gram, width), np.zeros(width), np.zeros(width)
    free = np.ones(width, bool)
    for j in forced:
        active.add(j)
        free[j] = False
    penalised = free.copy()
    w[active.members] = active.inverse @ target[active.members]
    slope = target - w[active.members] @ active.rows

    def knot() -> Knot:
        fit, left = float(target @ w), float(slope @ w)
        return Knot(w.copy(), int(np.count_nonzero(w)), fit + left, fit - left)

    if w.any():
        yield knot()
    event = int((abs(slope) * free).argmax())
    level = abs(slope[event]) * free[event]
    for _ in range(20 * width):  # Rounding could make tied variables take turns for ever.
        if level <= least:
            return
        if free[event]:
            free[event] = False
            signs[event] = np.sign(slope[event]) if active.add(event) else 0
        else:
            active.drop(event)
            signs[event] = 0
            free = penalised & (signs == 0)
        members = active.members
        direction = active.inverse @ signs[members]
        drift = direction @ active.rows
        # How far the level can fall before a free slope meets it, or an active weight is 0.
        room = np.full(width, np.inf)
        for gap, speed in ((level - slope, 1 - drift), (level + slope, 1 + drift)):
            nearing = free & (speed > COLLINEAR)
            np.minimum(room, gap / np.maximum(speed, COLLINEAR), out=room, where=nearing)
        shrinking = direction * signs[members] < 0
        room[members[shrinking]] = -w[members[shrinking]] / direction[shrinking]
        event = int(room.argmin())
        fall = min(max(room[event], 0), level)
        w[members] += fall * direction
        if signs[event] and fall < level:
            w[event] = 0
        slope -= fall * drift
        level -= fall
        if fall > least:
            yield knot()
