"""The coefficients of one round of the level model, for both layers. See `level` for the maths."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mio_cca.formulations.constants import m_hat
from mio_cca.formulations.instance import Instance

MARGIN = 0.02  # Of lam_1 - t. It keeps t - lam_i, by which M divides, away from zero on N.
BREAKPOINTS = (-1.0, -0.5, 0.0, 0.5, 1.0)
TANGENTS = tuple(sign * e for e in (0.05, 0.12, 0.2, 0.3, 0.45, 0.65, 0.9) for sign in (-1, 1))
SPACING = 0.05  # The least distance between two breakpoints.
RECENT = 8  # How many earlier solutions refine the approximations.


@dataclass(frozen=True, eq=False)
class Round:
    t: float
    R: float
    share: np.ndarray  # c_i / R on P.
    to_g: np.ndarray  # g = to_g @ v, on P.
    to_h: np.ndarray  # h = to_h @ v, on N.
    M: np.ndarray
    # Filling a segment s adds run[i, s] to g_i and rise[i, s] to q_i, which start at -1 and 1.
    run: np.ndarray
    rise: np.ndarray
    follows: np.ndarray  # The segments that come after another of the same g_i.
    tangents: np.ndarray  # A row of points e for h per tangent.
    outside: np.ndarray  # The cover cuts.


def level_round(
    data: Instance, t: float, outside: np.ndarray, earlier: Sequence[np.ndarray], tight: bool
) -> Round:
    """Return the round at a level t below lam_1, refined at the `earlier` solutions v."""
    lam, U = data.spectrum
    P = lam > t - MARGIN * (lam[0] - t)
    c = np.maximum(lam[P] - t, 0)
    R, depth = float(c.sum()), t - lam[~P]
    to_g = U[:, P].T @ data.B
    to_h = np.sqrt(depth / R)[:, None] * (U[:, ~P].T @ data.B)
    if not len(depth):
        to_h = np.zeros((1, data.size))  # Neither layer takes an empty variable.

    if tight:
        M = abs(U[:, P]).sum(axis=1) + np.sqrt(R * (U[:, ~P] ** 2 / depth).sum(axis=1))
    else:
        M = np.full(data.size, m_hat(data.B) * np.sqrt(P.sum() + R / depth.min(initial=np.inf)))

    # Scale each earlier solution as the model would: its largest g_i is +1.
    pivots = [(v, max(to_g @ v, key=abs)) for v in earlier[-RECENT:]]
    points = [v / pivot for v, pivot in pivots if abs(pivot) > 1e-6]
    run, rise, follows = _segments([[row @ v for v in points] for row in to_g], c)
    tangents = [np.full(len(to_h), e) for e in TANGENTS]
    tangents += [np.clip(to_h @ v, -1, 1).round(4) for v in points]
    return Round(t, R, c / R, to_g, to_h, M, run, rise, follows, np.array(tangents), outside)


def _segments(seen: list[list[float]], c: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Cut [-1, 1] into secants of each g_i^2; one is enough where it has no weight."""
    segments = []
    for i, values in enumerate(seen):
        points = list(BREAKPOINTS) if c[i] > 0 else [-1.0, 1.0]
        for value in values:
            if c[i] > 0 and min(abs(value - point) for point in points) > SPACING:
                points.append(value)
        segments += [(i, low, high) for low, high in pairwise(sorted(points))]
    run, rise = np.zeros((2, len(seen), len(segments)))
    for s, (i, low, high) in enumerate(segments):
        run[i, s], rise[i, s] = high - low, high**2 - low**2
    return run, rise, np.flatnonzero([low > -1 for _, low, _ in segments])
