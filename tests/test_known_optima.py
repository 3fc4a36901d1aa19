"""Real data against values from other programs."""

import json
import os
from pathlib import Path

import pytest

import mio_cca as mc

OPTIMA = json.loads((Path(__file__).parent.parent / "benchmarks" / "optima.json").read_text())
QUICK = [c for c in OPTIMA if c["tier"] in ("easy", "hard") and c["name"] != "breast-diagonal"]
CERTIFIED = [case for case in QUICK if case["name"] != "breast-40"]  # Its tree takes a minute.
pytestmark = [
    pytest.mark.skipif(not os.environ.get("MIO_CCA_DATA"), reason="MIO_CCA_DATA is not set"),
    pytest.mark.filterwarnings("ignore::mio_cca.DataWarning"),
]


@pytest.mark.parametrize("case", QUICK, ids=lambda case: f"{case['name']}-{case['k'][0]}")
def test_eigen_bnb_proves_the_known_optimum(case):
    result = mc.solve(mc.load_dataset(case["name"], case["k"]))
    assert result.status == "optimal"
    assert result.value == pytest.approx(case["value"], rel=1e-7)


@pytest.mark.parametrize("case", CERTIFIED, ids=lambda case: f"{case['name']}-{case['k'][0]}")
def test_its_certificate_verifies(case, tmp_path):
    problem = mc.load_dataset(case["name"], case["k"])
    mc.solve(problem, certificate=tmp_path / "proof.npz")
    found = mc.verify(tmp_path / "proof.npz", problem)
    assert (found.value, found.bound) == pytest.approx((case["value"],) * 2, rel=1e-7)


def test_the_wide_search_proves_the_whole_breast_data():
    case = next(c for c in OPTIMA if (c["name"], c["k"]) == ("breast-diagonal", [20, 20]))
    result = mc.solve(mc.load_dataset(case["name"], case["k"]))
    assert (result.status, result.value) == ("optimal", pytest.approx(case["value"], rel=1e-7))


def test_pitprops_matches_berk_and_bertsimas():
    published = [1, 1.954, 2.475, 2.937, 3.406, 3.771, 3.996, 4.069, 4.139, 4.173, 4.208, 4.218]
    found = [mc.solve(mc.load_dataset("pitprops", k)).value for k in range(1, 13)]
    assert found == pytest.approx(published, abs=5e-4)


@pytest.mark.parametrize(
    ("name", "k", "value"),
    [
        ("wine-white", 3, 0.9601),
        ("student-mat", 3, 0.4443),
        ("student-mat", 5, 0.5401),
        ("student-por", 3, 0.4595),
        ("student-por", 5, 0.5081),
        ("music", 3, 0.8258),
        ("music", 5, 0.8501),
        ("music", 10, 0.8895),
    ],
)
def test_stepwise_matches_watanabe_tables_5_and_6(name, k, value):
    assert mc.solve(mc.load_dataset(name, k), "stepwise").value == pytest.approx(value, abs=5e-5)


@pytest.mark.parametrize("formulation", ["big-m", "indicator", "sgep-mio"])
@pytest.mark.parametrize("layer", ["pyomo", "cvxpy"])
@pytest.mark.parametrize(
    ("name", "k", "value"),
    [
        ("wine-red", 2, 0.8476936),
        ("wine-red", 3, 0.9304293),
        ("breast-10a", 3, 0.5802922),
        ("pitprops", 5, 3.40615),
    ],
)
@pytest.mark.slow
def test_the_published_formulations_on_highs(formulation, layer, name, k, value):
    result = mc.solve(mc.load_dataset(name, k), f"{formulation}/{layer}/highs")
    assert (result.status, result.value) == ("optimal", pytest.approx(value, rel=1e-5))


@pytest.mark.parametrize(
    ("name", "k", "value"), [("student-mat", 5, 0.5401008), ("music", 3, 0.8692509)]
)
@pytest.mark.slow
def test_cover(name, k, value):
    result = mc.solve(mc.load_dataset(name, k), "cover/pyomo/highs")
    assert (result.status, result.value) == ("optimal", pytest.approx(value, rel=1e-6))
