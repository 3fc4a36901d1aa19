"""Pyomo and CVXPY, each imported on first use, and the sums that Pyomo models share."""

from collections.abc import Iterable
from importlib import import_module
from typing import Any

import numpy as np


class _Deferred:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return getattr(import_module(self._module), name)


pyo: Any = _Deferred("pyomo.environ")
gdp: Any = _Deferred("pyomo.gdp")
cp: Any = _Deferred("cvxpy")


def dot(coefficients: np.ndarray, v: Any) -> Any:
    """c'v in Pyomo."""
    return pyo.quicksum(float(coefficients[j]) * v[j] for j in coefficients.nonzero()[0].tolist())


def quadratic(Q: np.ndarray, v: Any, indices: Iterable[int]) -> Any:
    """v'Qv on some indices, in Pyomo, for a symmetric Q."""
    members = list(indices)
    return pyo.quicksum(
        float(Q[i, j] if i == j else 2 * Q[i, j]) * v[i] * v[j]
        for place, i in enumerate(members)
        for j in members[place:]
        if Q[i, j]
    )


def maximise(objective: Any, **constraints: Any) -> Any:
    """A CVXPY problem whose constraints are labelled with their keywords.

    Each is a constraint or a list of them.
    """
    labelled = [
        constraint.set_label(name)
        for name, group in constraints.items()
        for constraint in (group if isinstance(group, list) else [group])
    ]
    return cp.Problem(cp.Maximize(objective), labelled)
