"""From a recipe to the layer's model, for solving, handing over and exporting alike."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

import numpy as np

from mio_cca.formulations import cover, indicator, level
from mio_cca.formulations.constants import m_hat, m_per_variable
from mio_cca.formulations.instance import Instance
from mio_cca.formulations.layers import pyo
from mio_cca.formulations.level_numbers import Round, level_round
from mio_cca.solvers.mip.menu import FORMULATIONS, Recipe


def literal_m(data: Instance, recipe: Recipe) -> np.ndarray:
    if recipe.m == "tight":
        return m_per_variable(data.B)
    return np.full(data.size, recipe.m if isinstance(recipe.m, float) else m_hat(data.B))


def literal_model(data: Instance, recipe: Recipe, t: float) -> Any:
    """Return the model as it is written. Only `rotated` uses t, a guess at the optimum."""
    build = import_module(FORMULATIONS[recipe.statement].module).pyomo_model
    M = literal_m(data, recipe)
    return build(data, M, t) if recipe.statement == "rotated" else build(data, M)


def lower_disjunctions(model: Any, recipe: Recipe) -> Any:
    """Turn an indicator model's disjunctions into linear rows, or drop them for native ones."""
    if recipe.link == "native":
        indicator.remove_disjunctions(model)
    elif recipe.link:
        pyo.TransformationFactory(recipe.link.replace("-", ".")).apply_to(model)
    return model


def round_numbers(
    data: Instance, recipe: Recipe, t: float, outside: np.ndarray, earlier: Sequence[np.ndarray]
) -> Round:
    return level_round(data, t, outside, earlier, tight=recipe.m == "tight")


def level_model(data: Instance, recipe: Recipe, numbers: Round) -> Any:
    cone = recipe.backend == "scip"
    if recipe.layer == "pyomo":
        return level.pyomo_model(data, numbers, cone)
    return level.cvxpy_model(data, numbers, cone, linked=recipe.link is None)


def cover_model(data: Instance, layer: str, outside: np.ndarray) -> Any:
    return (cover.pyomo_model if layer == "pyomo" else cover.cvxpy_model)(data, outside)
