"""Which formulations exist, and by which route each layer and back end solves them."""

from dataclasses import dataclass
from typing import Any, Literal

from mio_cca.errors import InputError, did_you_mean

LAYERS = ("pyomo", "cvxpy")
BACKENDS = {"highs": "highspy", "scip": "pyscipopt", "gurobi": "gurobipy", "clarabel": "clarabel"}
# Beyond these a model takes seconds to build, and no back end gets anywhere with it.
MAX_VARIABLES = {"literal": 300, "level": 300, "cover": 1000, "relaxation": 70}


@dataclass(frozen=True)
class MipSettings:
    warm_start: bool = True


@dataclass(frozen=True)
class BigMSettings(MipSettings):
    m: Literal["hat", "tight"] | float = "hat"


@dataclass(frozen=True)
class IndicatorSettings(MipSettings):
    link: Literal["native", "gdp-bigm", "gdp-hull"] = "native"


@dataclass(frozen=True)
class CoverSettings(MipSettings):
    rungs: int = 1


@dataclass(frozen=True)
class SdpSettings:
    strength: Literal["full", "l1"] = "full"


@dataclass(frozen=True)
class Formulation:
    name: str
    summary: str
    Settings: type = MipSettings
    route: str = "literal"  # As it is written.
    has_level_form: bool = False

    @property
    def module(self) -> str:
        return f"mio_cca.formulations.{self.name.replace('-', '_')}"

    def route_on(self, layer: str, backend: str) -> str | None:
        if self.route == "relaxation" or backend == "clarabel":
            return self.route if (self.name, layer, backend) == SDP_CELL else None
        if (layer, backend) == ("cvxpy", "gurobi"):
            return None
        if self.route != "literal" or (layer == "pyomo" and backend != "highs"):
            return self.route
        return "level" if self.has_level_form else None

    def cells(self) -> list[tuple[str, str]]:
        return [(a, b) for a in LAYERS for b in BACKENDS if self.route_on(a, b)]

    def refusal(self, layer: str, backend: str) -> InputError:
        """Say why a cell is not offered, and name those that are."""
        if layer not in LAYERS:
            reason = f"the layers are {' and '.join(LAYERS)}"
        elif backend not in BACKENDS:
            reason = f"the back ends are {', '.join(BACKENDS)}"
        elif self.route == "relaxation":
            reason = "it needs a semidefinite cone, which only CVXPY with Clarabel has"
        elif backend == "clarabel":
            reason = "Clarabel has no binary variables"
        elif layer == "cvxpy" and self.route == "literal" and not self.has_level_form:
            reason = "the model is nonconvex, and CVXPY states only convex ones"
        elif backend == "gurobi":
            reason = "Gurobi is reached through Pyomo"
        else:
            reason = "the model is quadratic and nonconvex, and HiGHS solves only linear ones"
        offered = " or ".join(f"{self.name}/{a}/{b}" for a, b in self.cells())
        if self.route_on(layer, backend) is None and FORMULATIONS["level"].route_on(layer, backend):
            offered += f"; or, on that layer and back end, level/{layer}/{backend}"
        return InputError(f"{self.name}/{layer}/{backend} is not offered: {reason}. Use {offered}.")


SDP_CELL = ("sdp", "cvxpy", "clarabel")
FORMULATIONS = {
    formulation.name: formulation
    for formulation in (
        Formulation("big-m", "Watanabe et al.'s big-M model", BigMSettings, has_level_form=True),
        Formulation("indicator", "Indicator constraints", IndicatorSettings, has_level_form=True),
        Formulation("sgep-mio", "Yan and Chen's SGEP-MIO", has_level_form=True),
        Formulation("sos1", "Special ordered sets in place of an M"),
        Formulation("perspective", "Big-M with perspective cones"),
        Formulation("rotated", "Big-M with its objective along the eigenvectors"),
        Formulation("level", "Linear tests of whether a support beats a level", route="level"),
        Formulation("cover", "Binaries and cover cuts", CoverSettings, route="cover"),
        Formulation("sdp", "A semidefinite bound, rounded", SdpSettings, route="relaxation"),
    )
}


def find_formulation(name: str) -> Formulation:
    if not isinstance(name, str) or name not in FORMULATIONS:
        raise InputError(
            f"There is no formulation named {name!r}.{did_you_mean(name, FORMULATIONS)} "
            f"Available: {', '.join(FORMULATIONS)}."
        )
    return FORMULATIONS[name]


@dataclass(frozen=True)
class Recipe:
    """All that decides which model is built. Two names with equal recipes build the same one."""

    route: str
    statement: str  # The formulation whose model is stated.
    layer: str
    backend: str
    m: str | float | None
    link: str | None  # How an indicator model's implications reach the back end.

    @classmethod
    def of(cls, formulation: Formulation, layer: str, backend: str, settings: Any) -> "Recipe":
        route = formulation.route_on(layer, backend)
        if route is None:
            raise formulation.refusal(layer, backend)
        m = getattr(settings, "m", "tight") if route in ("literal", "level") else None
        link = getattr(settings, "link", None)
        if m == 0:
            raise InputError("m must be 'hat', 'tight' or a number above 0.")
        if route == "level":
            if isinstance(m, float) or link not in (None, "native"):
                option = f"m = {m}" if link is None else f"link = {link}"
                raise InputError(
                    f"{option} belongs to the literal model, and {layer} with {backend} takes the "
                    f"level route. Use {formulation.name}/pyomo/scip, or leave the option out."
                )
            # HiGHS has no indicators, and the disjunction's linear hull is the link with M_j.
            link = link if backend == "scip" else None
        return cls(
            route, "level" if route == "level" else formulation.name, layer, backend, m, link
        )

    @property
    def m_label(self) -> str | None:
        if isinstance(self.m, float):
            return f"M = {self.m:g}"
        return {"hat": "M-hat", "tight": "M_j", None: None}[self.m]
