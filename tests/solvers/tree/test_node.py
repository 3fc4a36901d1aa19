"""The kernels' invariants."""

import numpy as np
import pytest

import mio_cca as mc
from mio_cca.solvers.tree import node
from mio_cca.solvers.tree.tree import Tree
from tests.oracle import random_case, sgep_case


@pytest.mark.parametrize("view", [0, 1])
def test_what_is_not_set_aside_is_definite_and_maximal(view):
    for seed in range(10):
        case = random_case("cca", seed, size=8, k=3)
        tree = Tree(case.problem._pencil, view, case.optimum * 1.001)
        assert node.examine(tree.stack, 0, tree.extra_margin)
        aside = tree.stack.variable[0, tree.stack.child[0, : tree.stack.level[0, node.CHILDREN]]]
        kept = np.setdiff1d(np.arange(16), aside).tolist()
        assert len(aside)
        assert all(j // 8 == view for j in aside)
        assert case.value(kept) < tree.threshold
        assert all(case.value([*kept, j]) > tree.threshold for j in aside)


def test_a_raised_threshold_rebuilds_the_schur_complement():
    case = random_case("cca", 0, size=9, k=4)
    pencil = case.problem._pencil
    tree = Tree(pencil, 1, mc.solve(case.problem).bound)
    while tree.state[node.DEPTH] < 2:
        assert tree.advance(1, np.inf) == node.PAUSED
    tree.raise_threshold(tree.threshold * 1.003)
    stack, M = tree.stack, tree.threshold * case.B - case.A
    forced = [stack.variable[d, stack.child[d, stack.level[d, node.TAKEN] - 1]] for d in (0, 1)]
    n, offset = stack.level[2, [node.FREE, node.OFFSET]]
    free = stack.variable[2, :n]
    cross = M[np.ix_(forced, free)]
    expected = M[np.ix_(free, free)] - cross.T @ np.linalg.solve(M[np.ix_(forced, forced)], cross)
    unit = stack.schur[0] / M[9, 9]
    assert stack.schur[offset : offset + n * n] / unit == pytest.approx(expected.ravel(), abs=1e-10)


def test_diagonal_dominance_settles_equal_correlations_at_the_root():
    pencil = sgep_case(0.5 + 0.5 * np.eye(40), None, 9).problem._pencil
    above, below = Tree(pencil, 0, 5 + 1e-8), Tree(pencil, 0, 5 - 1e-8)
    assert above.advance(np.inf, np.inf) == node.FINISHED
    assert above.nodes == 1
    assert below.advance(np.inf, np.inf) == node.VIOLATED
    assert len(below.suspect()) == 9


def test_dives_estimate_the_work_of_the_tree():
    case = random_case("cca", 2, size=7, k=3)
    full, probe = (Tree(case.problem._pencil, 0, case.optimum * 1.0001) for _ in range(2))
    full.advance(np.inf, np.inf)
    rng = np.random.default_rng(0)
    assert np.mean([probe.dive(rng) for _ in range(4000)]) == pytest.approx(full.work, rel=0.1)
