import numpy as np
import pytest
from scipy.linalg import block_diag

import mio_cca as mc
from tests.oracle import covariance


def test_known_values():
    B = [[1, 0.6], [0.6, 1]]
    assert mc.m_hat(B) == pytest.approx(0.4**-0.5)
    assert mc.m_per_variable(B) == pytest.approx([1.25, 1.25])
    assert mc.m_hat(B, [[0.01]]) == pytest.approx(10)


@pytest.mark.parametrize("seed", range(5))
def test_both_bound_the_ellipsoid_and_m_j_touches_it(seed):
    rng = np.random.default_rng(seed)
    units = 10.0 ** rng.integers(-2, 3, 5)
    blocks = covariance(rng, 5) * np.outer(units, units), covariance(rng, 3)
    B, M = block_diag(*blocks), mc.m_per_variable(*blocks)
    directions = np.vstack([rng.normal(size=(500, 8)), np.linalg.inv(B)])
    points = directions / np.sqrt(np.einsum("ni,ij,nj->n", directions, B, directions))[:, None]
    assert abs(points).max(axis=0) == pytest.approx(M)
    assert M.max() <= mc.m_hat(*blocks) == pytest.approx(np.linalg.eigvalsh(B)[0] ** -0.5)


@pytest.mark.parametrize("function", [mc.m_hat, mc.m_per_variable])
@pytest.mark.parametrize("B", [np.ones((2, 2)), np.diag([1, 0]), -np.eye(2)])
def test_a_singular_b_names_ridge(function, B):
    with pytest.raises(mc.InputError, match="ridge"):
        function(B)
