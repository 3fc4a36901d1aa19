"""Model files, read back by the back ends' own readers."""

import highspy
import numpy as np
import pandas as pd
import pyscipopt
import pytest

import mio_cca as mc
from tests.oracle import covariance, random_case, sgep_case

NAMES = ["a\nEND", "=A1+1 \\ * #", "größe", "x" * 3000]


def scip_reads(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.setParam("limits/gap", 1e-5)
    scip.optimize()
    return scip


@pytest.mark.parametrize("ending", ["lp", "mps", "nl"])
@pytest.mark.parametrize(
    "formulation", ["big-m", "indicator", "sgep-mio", "sos1", "perspective", "rotated"]
)
def test_scip_reads_a_literal_model_back(formulation, ending, tmp_path):
    rng = np.random.default_rng(0)
    case = sgep_case(50 * covariance(rng, 4), covariance(rng, 4, 30), 2)
    problem = mc.Problem.sgep(pd.DataFrame(case.A, columns=NAMES), case.B, 2)
    options = {"link": "gdp-hull"} if (formulation, ending) == ("indicator", "nl") else {}
    path = tmp_path / f"model.{ending}"
    mc.formulate(problem, formulation, **options).write(path)
    assert scip_reads(path).getObjVal() == pytest.approx(case.optimum, rel=1e-4)
    assert list(tmp_path.iterdir()) == [path]
    assert ending == "nl" or 'z(0) selects "a\\nEND"' in path.read_text()


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("formulation", ["level", "cover"])
@pytest.mark.parametrize(
    ("factor", "status"), [(0.99, "kOptimal"), (1.1, "kInfeasible"), (9, "kInfeasible")]
)
def test_highs_reads_a_round(formulation, ending, factor, status, tmp_path):
    case, path = random_case("cca", 0), tmp_path / f"round.{ending}"
    threshold = float(factor * case.optimum)
    mc.formulate(case.problem, formulation, threshold=threshold).write(path)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus().name == status
    assert repr(threshold) in path.read_text()


def test_added_constraints_are_written(tmp_path):
    model = mc.formulate(mc.Problem.sgep(np.diag([1.0, 2, 3]), k=1), "indicator")
    model.add(model.z[2] == 0).write(tmp_path / "model.lp")
    assert scip_reads(tmp_path / "model.lp").getObjVal() == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize(
    ("file", "message"),
    [("m.txt", r"\.lp, \.mps or \.nl"), ("m.nl", "gdp-bigm"), ("absent/m.lp", "folder")],
)
def test_refusals_leave_nothing_behind(file, message, tmp_path):
    with pytest.raises(mc.InputError, match=message):
        mc.formulate(random_case("cca", 0).problem, "indicator").write(tmp_path / file)
    assert not list(tmp_path.iterdir())
