"""Every solver by name. Listing them imports no modelling layer, back end or compiler."""

from functools import cache

from mio_cca.errors import InputError, did_you_mean
from mio_cca.solvers.heuristics.stepwise import Stepwise
from mio_cca.solvers.heuristics.swap import Swap
from mio_cca.solvers.interface import Solver
from mio_cca.solvers.mip.cells import mip_solvers
from mio_cca.solvers.tree.eigen_bnb import EigenBnb
from mio_cca.solvers.tree.enumeration import Enumerate

DEFAULT = "eigen-bnb"


@cache
def _registered() -> dict[str, Solver]:
    solvers = [
        EigenBnb(),
        Enumerate(),
        *mip_solvers(),
        Stepwise(),
        Swap(),
    ]
    return {solver.name: solver for solver in solvers}


def all_solvers() -> list[Solver]:
    return list(_registered().values())


def find_solver(name: str) -> Solver:
    """Return an installed solver, or say what is available."""
    known = _registered()
    solver = known.get(name.strip().lower()) if isinstance(name, str) else None
    if solver is not None and not solver.missing():
        return solver
    available = ", ".join(key for key, other in known.items() if not other.missing())
    if solver is None:
        cause = f"There is no solver named {name!r}.{did_you_mean(name, known)}"
    else:
        cause = f"{solver.name} is not installed; run `{solver.missing()}`."
    raise InputError(f"{cause} Available: {available}.")
