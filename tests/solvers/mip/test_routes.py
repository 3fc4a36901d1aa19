"""The back ends must do the proving, so these start from no incumbent."""

import os
import signal
import threading

import numpy as np
import pytest

import mio_cca as mc
from mio_cca.solvers.run import Run
from tests.oracle import covariance, hard_problem, random_case, sgep_case


@pytest.mark.parametrize("kind", ["cca", "diagonal-cca", "pca", "sgep"])
def test_cover_proves_the_optimum_from_a_cold_start(kind):
    for seed in range(4):
        case = random_case(kind, seed, size=6, k=3)
        result = mc.solve(case.problem, "cover/pyomo/highs", warm_start=False)
        assert result.status == "optimal"
        assert result.value <= case.optimum + 1e-12 <= result.bound
        assert result.details["warm_start"] is False


@pytest.mark.parametrize("solver", ["big-m/pyomo/scip", "cover/pyomo/highs"])
@pytest.mark.parametrize("scale", [1e-9, -1.0, 1e9])
def test_the_scale_and_sign_of_a_do_not_matter(solver, scale):
    rng = np.random.default_rng(1)
    case = sgep_case(scale * covariance(rng, 4), covariance(rng, 4, 30), 2)
    result = mc.solve(case.problem, solver, warm_start=False, time_limit=120)
    assert result.status == "optimal"
    assert result.value == pytest.approx(case.optimum, rel=1e-4)
    assert result.bound >= case.optimum


@pytest.mark.parametrize("solver", ["big-m/pyomo/scip", "cover/pyomo/highs"])
def test_ctrl_c_reaches_a_running_back_end(solver, monkeypatch):
    supervise = Run.supervise

    def interrupted(run, work, cancel):
        def work_after_signal():
            os.kill(os.getpid(), signal.SIGINT)
            return work()

        return supervise(run, work_after_signal, cancel)

    monkeypatch.setattr(Run, "supervise", interrupted)
    with pytest.raises(mc.Interrupted) as caught:
        mc.solve(hard_problem(10, 2), solver)
    assert caught.value.result.status == "interrupted"
    assert caught.value.result.details["rounds"] <= 1


def test_a_solve_can_run_on_any_thread():
    case, results = random_case("cca", 0), []
    thread = threading.Thread(
        target=lambda: results.append(mc.solve(case.problem, "cover/pyomo/highs"))
    )
    thread.start()
    thread.join()
    assert results[0].value == pytest.approx(case.optimum, rel=1e-4)


def test_a_model_too_large_is_refused_at_once():
    with pytest.raises(mc.InputError, match="limited to 300 variables"):
        mc.solve(hard_problem(151), "big-m/pyomo/scip")
