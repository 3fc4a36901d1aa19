import tracemalloc

import numpy as np
import pytest
from scipy.linalg import eigh, sqrtm, subspace_angles

import mio_cca as mc
from mio_cca.stats.sdr import KERNELS, SLICED, kernel_factor
from mio_cca.stats.slicing import slice_labels
from mio_cca.stats.standardize import standardize
from tests.reference import numbers, table, up_to_sign

X, Y = table("regression_100x6")[:, :6], table("regression_100x6")[:, 6]
DR = numbers("dr")


def matrix(kernel, X=X, y=Y, slices=5):
    F = kernel_factor(standardize(X).scores, y, kernel, slices)
    return F.T @ F


def spectrum(kernel):
    values, vectors = eigh(matrix(kernel), np.corrcoef(X.T))
    directions = vectors[:, ::-1] / X.std(axis=0)[:, None]
    return values[::-1], directions / np.linalg.norm(directions, axis=0)


@pytest.mark.parametrize(
    ("kernel", "name", "count"),
    [("sir", "sir", 4), ("save", "save", 6), ("phd-y", "phdy", 6), ("phd-r", "phdres", 6)],
)
def test_kernels_match_the_dr_package(kernel, name, count):
    values, directions = spectrum(kernel)
    expected = np.array(DR[name]["eigenvalues"])
    if kernel.startswith("phd"):
        expected = expected**2 / Y.var()
    assert values == pytest.approx(expected, abs=1e-9)
    theirs = np.array(DR[name]["directions"])[:, :count]
    assert up_to_sign(directions[:, :count], theirs) == pytest.approx(theirs, abs=1e-9)


def test_pfc_matches_the_ldr_package():
    reference = numbers("pfc")
    values, directions = spectrum("pfc")
    e = np.array(reference["eigenvalues"])  # Against the residual covariance, not the total.
    assert values == pytest.approx([*e / (1 + e), 0, 0, 0], abs=1e-9)
    for d in (1, 2, 3):
        assert subspace_angles(directions[:, :d], np.array(reference[f"basis_{d}"])).max() < 1e-9


def test_dr_matches_its_definition_over_pairs_of_samples():
    y = np.digitize(Y, [-1, 0, 2.5])  # Unequal slices.
    root = sqrtm(np.corrcoef(X.T))
    z = (X - X.mean(axis=0)) / X.std(axis=0) @ np.linalg.inv(root)
    K = np.zeros((6, 6))
    for g, h in np.ndindex(4, 4):
        steps = (z[y == g, None] - z[None, y == h]).reshape(-1, 6)
        apart = 2 * np.eye(6) - steps.T @ steps / len(steps)
        K += len(steps) / 100**2 * apart @ apart
    assert matrix("dr", y=y) == pytest.approx(root @ K @ root, abs=1e-11)


def test_slices_match_the_dr_package():
    assert slice_labels(Y, 5).tolist() == DR["slice"]


@pytest.mark.parametrize(
    ("counts", "sizes"),
    [
        ([80] + [1] * 20, [80, 5, 5, 5, 5]),
        ([1] * 10 + [90], [10, 90]),
        ([1, 97, 2], [1, 97, 2]),
        ([9, 9, 9, 9, 9, 9, 9, 9, 9, 19], [18, 18, 18, 27, 19]),
    ],
)
def test_tied_responses_share_a_slice(counts, sizes):
    y = np.random.default_rng(0).permutation(np.repeat(np.arange(len(counts)), counts))
    labels = slice_labels(y, 5)
    assert np.bincount(labels).tolist() == sizes
    assert len(set(zip(y, labels, strict=True))) == len(counts)
    assert (np.diff(labels[np.argsort(y)]) >= 0).all()


@pytest.mark.parametrize("kernel", SLICED)
def test_each_level_is_a_slice(kernel):
    levels = np.array(["b", 3, None, "a", 2.5], object)[DR["slice"]]
    assert matrix(kernel, y=levels, slices=2) == pytest.approx(matrix(kernel), abs=1e-12)


@pytest.mark.parametrize("kernel", KERNELS)
def test_two_levels_serve_every_kernel_however_they_are_coded(kernel):
    high = Y > 1
    expected = matrix(kernel, y=high.astype(float))
    assert expected.any()
    for y in (high, np.where(high, "no", "yes"), np.where(high, -1, 1)):
        assert matrix(kernel, y=y) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("kernel", KERNELS)
def test_units_and_repeated_columns_change_nothing(kernel):
    columns = [0, 1, 2, 3, 4, 5, 0]
    expected = matrix(kernel)[np.ix_(columns, columns)]
    for unit in (1e-200, 1e200):
        assert matrix(kernel, X[:, columns], Y * unit) == pytest.approx(expected, abs=1e-11)


def test_pfc_survives_a_large_offset():
    assert matrix("pfc", y=Y + 1e7) == pytest.approx(matrix("pfc", y=Y + 10), abs=1e-7)


@pytest.mark.parametrize("kernel", [name for name in KERNELS if name != "phd-r"])
def test_wide_tables_form_no_square_matrix(kernel):
    rng = np.random.default_rng(0)
    scores, y = standardize(rng.normal(size=(20, 4000))).scores, rng.normal(size=20)
    tracemalloc.start()
    F = kernel_factor(scores, y, kernel, 4)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * scores.nbytes
    assert F.any()
    assert abs(F - F @ np.linalg.pinv(scores) @ scores).max() < 1e-10


@pytest.mark.parametrize(
    ("kernel", "y", "slices", "message"),
    [
        ("sire", Y, 5, "Did you mean 'sir'"),
        ("pfc", np.full(100, 0.1), 5, "constant"),
        ("sir", np.full(100, "a"), 5, "constant"),
        ("sir", Y, 51, "at most 50 slices"),
        ("save", Y, 1, "at least 2"),
        ("dr", Y, 2.5, "whole number"),
        ("sir", Y.astype(str), 5, "100 levels.*as numbers"),
        ("phd-y", np.array(DR["slice"]).astype(str), 5, "5 levels. Use one of sir"),
        ("pfc", np.array(DR["slice"]).astype(object), 5, "numeric response"),
        ("phd-r", X[:, 0] - X[:, 1], 5, "no residual"),
    ],
)
def test_refusals(kernel, y, slices, message):
    with pytest.raises(mc.InputError, match=message):
        matrix(kernel, y=y, slices=slices)
