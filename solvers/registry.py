"""Every solver by name. Listing them imports no modelling layer, back end or compiler."""

from functools import cache

from mio_cca.errors import InputError, did_you_mean
from mio_cca.solvers.heuristics.l1 import L1
from mio_cca.solvers.heuristics.rifle import Rifle
from mio_cca.solvers.heuristics.stepwise import Stepwise
from mio_cca.solvers.heuristics.swap import Swap
from mio_cca.solvers.interface import Solver
from mio_cca.solvers.mip.cells import mip_solvers
from mio_cca.solvers.mip.menu import FORMULATIONS, SDP_CELL
from mio_cca.solvers.published.watanabe import Watanabe
from mio_cca.solvers.published.yan_chen import YanChen
from mio_cca.solvers.tree.eigen_bnb import EigenBnb
from mio_cca.solvers.tree.enumeration import Enumerate

DEFAULT = "eigen-bnb"


@cache
def _registered() -> dict[str, Solver]:
    solvers = [
        EigenBnb(),
        Watanabe(),
        YanChen(),
        Enumerate(),
        *mip_solvers(),
        Stepwise(),
        Swap(),
        L1(),
        Rifle(),
    ]
    return {solver.name: solver for solver in solvers}


def all_solvers() -> list[Solver]:
    return list(_registered().values())


def options_in(name: str) -> dict[str, str]:
    """Return the options of a name such as watanabe:tighten=true:node_rule=dfs."""
    options = {}
    for pair in name.split(":")[1:]:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"In {name!r}, write each option after a colon as name=value.")
        options[key.strip()] = value.strip()
    return options


def find_solver(name: str) -> Solver:
    """Return an installed solver, or say what is available. The name may carry options."""
    known = _registered()
    key = name.partition(":")[0].strip().lower() if isinstance(name, str) else ""
    solver = known.get("/".join(SDP_CELL) if key == "sdp" else key)
    parts = key.split("/")
    if solver is None and parts[0] in FORMULATIONS:
        if len(parts) == 3:
            raise FORMULATIONS[parts[0]].refusal(*parts[1:])
        cells = ", ".join(other for other in known if other.startswith(f"{parts[0]}/"))
        raise InputError(f"{name} needs a layer and a back end. Use one of {cells}.")
    if solver is not None and not solver.missing():
        return solver
    available = ", ".join(other.name for other in known.values() if not other.missing())
    if solver is None:
        cause = f"There is no solver named {name!r}.{did_you_mean(name, known)}"
    else:
        cause = f"{solver.name} is not installed; run `{solver.missing()}`."
    raise InputError(f"{cause} Available: {available}.")
