"""The estimators against scikit-learn's dense methods, enumeration and definitions."""

import pickle
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.cross_decomposition import CCA, PLSSVD
from sklearn.datasets import load_iris
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GridSearchCV
from sklearn.preprocessing import scale

import mio_cca as mc
from mio_cca.estimators.cca import SparseCCA
from mio_cca.estimators.pca import SparsePCA
from mio_cca.estimators.sdr import SparseSDR
from tests.oracle import cca_case, samples

X, Y = samples(np.random.default_rng(1), 60, 5, 4)
X = X * [1, 10, 0.1, 3, 1] + 7


def paired(first, second):
    return np.array([np.corrcoef(a, b)[0, 1] for a, b in zip(first.T, second.T, strict=True)])


@pytest.mark.parametrize("deflation", ["yan-chen", "watanabe"])
def test_cca_at_full_k_is_cca(deflation):
    ours = SparseCCA((5, 4), 3, deflation=deflation).fit(X[:40], Y[:40])
    theirs = CCA(3, tol=1e-14, max_iter=10_000).fit(X[:40], Y[:40])
    assert_allclose(ours.value_, paired(*theirs.transform(X[:40], Y[:40])), atol=1e-6)
    assert_allclose(ours.correlation_, ours.value_, atol=1e-6)
    held_out = paired(*theirs.transform(X[40:], Y[40:])).mean()
    assert ours.score(X[40:], Y[40:]) == pytest.approx(held_out, abs=1e-5)


def test_diagonal_cca_at_full_k_is_the_singular_value_decomposition():
    ours, theirs = SparseCCA((5, 4), 2, diagonal=True).fit(X, Y), PLSSVD(2).fit(X, Y)
    assert_allclose(abs(ours.x_standardized_weights_), abs(theirs.x_weights_), atol=1e-8)


@pytest.mark.parametrize("solver", ["eigen-bnb", "watanabe", "enumerate"])
@pytest.mark.parametrize("options", [{}, {"ridge": 0.3}, {"diagonal": True}])
def test_cca_finds_the_enumerated_optimum(solver, options):
    model = SparseCCA((2, 3), solver=solver, **options).fit(X, Y)
    best = cca_case(X, Y, (2, 3), **options).optimum
    assert list(model.status_) == ["optimal"]
    assert_allclose([model.value_[0], model.bound_[0]], best, rtol=2e-8)
    assert model.gap_[0] <= 1e-8
    assert_allclose(model.y_loadings_[:, 0], np.corrcoef(model.transform(X, Y)[1].T, Y.T)[0, 1:])


def test_each_component_takes_its_own_k_and_the_forced_variables():
    model = SparseCCA(ks=[(3, 2), (2, 1)], include="x4", exclude=([], [0])).fit(X, Y)
    assert list(np.count_nonzero(model.x_weights_, axis=0)) == [3, 2]
    assert list(np.count_nonzero(model.y_weights_, axis=0)) == [2, 1]
    assert model.x_weights_[4].all()
    assert not model.y_weights_[0].any()
    case = cca_case(X, Y, (3, 2))
    allowed = [support for support in case.supports() if 4 in support and 5 not in support]
    assert model.value_[0] == pytest.approx(max(map(case.value, allowed)))


def test_the_default_k_fits_narrow_views_and_constant_columns():
    with pytest.warns(mc.DataWarning, match="x1"):
        model = SparseCCA().fit(np.c_[X[:, 0], np.full(60, 0.1)], Y[:, 0])
    assert model.value_[0] == pytest.approx(abs(np.corrcoef(X[:, 0], Y[:, 0])[0, 1]))
    assert model.x_weights_[1, 0] == model.x_loadings_[1, 0] == 0


def test_units_and_offsets_leave_the_scores_alone():
    moved = (X + 1e6) * [1e-8, 1e8, 1, 1, 1e4]
    for model in (SparseCCA(2), SparsePCA(2), SparseSDR(2)):
        expected = model.fit_transform(X, Y[:, 0] if isinstance(model, SparseSDR) else Y)
        found = model.fit_transform(moved, Y[:, 0] if isinstance(model, SparseSDR) else Y)
        assert_allclose(found, expected, atol=1e-6)


@pytest.mark.parametrize("standardize", [False, True])
def test_pca_at_full_k_is_pca(standardize):
    data = scale(X) * np.sqrt(59 / 60) if standardize else X
    ours, theirs = SparsePCA(5, 3, standardize=standardize).fit(X), PCA(3).fit(data)
    assert_allclose(abs(ours.components_), abs(theirs.components_), atol=1e-8)
    assert_allclose(abs(ours.transform(X)), abs(theirs.transform(data)), atol=1e-8)
    assert_allclose(ours.explained_variance_, theirs.explained_variance_)
    assert_allclose(ours.explained_variance_ratio_, theirs.explained_variance_ratio_)
    assert ours.score(X) == pytest.approx(theirs.explained_variance_ratio_.sum())


