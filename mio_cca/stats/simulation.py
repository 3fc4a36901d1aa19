"""Simulated data that can score an estimate against the truth."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from mio_cca.errors import InputError, did_you_mean
from mio_cca.stats.designs import DESIGNS
from mio_cca.stats.scores import selection_rates, subspace_distance


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """One data set from `simulate`.

    `Y` is the response, or the second view. `directions` holds the truth: for each view, an
    array with a row per variable and a column per direction.
    """

    design: str
    X: np.ndarray
    Y: np.ndarray
    directions: tuple[np.ndarray, ...]

    def score(self, estimate: Any) -> dict[str, float]:
        """Return `tpr`, `fpr` and `distance` for weights, a `Result`, or a list of results.

        Weights have a row per variable and a column per direction, and with two views come as
        a pair. The rates then count the variables of both, and the distances add in squares.
        """
        found = self._weights(estimate)
        used = (
            np.concatenate([view.any(axis=1) for view in views])[:, None]
            for views in (self.directions, found)
        )
        tpr, fpr = selection_rates(*used)
        distance = math.hypot(*map(subspace_distance, self.directions, found))
        return {"tpr": tpr, "fpr": fpr, "distance": distance}

    def _weights(self, estimate: Any) -> list[np.ndarray]:
        """Return one checked array of directions per view."""
        count = len(self.directions)
        parts = estimate if isinstance(estimate, list | tuple) else [estimate]
        if parts and all(hasattr(part, "weights") for part in parts):
            components = [part.weights for part in parts]
        else:
            components = [parts if count > 1 or len(parts) == 1 else [estimate]]
        for weights in components:
            if len(weights) != count:
                raise InputError(
                    f"The estimate has weights for {len(weights)} views, but {self.design} has "
                    f"{count}. Score a result that has a solution, from these data."
                )
        return [
            np.hstack([_columns(weights[g], len(truth)) for weights in components])
            for g, truth in enumerate(self.directions)
        ]

    def __repr__(self) -> str:
        widths = " + ".join(str(len(view)) for view in self.directions)
        return f"<Simulation {self.design}: {widths} variables, {len(self.X)} samples>"


def simulate(design: str, *, seed: int = 0, **sizes: int) -> Simulation:
    """Draw one data set from a published design, "yan-chen-1" to "yan-chen-4".

    `sizes` are the design's own, such as `n` samples and `p` variables.
    """
    if not isinstance(design, str) or design not in DESIGNS:
        raise InputError(
            f"There is no design named {design!r}.{did_you_mean(design, DESIGNS)} "
            f"Use one of {', '.join(DESIGNS)}."
        )
    chosen = DESIGNS[design]
    for name, value in {"seed": seed, **sizes}.items():
        if name != "seed" and name not in chosen.sizes:
            raise InputError(
                f"{design} has no size {name!r}. Its sizes are {', '.join(chosen.sizes)}."
            )
        least = chosen.least.get(name, 0)
        if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
            raise InputError(
                f"For {design}, {name} must be a whole number of at least {least}, not {value!r}."
            )
    return Simulation(
        design, *chosen.draw(np.random.default_rng(seed), **{**chosen.sizes, **sizes})
    )


def _columns(weights: Any, p: int) -> np.ndarray:
    try:
        array = np.asarray(weights, float)
    except (TypeError, ValueError) as error:
        raise InputError(
            "The estimate must be an array of weights, a Result, or a list of Results."
        ) from error
    if array.ndim not in (1, 2) or len(array) != p:
        raise InputError(
            f"The weights have shape {array.shape}, but there are {p} variables. Give a row "
            "per variable, with 0 for those not selected, and a column per direction."
        )
    if not np.isfinite(array).all():
        raise InputError("Some weights are missing or infinite. Give 0 for an unused variable.")
    return array.reshape(p, -1)
