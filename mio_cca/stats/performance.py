"""Statistics by which solvers are compared."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike


def shifted_geometric_mean(values: Sequence[float], shift: float) -> float:
    """Return (prod (x_i + shift))^(1/n) - shift, or NaN for no values."""
    if not len(values):
        return math.nan
    return shift * math.expm1(math.fsum(math.log1p(x / shift) for x in values) / len(values))


def performance_ratios(costs: ArrayLike, floor: float) -> np.ndarray:
    """Divide each row of costs, problems by solvers, by its least. Unsolved is inf, in and out.

    A cost below `floor` counts as `floor`, so that the clock's noise ranks nobody.
    """
    costs = np.maximum(np.asarray(costs, float), floor)
    best = costs.min(axis=1, keepdims=True)
    return costs / np.where(np.isfinite(best), best, 1.0)


def performance_profile(ratios: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Return the steps tau, from 1, and the share of one solver's ratios at most each tau."""
    ordered = np.sort(np.asarray(ratios, float))
    taus = np.unique(np.append(ordered[np.isfinite(ordered)], 1.0))
    return taus, np.searchsorted(ordered, taus, side="right") / len(ordered)


def primal_dual_gap(value: float | None, bound: float | None) -> float:
    """Return |bound - value| / max(|bound|, |value|); 1 if one is missing or their signs differ."""
    if value is None or bound is None or not math.isfinite(bound - value) or value * bound < 0:
        return 1.0
    return abs(bound - value) / max(abs(bound), abs(value)) if bound != value else 0.0


def primal_dual_integral(
    trace: Iterable[tuple[float, float | None, float | None]], horizon: float
) -> float:
    """Integrate the gap over [0, horizon], from (time, value, bound) in order of time.

    The gap is 1 before the first point, and each point holds until the next.
    """
    area, since, gap = 0.0, 0.0, 1.0
    for time, value, bound in trace:
        until = min(max(time, since), horizon)
        area += gap * (until - since)
        since, gap = until, primal_dual_gap(value, bound)
    return area + gap * (horizon - since)


def mean_and_error(groups: Sequence[Sequence[float]]) -> tuple[float, float]:
    """Return a mean and its standard error, from each replicate's values over its seeds.

    Seeds share their replicate's data, so they are averaged first, and count as observations
    only where there is one replicate. The error of a single observation is NaN.
    """
    values = groups[0] if len(groups) == 1 else [math.fsum(g) / len(g) for g in groups]
    n = len(values)
    mean = math.fsum(values) / n if n else math.nan
    if n < 2:
        return mean, math.nan
    return mean, math.sqrt(math.fsum((x - mean) ** 2 for x in values) / (n - 1) / n)