def test_sparse_pca_matches_enumeration_and_its_own_reconstruction():
    model, R = SparsePCA(3, 3).fit(X), np.corrcoef(X.T)
    best = max(np.linalg.eigvalsh(R[np.ix_(s, s)])[-1] for s in combinations(range(5), 3))
    assert model.value_[0] == pytest.approx(best)
    assert abs(np.triu(model.components_ @ model.components_.T, 1)).max() > 1e-3
    lost = (X - model.inverse_transform(model.transform(X))) / X.std(axis=0)
    assert model.explained_variance_ratio_.sum() == pytest.approx(1 - np.mean(lost**2))


def test_sir_on_classes_at_full_k_is_discriminant_analysis():
    flowers, codes = load_iris(return_X_y=True)
    ours = SparseSDR(4, 2).fit_transform(flowers, np.array(["a", "b", "c"])[codes])
    theirs = LinearDiscriminantAnalysis().fit_transform(flowers, codes)
    assert_allclose(abs(paired(ours, theirs)), 1)


@pytest.mark.parametrize("classes", [False, True])
def test_the_score_of_sdr_is_the_distance_correlation(classes):
    def covariance(a, b):
        return np.mean(a * b) + a.mean() * b.mean() - 2 * np.mean(a.mean(0) * b.mean(0))

    y = np.array(["p", "q", "r"])[Y[:, :3].argmax(axis=1)] if classes else Y[:, 0]
    model = SparseSDR(2, 2).fit(X, y)
    a = np.linalg.norm(model.transform(X)[:, None] - model.transform(X), axis=2)
    b = 1.0 * (y[:, None] != y) if classes else abs(y[:, None] - y)
    expected = covariance(a, b) / np.sqrt(covariance(a, a) * covariance(b, b))
    assert model.score(X, y) ** 2 == pytest.approx(expected)
    # Interleaving 41 copies in two parts leaves each with only the even or the odd rows.
    halves = [model.score(X[i::2], y[i::2]) for i in (0, 1)]
    assert model.score(np.tile(X, (41, 1)), np.tile(y, 41)) == pytest.approx(np.mean(halves))


def test_grid_search_and_bic_find_what_was_planted():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(2, 200, 10))
    y[:, 0] = x[:, :3].sum(axis=1) + 0.5 * y[:, 0]
    search = GridSearchCV(SparseCCA(), {"k": [(1, 1), (3, 1), (9, 9)]}).fit(x, y)
    assert search.best_params_ == {"k": (3, 1)}
    chosen = SparseSDR(8, criterion="bic").fit(x, y[:, 0])
    assert list(np.flatnonzero(chosen.components_)) == [0, 1, 2]
    search = GridSearchCV(SparseSDR(1), {"kernel": ["sir", "save"]}).fit(x, x[:, 4] ** 2)
    assert search.best_params_ == {"kernel": "save"}


@pytest.mark.parametrize("limit", ["time_limit", "node_limit"])
def test_a_limit_warns_and_keeps_a_valid_bound(limit):
    with pytest.warns(ConvergenceWarning, match=f"Component 1 stopped at its {limit}") as caught:
        model = SparseCCA(2, **{limit: 0}).fit(X, Y)
    assert caught[0].filename == __file__
    assert list(model.status_) == [limit]
    assert model.value_[0] - 1e-12 <= cca_case(X, Y, (2, 2)).optimum <= model.bound_[0]


@pytest.mark.filterwarnings("error")
def test_a_heuristic_has_no_bound_and_does_not_warn():
    model = SparseCCA(2, solver="swap", random_state=np.random.RandomState(0)).fit(X, Y)
    assert list(model.status_) == ["feasible"]
    assert np.isnan([model.bound_, model.gap_]).all()


def test_solver_options_reach_solve_and_stay_unchanged():
    options = {"certificate": True, "start": ([0], [0])}
    model = SparseCCA(2, 2, solver_options=options).fit(X, Y)
    assert all(r.certificate is not None for r in pickle.loads(pickle.dumps(model)).results_)
    assert options == {"certificate": True, "start": ([0], [0])}


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"k": (2, 5)}, "k is 5 for Y, which has only 4"),
        ({"k": 2, "ks": [2, 2]}, "not both"),
        ({"k": [(2, 2), (1, 1)]}, "set ks="),
        ({"ks": [2, 2], "n_components": 3}, "2 entries for 3"),
        ({"n_components": 5}, "at most 4"),
        ({"covariance": "other"}, "covariance 'other'"),
        ({"diagonal": True, "ridge": 0.1}, "ridge=0.1 does not apply"),
        ({"diagonal": "no"}, "True or False"),
        ({"solver_options": {"seed": 1}}, "set the parameter random_state"),
        ({"solver_options": {"colour": 1}}, "colour"),
        ({"solver_options": "fast"}, "must be a dict"),
        ({"random_state": -1}, "random_state must"),
        ({"threads": 0}, "threads must"),
        ({"gap": -1}, "gap must"),
    ],
)
def test_bad_parameters_are_named(parameters, message):
    with pytest.raises(mc.InputError, match=message):
        SparseCCA(**parameters).fit(X, Y)
