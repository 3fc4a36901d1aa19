"""The solvers named <formulation>/<layer>/<back end>."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mio_cca.core.problem import Problem
from mio_cca.errors import InputError
from mio_cca.solvers.interface import Solver
from mio_cca.solvers.run import Run

PACKAGES = {"highs": "highspy", "scip": "pyscipopt"}
MAX_VARIABLES = {"literal": 300, "cover": 1000}


@dataclass(frozen=True)
class MipSettings:
    warm_start: bool = True


@dataclass(frozen=True)
class CoverSettings(MipSettings):
    rungs: int = 1


class Cell(Solver):
    exact = True
    default_gap = 1e-4

    def __init__(self, formulation: str, layer: str, backend: str, summary: str) -> None:
        self.layer, self.backend, self.summary = layer, backend, summary
        self.name = f"{formulation}/{layer}/{backend}"
        self.requires = (layer, PACKAGES[backend])
        self.route = "cover" if formulation == "cover" else "literal"
        self.Settings = CoverSettings if formulation == "cover" else MipSettings

    def check(self, problem: Problem, settings: Any) -> None:
        size, most = problem._pencil.size, MAX_VARIABLES[self.route]
        if size > most:
            raise InputError(
                f"{self.name} is limited to {most:,} variables and this problem has {size:,}. "
                "Use 'eigen-bnb' or 'swap', or screen the variables first."
            )
        if self.route != "cover" and problem.floor_ridge:
            raise InputError(
                f"B is singular, so the M of {self.name} would be infinite. Set ridge above 0, "
                "such as 0.01, or use 'eigen-bnb' or 'cover/pyomo/highs', which need no M."
            )

    def prepare(self) -> None:
        from mio_cca.solvers.heuristics import local
        from mio_cca.solvers.mip import loading

        local.prepare()
        loading.import_layer(self.layer)
        loading.backend_class(self.backend)

    def search(self, run: Run) -> None:
        from mio_cca.formulations import big_m
        from mio_cca.formulations.constants import m_hat
        from mio_cca.solvers.mip.cover_route import solve_cover
        from mio_cca.solvers.mip.driver import Driver
        from mio_cca.solvers.mip.literal_route import solve_literal

        run.route = self.route
        driver = Driver(run, self.layer, self.backend)
        driver.warm_start()
        if run.closed:
            return
        if self.route == "cover":
            solve_cover(driver, run.settings.rungs)
        else:
            M = np.full(run.pencil.size, m_hat(driver.data.B))
            solve_literal(driver, lambda: big_m.pyomo_model(driver.data, M))


def mip_solvers() -> list[Solver]:
    return [
        Cell("big-m", "pyomo", "scip", "The published big-M model with M-hat, as written"),
        Cell("cover", "pyomo", "highs", "Binaries and cover cuts; the fastest formulation"),
    ]
