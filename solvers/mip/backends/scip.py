"""SCIP, which also takes cones, indicators and nonconvex quadratics. It searches on one thread."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_STAGE

from mio_cca.solvers.mip.backends.base import Backend, Ending, Listener, Outcome
from mio_cca.solvers.run import Run

ENDINGS = {
    "optimal": Ending.SOLVED,
    "gaplimit": Ending.SOLVED,
    "infeasible": Ending.INFEASIBLE,
    "timelimit": Ending.TIME_LIMIT,
    "totalnodelimit": Ending.NODE_LIMIT,
    "userinterrupt": Ending.CANCELLED,
}
RUNNING = (SCIP_STAGE.PRESOLVING, SCIP_STAGE.SOLVING)


class Scip(Backend):
    title = "SCIP"

    def solve(self, run: Run, gap: float, listener: Listener | None = None) -> Outcome:
        scip = self.model
        scip.hideOutput()
        scip.setParams(
            {
                "limits/time": min(run.seconds_left, scip.infinity()),
                "limits/totalnodes": int(run.nodes_left) if run.nodes_left < 2**62 else -1,
                "limits/gap": gap,
                "lp/threads": min(run.limits.threads, 64),
                "randomization/randomseedshift": run.limits.seed,
                "misc/catchctrlc": False,  # It would swallow Ctrl-C and write to standard output.
            }
        )
        if listener:
            self._attach(listener)
        try:
            run.supervise(scip.optimizeNogil, self._cancel)
        except Exception as error:  # PySCIPOpt raises nothing narrower, even for LP trouble.
            return Outcome(Ending.FAILED, str(error), math.nan, 0, False)
        status, started = scip.getStatus(), scip.getStage() >= SCIP_STAGE.TRANSFORMED
        return Outcome(
            ENDINGS.get(status, Ending.FAILED),
            status,
            self._bound() if started else math.nan,
            scip.getNTotalNodes() if started else 0,
            started and scip.getNSols() > 0,
        )

    def _bound(self) -> float:
        bound = self.model.getDualbound()
        return bound if abs(bound) < self.model.infinity() else math.nan

    def _cancel(self) -> None:
        if self.model.getStage() in RUNNING:  # In some other stages the call is an error.
            self.model.interruptSolve()

    def _attach(self, listener: Listener) -> None:
        def on_event(_: Any, event: Any) -> None:
            if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
                stop = listener.on_solution(self.values(listener.columns))
            else:
                stop = listener.on_bound(self._bound())
            if stop:
                self._cancel()

        events = [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.NODESOLVED]
        self.model.attachEventHandlerCallback(on_event, events)

    def values(self, columns: Sequence[Any]) -> np.ndarray:
        best = self.model.getBestSol()
        return np.array([self.model.getSolVal(best, column) for column in columns])

    def size(self) -> dict[str, int]:
        variables = self.model.getVars(transformed=False)
        return {
            "variables": len(variables),
            "binaries": sum(variable.vtype() != "CONTINUOUS" for variable in variables),
            "constraints": self.model.getNConss(transformed=False),
        }

    def suggest(self, columns: Sequence[Any], values: np.ndarray) -> None:
        # By default SCIP would search around the values, which can take the whole time limit.
        self.model.setParam("heuristics/completesol/boundwidening", 0.0)
        partial = self.model.createPartialSol()
        for column, value in zip(columns, values, strict=True):
            self.model.setSolVal(partial, column, float(value))
        self.model.addSol(partial)

    def add_indicators(self, z: Sequence[Any], v: Sequence[Any]) -> None:
        for j, (selected, weight) in enumerate(zip(z, v, strict=True)):
            for side, row in (("above", weight <= 0), ("below", -weight <= 0)):
                self.model.addConsIndicator(row, selected, activeone=False, name=f"off_{side}({j})")
