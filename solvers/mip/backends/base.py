"""What the solving loops ask of a back end."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np

from mio_cca.solvers.run import Run

# Back ends accept violations of 1e-6, so that much of the objective's scale is added to bounds.
TOLERANCE = 1e-6


class Ending(Enum):
    SOLVED = auto()
    INFEASIBLE = auto()  # Only an explicit status of infeasible: it is taken as a proof.
    TIME_LIMIT = auto()
    NODE_LIMIT = auto()
    CANCELLED = auto()
    FAILED = auto()


@dataclass(frozen=True)
class Outcome:
    ending: Ending
    status: str  # In the back end's own words.
    bound: float  # In the sense of the back end's own objective; NaN if it has none.
    nodes: int
    has_solution: bool


@dataclass(frozen=True)
class Listener:
    """Hears of progress during a solve. Both functions return whether to stop."""

    columns: Sequence[Any]
    on_solution: Callable[[np.ndarray], bool]
    on_bound: Callable[[float], bool]


class Backend(ABC):
    """A model that a layer has passed to a back end, ready to run."""

    title: str

    def __init__(self, model: Any) -> None:
        self.model = model

    @abstractmethod
    def solve(self, run: Run, gap: float, listener: Listener | None = None) -> Outcome:
        """Run within what is left of the run's limits, with its threads and seed."""

    @abstractmethod
    def values(self, columns: Sequence[Any]) -> np.ndarray:
        """Return those entries of the best solution."""

    @abstractmethod
    def size(self) -> dict[str, int]:
        """Count the variables, binaries and constraints, before presolve."""

    def suggest(self, columns: Sequence[Any], values: np.ndarray) -> None:
        """Pass a starting solution. Only back ends that take literal models need this."""
        raise NotImplementedError

    def add_indicators(self, z: Sequence[Any], v: Sequence[Any]) -> None:
        """State natively that z_j = 0 implies v_j = 0. HiGHS has no such constraint."""
        raise NotImplementedError
