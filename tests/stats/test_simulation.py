from dataclasses import replace

import numpy as np
import pytest

import mio_cca as mc
from mio_cca.stats.scores import subspace_distance
from mio_cca.stats.sdr import kernel_factor
from mio_cca.stats.simulation import simulate
from mio_cca.stats.standardize import standardize

MODELS = {
    1: (lambda x: x[1] + x[2] + x[3], 0.5),
    2: (lambda x: x[1] + x[2] + x[3], 2),
    3: (lambda x: 1 + np.exp((x[1] + x[2] + x[3]) / 3**0.5), 1),
    4: (lambda x: np.sign(x[1] + x[2] + x[3] + x[4]) * np.log(abs(x[7] + x[8] + x[9] + 5)), 0.1),
}


def result(*weights):
    return mc.Result(solver="any", status="feasible", weights=weights)


@pytest.mark.parametrize("model", MODELS)
def test_each_model_has_its_mean_noise_and_covariance(model):
    data = simulate(f"yan-chen-{model}", n=40_000, p=10)
    mean, sd = MODELS[model]
    noise = (data.Y - mean(dict(enumerate(data.X.T, start=1)))) / sd
    expected = np.eye(11)
    expected[:10, :10] = 0.5 ** abs(np.arange(10) - np.arange(10)[:, None])
    joint = np.column_stack([data.X, noise])
    assert joint.T @ joint / len(joint) == pytest.approx(expected, abs=0.03)
    assert data.covariance == pytest.approx(expected[:10, :10])
    groups = [np.flatnonzero(column).tolist() for column in data.directions[0].T]
    assert groups == ([[0, 1, 2, 3], [6, 7, 8]] if model == 4 else [[0, 1, 2]])


def test_the_seed_fixes_the_draw():
    first, again, other = (simulate("yan-chen-2", seed=seed).Y for seed in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()


def test_distance_is_that_of_the_projections():
    rng = np.random.default_rng(0)
    U, V = rng.normal(size=(7, 2)), rng.normal(size=(7, 3))
    expected = np.linalg.norm(U @ np.linalg.pinv(U) - V @ np.linalg.pinv(V))
    assert subspace_distance(U, V * [1e-30, 1, 1e30]) == pytest.approx(expected)
    assert subspace_distance(U, np.hstack([V, V])) == pytest.approx(expected)
    assert subspace_distance(U, U @ rng.normal(size=(2, 2))) < 1e-13


def test_every_form_of_estimate_is_scored():
    data = simulate("yan-chen-1", p=7)
    v = np.array([1.0, 1, 0, 0, 0, 1, 0])
    expected = {"tpr": 2 / 3, "fpr": 1 / 4, "distance": (2 - 2 * 4 / 9) ** 0.5}
    for estimate in (v, v.tolist(), v[:, None], (v,), result(v), [result(v), result(-v)]):
        assert data.score(estimate) == pytest.approx(expected)
    assert data.score(0 * v) == pytest.approx({"tpr": 0, "fpr": 0, "distance": 1})


def test_components_and_views_are_pooled():
    data = simulate("yan-chen-4", p=8)
    first, second = data.directions[0].T
    perfect = {"tpr": 1, "fpr": 0, "distance": 0}
    assert data.score([result(second), result(first + second)]) == pytest.approx(perfect)
    assert data.score(first) == pytest.approx({"tpr": 4 / 7, "fpr": 0, "distance": 1})
    paired = replace(data, directions=(first[:, None], np.eye(3)[:, :1]))
    expected = {"tpr": 4 / 5, "fpr": 1 / 6, "distance": 2**0.5}
    expected |= {"tpr_x": 1, "tnr_x": 1, "angle_x": 0, "largest_angle_x": 0}
    expected |= {"tpr_y": 0, "tnr_y": 1 / 2, "angle_y": np.pi / 2, "largest_angle_y": np.pi / 2}
    assert paired.score(result(first, np.eye(3)[1])) == pytest.approx(expected)
    assert paired.score((first, np.eye(3)[1])) == pytest.approx(expected)


@pytest.mark.parametrize(("model", "published"), [(1, 0.069), (3, 0.130)])
def test_sparse_sir_is_as_accurate_as_in_table_10_of_yan_and_chen(model, published):
    found = []
    for seed in range(30):
        data = simulate(f"yan-chen-{model}", n=400, p=100, seed=seed)
        scores, _, sd = standardize(data.X)
        F = kernel_factor(scores, data.Y, "sir", 5) * sd
        found.append(data.score(mc.solve(mc.Problem.sgep(F.T @ F, np.cov(data.X.T), 3), "swap")))
    assert np.mean([score["tpr"] for score in found]) > 0.98
    assert np.mean([score["distance"] for score in found]) == pytest.approx(published, rel=0.3)


@pytest.mark.parametrize(
    ("design", "sizes", "message"),
    [
        ("yan-chen", {}, "Use one of yan-chen-1"),
        ("yan-chen-1", {"q": 3}, "sizes are n, p"),
        ("yan-chen-4", {"p": 7}, "at least 8"),
        ("yan-chen-1", {"n": 10.5}, "whole number"),
        ("yan-chen-1", {"seed": -1}, "seed"),
        ("yan-chen-1", {"contamination": 0.1}, "no setting 'contamination'"),
        ("pfeiffer-low", {"contamination": 5}, "share from 0 to 1"),
        ("pfeiffer-low", {"shift": None}, "finite number"),
        ("pfeiffer-low", {"df": 0}, "at least 1"),
        ("pfeiffer-high", {"q": 19}, "at least 20"),
    ],
)
def test_bad_requests(design, sizes, message):
    with pytest.raises(mc.InputError, match=message):
        simulate(design, **sizes)


@pytest.mark.parametrize(
    ("estimate", "message"),
    [
        ([0, 1, 2], "50 variables"),
        ([], "50 variables"),
        ("best", "array of weights"),
        (np.full(50, np.nan), "missing"),
        (result(), "0 views"),
    ],
)
def test_bad_estimates(estimate, message):
    with pytest.raises(mc.InputError, match=message):
        simulate("yan-chen-1").score(estimate)
