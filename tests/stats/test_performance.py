"""The statistics of a comparison, against values worked by hand."""

import math

import pytest

from mio_cca.stats import performance

INF = math.inf


def test_shifted_geometric_mean():
    assert performance.shifted_geometric_mean([1, 7], 1) == pytest.approx(3)  # sqrt(2 * 8) - 1
    assert performance.shifted_geometric_mean([0, 300], 100) == pytest.approx(100)
    assert performance.shifted_geometric_mean([1e9] * 5000, 100) == pytest.approx(1e9)
    assert math.isnan(performance.shifted_geometric_mean([], 1))


def test_a_profile_counts_ties_for_both_and_unsolved_problems_for_neither():
    ratios = performance.performance_ratios([[1, 2], [8, 2], [INF, 3], [INF, INF], [0, 0.1]], 0.5)
    assert ratios.tolist() == [[1, 2], [4, 1], [INF, 1], [INF, INF], [1, 1]]
    first, second = ([a.tolist() for a in performance.performance_profile(r)] for r in ratios.T)
    assert first == [[1, 4], [0.4, 0.6]]
    assert second == [[1, 2], [0.6, 0.8]]
    assert [a.tolist() for a in performance.performance_profile([INF])] == [[1], [0]]


@pytest.mark.parametrize(
    ("value", "bound", "gap"),
    [(1, 4, 0.75), (-4, -1, 0.75), (-1, 1, 1), (0, 0, 0), (None, 1, 1), (1, None, 1), (1, INF, 1)],
)
def test_primal_dual_gap(value, bound, gap):
    assert performance.primal_dual_gap(value, bound) == gap


@pytest.mark.parametrize(("horizon", "area"), [(10, 2 + 1.5 + 1.5), (5, 2 + 1.5 + 0.25), (1, 1)])
def test_primal_dual_integral(horizon, area):
    trace = [(1, 1, None), (2, 1, 4), (4, 3, 4)]
    assert performance.primal_dual_integral(trace, horizon) == area


def test_seeds_of_one_replicate_are_not_independent_observations():
    assert performance.mean_and_error([[0, 2], [3, 3, 3]]) == (2, 1)
    assert performance.mean_and_error([[1, 2, 6]]) == pytest.approx((3, math.sqrt(7 / 3)))
    assert performance.mean_and_error([[5]]) == pytest.approx((5, math.nan), nan_ok=True)
