"""With every variable allowed, sparse CCA is ordinary CCA."""

import numpy as np
import pytest

import mio_cca as mc
from tests.reference import numbers, table, up_to_sign


@pytest.mark.parametrize("solver", ["eigen-bnb", "rifle", "l1"])
@pytest.mark.parametrize(
    ("name", "file", "x", "y"),
    [
        ("outliers", "outliers_60x6", slice(0, 3), slice(3, 6)),
        ("wide", "wide_30x40", slice(0, 5), slice(15, 22)),
    ],
)
def test_full_k_matches_cancor(solver, name, file, x, y):
    X, Y, reference = table(file)[:, x], table(file)[:, y], numbers("cancor")[name]
    result = mc.solve(mc.Problem.cca(X, Y, (X.shape[1], Y.shape[1])), solver)
    assert result.value == pytest.approx(reference["cor"][0], abs=1e-9)
    theirs = np.concatenate([np.array(reference[part])[:, 0] for part in ("xcoef", "ycoef")])
    ours = np.concatenate(result.weights) / np.sqrt(len(X) - 1)  # cancor's scores have length 1.
    assert up_to_sign(ours, theirs) == pytest.approx(theirs, abs=1e-9)
