"""scikit-learn's conventions, and what happens to names, indexes and bad tables."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

import mio_cca as mc
from mio_cca.estimators.cca import SparseCCA
from mio_cca.estimators.pca import SparsePCA
from mio_cca.estimators.sdr import SparseSDR
from mio_cca.estimators.two_view import TwoViewEstimator
from tests.oracle import samples


class FirstColumns(TwoViewEstimator):
    """The least that a subclass must write."""

    def _fit_weights(self, X, Y):
        return np.eye(X.shape[1], 1), np.eye(Y.shape[1], 1)


KINDS = [SparseCCA, SparsePCA, SparseSDR, FirstColumns]
each_kind = pytest.mark.parametrize("kind", KINDS)


def frames(kind=SparseCCA):
    X, Y = samples(np.random.default_rng(0), 40, 5, 3)
    index = [f"s{i}" for i in range(40)]
    X, Y = pd.DataFrame(X, index, list("abcde")), pd.DataFrame(Y, index, list("uvw"))
    return X, Y["u"] if kind is SparseSDR else Y


@estimator_checks.parametrize_with_checks([*(kind() for kind in KINDS), SparseCCA(diagonal=True)])
def test_the_checks_of_scikit_learn(estimator, check):
    check(estimator)


@each_kind
@pytest.mark.filterwarnings("ignore::mio_cca.DataWarning")
@pytest.mark.parametrize(
    "check",
    [
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_set_output_transform",
        "check_set_output_transform_pandas",
        "check_global_output_transform_pandas",
    ],
)
def test_its_further_checks_on_output(kind, check):
    getattr(estimator_checks, check)(kind.__name__, kind())


@each_kind
def test_new_frames_are_matched_by_name(kind):
    X, Y = frames(kind)
    model = kind().fit(X, Y)
    assert list(model.feature_names_in_) == list("abcde")
    assert_array_equal(model.transform(X[list("cedab")]), model.transform(X))
    turned = Y if kind is SparseSDR else Y[list("wuv")]
    assert model.score(X[list("cedab")], turned) == pytest.approx(model.score(X, Y))
    with pytest.raises(mc.InputError, match=r"Missing: 'b'\. Not in the fit: 'B'\."):
        model.transform(X.rename(columns={"b": "B"}))
    with pytest.warns(mc.DataWarning, match="by position"):
        assert_array_equal(model.transform(X.to_numpy()), model.transform(X))
    assert not hasattr(model.fit(X.to_numpy(), Y), "feature_names_in_")


def test_the_second_view_and_numbered_columns_are_matched_too():
    X, Y = frames()
    X.columns = range(5)
    model = SparseCCA().fit(X, Y)
    assert list(model.y_feature_names_in_) == list("uvw")
    assert_array_equal(model.transform(X[[4, 2, 0, 1, 3]], Y[list("wuv")]), model.transform(X, Y))
    with pytest.raises(mc.InputError, match=r"columns of Y.*Missing: 'w'"):
        model.score(X, Y[["u", "v"]])


@pytest.mark.parametrize("kind", [SparseCCA, SparseSDR, FirstColumns])
def test_unequal_indexes_are_never_paired(kind):
    X, Y = frames(kind)
    model = kind().fit(X, Y)
    for method in [kind().fit, model.score] + [model.transform] * (kind is not SparseSDR):
        with pytest.raises(mc.InputError, match="different indexes"):
            method(X, Y.iloc[::-1])


@each_kind
def test_bad_cells_are_named_and_leave_the_estimator_unfitted(kind):
    X, Y = frames(kind)
    model = kind()
    with pytest.raises(mc.InputError, match="Column c of X is not numeric"):
        model.fit(X.assign(c="<0.01"), Y)
    with pytest.raises(mc.InputError, match="row 0, column 1"):
        model.fit(np.ma.masked_equal(X.to_numpy(), X.iloc[0, 1]), Y)
    with pytest.raises(NotFittedError):
        model.transform(X)


@each_kind
def test_a_pipeline_keeps_names_and_survives_pickling(kind):
    X, Y = frames(kind)
    steps = make_pipeline(StandardScaler(), kind(), LinearRegression())
    fitted = clone(steps.set_output(transform="pandas")).fit(X, Y)
    scores = fitted[:-1].transform(X)
    assert list(scores.columns) == [f"{kind.__name__.lower()}0"]
    assert scores.index.equals(X.index)
    assert_array_equal(pickle.loads(pickle.dumps(fitted)).predict(X), fitted.predict(X))


def test_both_views_scores_become_frames():
    X, Y = frames()
    model = SparseCCA(2, 2).set_output(transform="pandas").fit(X, Y)
    x_scores, y_scores = model.transform(X, Y)
    assert y_scores.index.equals(X.index)
    assert_allclose(x_scores.corrwith(y_scores), model.correlation_)


def test_the_base_derives_everything_from_the_weights():
    X, Y = frames()
    model = FirstColumns().fit(X, Y)
    assert_allclose(model.y_loadings_[:, 0], Y.corr()["u"])
    assert model.x_standardized_weights_[0, 0] == pytest.approx(X["a"].std())
    assert model.score(X[:9], Y[:9]) == pytest.approx(X["a"][:9].corr(Y["u"][:9]))
    assert model.score(X.assign(a=0.1), Y) == 0
