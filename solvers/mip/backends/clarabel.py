"""Clarabel, an interior-point solver for the semidefinite relaxation."""

import threading
from typing import Any

import clarabel
import numpy as np
from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import dims_to_solver_cones
from scipy.sparse import csc_array

from mio_cca.solvers.run import Run


def solve_cones(run: Run, data: dict[str, Any]) -> Any:
    """Minimise c'x subject to b - Ax in the cones. It can stop only between iterations."""
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = run.limits.threads
    settings.chordal_decomposition_enable = False  # X is dense, and the dual stays as it is.
    count, cancelled = len(data["c"]), threading.Event()

    def work() -> Any:
        cones = dims_to_solver_cones(data["dims"])
        solver = clarabel.DefaultSolver(
            csc_array((count, count)), data["c"], data["A"], data["b"], cones, settings
        )
        solver.set_termination_callback(lambda _: cancelled.is_set())
        return solver.solve()

    return run.supervise(work, cancelled.set)


def dual_bound(data: dict[str, Any], dual: np.ndarray, radius: float) -> float:
    """Return a lower bound on c'x over the feasible x with entries within `radius`.

    The solver's own objective can fall on the wrong side of the optimum. But for any y in the
    dual cone, c'x >= -b'y + (c + A'y)'x, and the last term is small and bounded.
    """
    y, dims = np.array(dual), data["dims"]
    start = dims.zero + dims.nonneg
    y[dims.zero : start] = np.maximum(y[dims.zero : start], 0)
    for size in dims.soc:
        y[start] = max(y[start], np.linalg.norm(y[start + 1 : start + size]) * (1 + 1e-14))
        start += size
    for order in dims.psd:
        # One triangle, with the entries off the diagonal multiplied by sqrt(2).
        i, j = np.tril_indices(order)
        packed, Y = y[start : start + len(i)], np.zeros((order, order))
        Y[i, j] = np.where(i == j, packed, packed / np.sqrt(2))
        eigenvalues = np.linalg.eigvalsh(Y)
        packed[i == j] += max(0, 1e-13 * eigenvalues[-1] - eigenvalues[0])
        start += len(i)
    residual = abs(data["c"] + data["A"].T @ y).sum()
    rounding = 1e-13 * (abs(data["b"]) @ abs(y) + radius * (abs(data["A"]).T @ abs(y)).sum())
    return float(-data["b"] @ y - radius * residual - rounding)
