"""HiGHS, which takes linear models only."""

import math
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from mio_cca.solvers.mip.backends.base import Backend, Ending, Listener, Outcome
from mio_cca.solvers.run import Run

ENDINGS = {
    "kOptimal": Ending.SOLVED,
    "kInfeasible": Ending.INFEASIBLE,
    "kTimeLimit": Ending.TIME_LIMIT,
    "kSolutionLimit": Ending.NODE_LIMIT,
    "kInterrupt": Ending.CANCELLED,
    "kHighsInterrupt": Ending.CANCELLED,
}
FEASIBLE_POINT = 2  # At a limit, HiGHS may otherwise hold a false point of zeros.


class Highs(Backend):
    title = "HiGHS"

    def solve(self, run: Run, gap: float, listener: Listener | None = None) -> Outcome:
        highs = self.model
        options = {
            "output_flag": False,
            "time_limit": run.seconds_left,
            "mip_max_nodes": int(min(run.nodes_left, 2**31 - 1)),
            "mip_rel_gap": gap,
            "threads": run.limits.threads,
            "random_seed": run.limits.seed,
        }
        for name, value in options.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                return Outcome(Ending.FAILED, f"it refused {name} = {value}", math.nan, 0, False)
        highs.HandleUserInterrupt = True
        run.supervise(self._run, highs.cancelSolve)
        status, info = highs.getModelStatus().name, highs.getInfo()
        return Outcome(
            ENDINGS.get(status, Ending.FAILED),
            status,
            info.mip_dual_bound if info.valid and info.mip_node_count >= 0 else math.nan,
            max(0, info.mip_node_count),
            info.primal_solution_status == FEASIBLE_POINT,
        )

    def _run(self) -> None:
        # HiGHS fixes its thread count at the first solve, and fails on another count later.
        highspy.Highs.resetGlobalScheduler(True)
        try:
            self.model.run()
        finally:
            highspy.Highs.resetGlobalScheduler(True)

    def values(self, columns: Sequence[Any]) -> np.ndarray:
        return np.array(self.model.getSolution().col_value)[list(columns)]

    def size(self) -> dict[str, int]:
        kinds = self.model.getLp().integrality_
        return {
            "variables": self.model.getNumCol(),
            "binaries": sum(kind == highspy.HighsVarType.kInteger for kind in kinds),
            "constraints": self.model.getNumRow(),
        }
