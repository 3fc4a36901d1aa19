"""Passing a layer's model to a back end.

Each layer translates the model with its own interface. The back end's adapter then runs it, so
limits, Ctrl-C, threads and seeds mean the same in every cell.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

from mio_cca.solvers.mip.backends.base import Backend

BACKENDS = {"highs": "Highs", "scip": "Scip"}
PYOMO_INTERFACES = {"highs": "highs", "scip": "scip_persistent"}


@dataclass(frozen=True)
class Loaded:
    backend: Backend
    columns: Callable[[str], list[Any]]  # The back end's columns for a variable of the model.
    sign: float = 1.0  # The model's objective / the back end's.


@cache
def backend_class(name: str) -> type[Backend]:
    return getattr(import_module(f"mio_cca.solvers.mip.backends.{name}"), BACKENDS[name])


def import_layer(layer: str) -> None:
    import_module("pyomo.environ")
    import_module("pyomo.contrib.solver.common.factory")


def load(model: Any, layer: str, backend: str) -> Loaded:
    from pyomo.contrib.solver.common.factory import SolverFactory

    interface = SolverFactory(PYOMO_INTERFACES[backend])
    interface.set_instance(model)
    # Pyomo has no public way to reach the back end's own model.
    to_column = interface._pyomo_var_to_solver_var_map

    def columns(name: str) -> list[Any]:
        variables = model.component(name).values()
        return [to_column[id(v) if backend == "highs" else v] for v in variables]

    return Loaded(backend_class(backend)(interface._solver_model), columns)
