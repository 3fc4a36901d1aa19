"""How near estimated directions come to the true ones. Directions are the columns of an array."""

import math

import numpy as np


def selection_rates(truth: np.ndarray, estimate: np.ndarray) -> tuple[float, float]:
    """Return the shares of relevant and of irrelevant variables that some direction uses.

    These are the true and the false positive rate. With no irrelevant variable, the second is 0.
    """
    relevant, selected = (np.count_nonzero(M, axis=1) > 0 for M in (truth, estimate))
    false = 0.0 if relevant.all() else float(selected[~relevant].mean())
    return float(selected[relevant].mean()), false


def subspace_distance(truth: np.ndarray, estimate: np.ndarray) -> float:
    """Return the Frobenius norm of the difference between the projections on the two spans."""
    U, V = _basis(truth), _basis(estimate)
    # The square splits into what each span leaves of the other, which does not cancel near 0.
    return math.hypot(np.linalg.norm(U - V @ (V.T @ U)), np.linalg.norm(V - U @ (U.T @ V)))


def entry_rates(truth: np.ndarray, estimate: np.ndarray) -> tuple[float, float]:
    """Return the true positive and true negative rates, entry by entry, of arrays of one shape."""
    tpr, fpr = selection_rates(truth.reshape(-1, 1), estimate.reshape(-1, 1))
    return tpr, 1 - fpr


def extreme_angles(truth: np.ndarray, estimate: np.ndarray) -> tuple[float, float]:
    """Return the smallest and largest principal angle between the spans of arrays of one shape.

    A dimension that the estimate lacks counts as a right angle.
    """
    U, V = _basis(truth), _basis(estimate)
    cosines, sines = (np.linalg.svd(M, compute_uv=False) for M in (U.T @ V, V - U @ (U.T @ V)))
    angles = np.arctan2(sines[::-1], cosines).tolist()
    angles += [math.pi / 2] * (U.shape[1] - len(angles))
    return min(angles), max(angles)


def _basis(directions: np.ndarray) -> np.ndarray:
    from scipy.linalg import orth

    used = directions[:, directions.any(axis=0)]
    return orth(used / abs(used).max(axis=0)) if used.size else used
