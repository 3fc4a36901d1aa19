"""Gurobi, when it is installed. Its pip licence takes 200 variables with quadratics, else 2,000."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from gurobipy import GRB, GurobiError

from mio_cca.errors import SolverError
from mio_cca.solvers.mip.backends.base import Backend, Ending, Listener, Outcome
from mio_cca.solvers.run import Run

ENDINGS = {
    GRB.OPTIMAL: Ending.SOLVED,
    GRB.INFEASIBLE: Ending.INFEASIBLE,
    GRB.TIME_LIMIT: Ending.TIME_LIMIT,
    GRB.NODE_LIMIT: Ending.NODE_LIMIT,
    GRB.INTERRUPTED: Ending.CANCELLED,
}


class Gurobi(Backend):
    title = "Gurobi"

    def solve(self, run: Run, gap: float, listener: Listener | None = None) -> Outcome:
        model = self.model
        parameters = {
            "OutputFlag": 0,
            "TimeLimit": run.seconds_left,
            "NodeLimit": run.nodes_left,
            "MIPGap": gap,
            "Threads": run.limits.threads,
            "Seed": run.limits.seed % 2_000_000_000,
            "DualReductions": 0,  # Or it may not tell infeasible from unbounded.
        }
        for name, value in parameters.items():
            model.setParam(name, value)

        def callback(_: Any, where: int) -> None:
            stop = False
            if listener and where == GRB.Callback.MIPSOL:
                stop = listener.on_solution(np.array(model.cbGetSolution(listener.columns)))
            elif listener and where == GRB.Callback.MIP:
                stop = listener.on_bound(_finite(model.cbGet(GRB.Callback.MIP_OBJBND)))
            if stop:
                model.terminate()

        try:
            run.supervise(lambda: model.optimize(callback), model.terminate)
        except GurobiError as error:
            too_large = error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED  # Its message can be empty.
            cause = str(error) or (
                "the licence limits a model's size" if too_large else repr(error)
            )
            raise SolverError(f"Gurobi stopped: {cause}. The same model runs on SCIP.") from error
        ending = ENDINGS.get(model.Status, Ending.FAILED)
        if ending is Ending.CANCELLED and run.seconds_left > 0 and not run.closed:
            run.interrupted = True  # Gurobi caught Ctrl-C itself.
        bound = _finite(getattr(model, "ObjBound", math.nan))
        return Outcome(ending, str(model.Status), bound, int(model.NodeCount), model.SolCount > 0)

    def values(self, columns: Sequence[Any]) -> np.ndarray:
        return np.array([column.X for column in columns])

    def size(self) -> dict[str, int]:
        model = self.model
        model.update()
        rows = model.NumConstrs + model.NumQConstrs + model.NumSOS + model.NumGenConstrs
        return {"variables": model.NumVars, "binaries": model.NumIntVars, "constraints": rows}

    def suggest(self, columns: Sequence[Any], values: np.ndarray) -> None:
        for column, value in zip(columns, values, strict=True):
            column.Start = value

    def add_indicators(self, z: Sequence[Any], v: Sequence[Any]) -> None:
        for selected, weight in zip(z, v, strict=True):
            self.model.addGenConstrIndicator(selected, False, weight == 0)


def _finite(bound: float) -> float:
    return bound if abs(bound) < GRB.INFINITY else math.nan
