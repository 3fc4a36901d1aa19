"""What the solving loops share: building, running and accounting for models."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from mio_cca.core.result import Status
from mio_cca.errors import SolverError
from mio_cca.formulations.instance import Instance
from mio_cca.solvers.heuristics.local import LocalSearch
from mio_cca.solvers.mip.backends.base import Ending, Listener, Outcome
from mio_cca.solvers.mip.loading import Loaded, backend_class, load
from mio_cca.solvers.run import Run, Stop

WARM_RESTARTS = 10


class Driver:
    """Takes models from one layer to one back end, for one run."""

    def __init__(self, run: Run, layer: str, backend: str) -> None:
        self.run, self.layer, self.backend = run, layer, backend
        self.data = Instance.of(run.pencil)
        self.rng = np.random.default_rng(run.limits.seed)
        self.local = LocalSearch(run) if run.settings.warm_start else None
        self.source = f"{backend_class(backend).title}, within its tolerances"
        run.nodes = 0
        run.details.update(
            warm_start=False, rounds=0, raw_bound=None, build_seconds=0.0, solve_seconds=0.0
        )

    def warm_start(self) -> None:
        """Find an incumbent by greedy and swap searches, if the settings allow."""
        run = self.run
        run.details["warm_start"] = self.local is not None or run.start is not None
        if self.local:
            self.local.swap(self.local.grow(run.start))
            for _ in range(WARM_RESTARTS):
                self.local.restart(self.rng)

    def build(self, make: Callable[[], Any]) -> Loaded:
        self.run.check_nodes()
        began = time.perf_counter()
        try:
            model = make()
            self.run.check()
            loaded = load(model, self.layer, self.backend)
        finally:
            self.run.details["build_seconds"] += time.perf_counter() - began
        self.run.details["model"] = loaded.backend.size()
        return loaded

    def solve(self, loaded: Loaded, gap: float, listener: Listener | None = None) -> Outcome:
        run = self.run
        run.check()
        began = time.perf_counter()
        outcome = loaded.backend.solve(run, gap, listener)
        run.details["solve_seconds"] += time.perf_counter() - began
        run.details["rounds"] += 1
        run.count(outcome.nodes)
        return outcome

    def support(self, z: np.ndarray) -> np.ndarray:
        """Round z, so that a binary at 1e-6 selects nothing."""
        return np.flatnonzero(z > 0.5)

    def solution(self, loaded: Loaded) -> np.ndarray:
        return self.support(loaded.backend.values(loaded.columns("z")))

    def offer(self, support: np.ndarray) -> None:
        """Evaluate a support; with the warm start on, polish one that improves the incumbent."""
        before = self.run.value
        if self.run.offer(support) > before and self.local:
            self.local.swap(support)

    def stop_unless_finished(self, outcome: Outcome) -> None:
        """End the run at a limit, at Ctrl-C, or on a status that proves nothing."""
        if outcome.ending in (Ending.SOLVED, Ending.INFEASIBLE) or self.run.closed:
            return
        self.run.check()
        if outcome.ending is Ending.TIME_LIMIT:
            raise Stop(Status.TIME_LIMIT)
        if outcome.ending is Ending.NODE_LIMIT:
            raise Stop(Status.NODE_LIMIT)
        self.give_up(f"ended with the status '{outcome.status}'")

    def give_up(self, what_happened: str) -> None:
        message = f"{backend_class(self.backend).title} {what_happened}, which proves nothing."
        if self.run.best is None:
            raise SolverError(f"{message} Try a larger ridge, another back end, or 'eigen-bnb'.")
        self.run.notes.append(message)
        raise Stop(Status.FEASIBLE)
