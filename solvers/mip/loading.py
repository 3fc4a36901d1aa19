"""Passing a layer's model to a back end.

Each layer translates the model with its own interface. The back end's adapter then runs it, so
limits, Ctrl-C, threads and seeds mean the same in every cell.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from mio_cca.errors import SolverError
from mio_cca.solvers.mip.backends.base import Backend

PYOMO_INTERFACES = {"highs": "highs", "scip": "scip_persistent", "gurobi": "gurobi_persistent"}
LAYER_MODULES = {
    "pyomo": ("pyomo.environ", "pyomo.gdp", "pyomo.contrib.solver.common.factory"),
    "cvxpy": ("cvxpy",),
}


@dataclass(frozen=True)
class Loaded:
    backend: Backend
    columns: Callable[[str], list[Any]]  # The back end's columns for a variable of the model.
    sign: float = 1.0
    offset: float = 0.0

    def objective(self, value: float) -> float:
        """Turn a value of the back end's objective into one of the model's."""
        return self.sign * (value + self.offset)


@cache
def backend_class(name: str) -> type[Backend]:
    return getattr(import_module(f"mio_cca.solvers.mip.backends.{name}"), name.capitalize())


def import_layer(layer: str) -> None:
    for module in LAYER_MODULES[layer]:
        import_module(module)


def load(model: Any, layer: str, backend: str) -> Loaded:
    return _from_pyomo(model, backend) if layer == "pyomo" else _from_cvxpy(model, backend)


def _from_pyomo(model: Any, backend: str) -> Loaded:
    from pyomo.common.tee import capture_output
    from pyomo.contrib.solver.common.factory import SolverFactory

    interface = SolverFactory(PYOMO_INTERFACES[backend])
    if not interface.available():
        raise SolverError(
            f"Pyomo cannot use {backend} ({interface.available()}). Check its installation and "
            "licence, or use another back end."
        )
    with capture_output(capture_fd=True):  # Gurobi prints a line about tiny coefficients.
        interface.set_instance(model)

    def columns(name: str) -> list[Any]:
        # Pyomo has no public way to reach the back end's own model or its variables.
        to_column = interface._pyomo_var_to_solver_var_map
        return [
            to_column[id(v) if backend == "highs" else v] for v in model.component(name).values()
        ]

    return Loaded(backend_class(backend)(interface._solver_model), columns)


def _from_cvxpy(problem: Any, backend: str) -> Loaded:
    """CVXPY hands over a minimisation, without the objective's constant."""
    data, _, inverse = problem.get_problem_data(backend.upper())
    native, variables = _highs_model(data) if backend == "highs" else _scip_model(data)

    def columns(name: str) -> list[Any]:
        stuffed = data["param_prob"]
        (variable,) = (variable for variable in stuffed.variables if variable.name() == name)
        start = stuffed.var_id_to_col[variable.id]
        return list(variables[start : start + variable.size])

    return Loaded(backend_class(backend)(native), columns, -1.0, float(inverse[-1]["offset"]))


def _highs_model(data: dict[str, Any]) -> tuple[Any, range]:
    """CVXPY's own interface would run HiGHS at once, beyond the reach of Ctrl-C."""
    import highspy

    A, b, count = data["A"].tocsr(), data["b"], len(data["c"])
    lower, upper = (
        np.full(count, default) if data[key] is None else data[key].copy()
        for key, default in (("lower_bounds", -np.inf), ("upper_bounds", np.inf))
    )
    binary = np.array(data["bool_vars_idx"], np.int32)
    lower[binary], upper[binary] = 0, 1
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    is_equality = np.arange(len(b)) < data["dims"].zero
    statuses = (
        highs.addVars(count, lower, upper),
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), data["c"]),
        highs.changeColsIntegrality(len(binary), binary, np.ones(len(binary), np.uint8)),
        highs.addRows(
            len(b), np.where(is_equality, b, -np.inf), b, A.nnz, A.indptr[:-1], A.indices, A.data
        ),
    )
    if highspy.HighsStatus.kError in statuses:
        raise SolverError("HiGHS refused the model's coefficients. Try a larger ridge.")
    return highs, range(count)


def _scip_model(data: dict[str, Any]) -> tuple[Any, list[Any]]:
    from cvxpy.reductions.solvers.conic_solvers.scip_conif import SCIP

    class Unsolved(SCIP):
        def _solve(self, model: Any, variables: list[Any], *_: Any) -> Any:
            return model, variables

    return Unsolved().solve_via_data(data, warm_start=False, verbose=False, solver_opts={})
