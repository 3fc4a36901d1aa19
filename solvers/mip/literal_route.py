"""The literal route: one nonconvex model, solved by the back end's spatial branch and bound."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mio_cca.solvers.mip.backends.base import TOLERANCE, Ending, Listener
from mio_cca.solvers.mip.driver import Driver
from mio_cca.solvers.mip.loading import Loaded


def solve_literal(driver: Driver, make: Callable[[], Any]) -> None:
    run, unit = driver.run, driver.data.unit
    loaded = driver.build(make)
    if run.best is not None:
        _suggest_incumbent(driver, loaded)

    def on_solution(z: np.ndarray) -> bool:
        support = driver.support(z)
        if run.pencil.fits(support):
            run.offer(support)
        return run.closed

    def on_bound(bound: float) -> bool:
        if not math.isnan(bound):
            run.details["raw_bound"] = raw = bound * unit
            slack = TOLERANCE * max(unit, abs(raw))
            if raw + slack < run.bound:
                run.prove(raw + slack, driver.source, tolerance=10 * slack)
        return run.closed

    # The back end's objective can exceed its support's true value, so it aims a little lower.
    listener = Listener(loaded.columns("z"), on_solution, on_bound)
    outcome = driver.solve(loaded, run.limits.gap / 2, listener)
    if outcome.has_solution:
        run.offer(driver.solution(loaded))
    if outcome.ending is Ending.INFEASIBLE:
        driver.give_up("called a feasible model infeasible")
    on_bound(outcome.bound)
    driver.stop_unless_finished(outcome)
    if not run.closed:
        run.notes.append(
            "The back end finished, but the gap recomputed from its rounded support is wider than "
            "asked. Its tolerances allow about 1e-6, and a large M lets weights leak past z."
        )


def _suggest_incumbent(driver: Driver, loaded: Loaded) -> None:
    best = driver.run.best
    assert best is not None
    z, v = np.zeros((2, driver.data.size))
    z[best.support], v[best.support] = 1, best.weights
    loaded.backend.suggest(loaded.columns("z") + loaded.columns("v"), np.concatenate([z, v]))
