"""The truncated Rayleigh flow (Rifle) of Tan, Wang, Liu and Zhang, and its convex start.

These are Algorithms 3 and 4 of Yan and Chen, "Certifiably Optimal Sparse Sufficient Dimension
Reduction". A is symmetric and B is positive definite.
"""

from collections.abc import Callable

import numpy as np


def rifle_steps(
    A: np.ndarray,
    B: np.ndarray,
    v: np.ndarray,
    keep: Callable[[np.ndarray], np.ndarray],
    eta: float,
    steps: int,
    tolerance: float = 0.0,
) -> np.ndarray:
    """Repeat  v <- truncate(v + (eta / rho) (A - rho B) v),  with rho = v'Av / v'Bv.

    `keep` gets the signed vector and returns the indices that survive. The flow stops after
    `steps`, or once v moves by at most `tolerance`; eta should be below 1 / lmax(B). The result
    has unit Euclidean length. The start is not truncated before the first step.
    """
    v = _unit_on(v, np.arange(len(v)))
    for _ in range(steps):
        held = np.flatnonzero(v)
        Av, Bv = v[held] @ A[held], v[held] @ B[held]
        rho = (v @ Av) / (v @ Bv)
        size = max(abs(rho), abs(Av).max() / abs(Bv).max())
        # Dividing by rho <= 0 would descend, or fail; a positive number of its scale ascends.
        divisor = rho if rho > np.finfo(float).eps * size else size
        moved = v + eta * ((Av - rho * Bv) / divisor) if divisor else v
        previous, v = v, _unit_on(moved, keep(moved))
        if np.linalg.norm(v - previous) <= tolerance:
            break
    return v


def admm_start(
    A: np.ndarray,
    B: np.ndarray,
    zeta: float,
    nu: float = 1.0,
    steps: int = 1,
    tolerance: float = 0.0,
    from_identity: bool = False,
    check: Callable[[], object] = lambda: None,
) -> np.ndarray:
    """Return the top eigenvector of `relaxation`'s P, or of (A, B) if P is all zero.

    It has unit Euclidean length. `check` is called before every step.
    """
    if steps == 1 and not from_identity:
        check()
        P = _shrink(A, zeta)  # The first step from 0, up to a positive factor.
    else:
        P = relaxation(A, B, zeta, nu, steps, tolerance, from_identity, check)
    used = np.flatnonzero(P.any(axis=0))
    if not len(used):
        return dense_start(A, B)
    v = np.zeros(len(A))
    v[used] = dense_start(P[np.ix_(used, used)])
    return v


def dense_start(A: np.ndarray, B: np.ndarray | None = None) -> np.ndarray:
    """Return the top eigenvector of (A, B), with unit Euclidean length."""
    from scipy.linalg import eigh

    vectors = eigh(A, B, subset_by_index=[len(A) - 1] * 2)[1]
    if not vectors.size:  # LAPACK's search for one eigenvalue can miss inside a cluster.
        vectors = eigh(A, B)[1]
    return vectors[:, -1] / np.linalg.norm(vectors[:, -1])


def relaxation(
    A: np.ndarray,
    B: np.ndarray,
    zeta: float,
    nu: float,
    steps: int,
    tolerance: float,
    from_identity: bool,
    check: Callable[[], object] = lambda: None,
) -> np.ndarray:
    """Take linearised ADMM steps on  max tr(AP) - zeta sum|P_ij|,  and return P.

    With R = B^(1/2), the constraint is that H = RPR is semidefinite with trace at most 1, and
    Gamma is its multiplier. P and H start at I or at 0. The steps end early once P moves by at
    most `tolerance` in Frobenius norm.
    """
    values, vectors = np.linalg.eigh(B)
    R = (vectors * np.sqrt(values.clip(0))) @ vectors.T
    tau = 4 * nu * values[-1] ** 2
    P = H = np.eye(len(A)) * from_identity
    RPR, Gamma = B * from_identity, np.zeros(A.shape)
    for step in range(1, steps + 1):
        check()
        previous, P = P, _shrink(P + (A - nu * R @ (RPR - H + Gamma) @ R) / tau, zeta / tau)
        if step == steps or np.linalg.norm(P - previous) <= tolerance:
            break
        RPR = R @ P @ R
        H = _project(Gamma + RPR)
        Gamma += RPR - H
    return P


def _project(M: np.ndarray) -> np.ndarray:
    """Return the nearest semidefinite matrix with trace at most 1."""
    omega, vectors = np.linalg.eigh((M + M.T) / 2)
    # The least gamma >= 0 at which the positive parts of omega - gamma sum to at most 1.
    gamma = max(0.0, ((np.cumsum(omega[::-1]) - 1) / np.arange(1, len(M) + 1)).max())
    kept = omega > gamma
    return (vectors[:, kept] * (omega[kept] - gamma)) @ vectors[:, kept].T


def _shrink(M: np.ndarray, by: float) -> np.ndarray:
    return M - M.clip(-by, by)


def _unit_on(v: np.ndarray, indices: np.ndarray) -> np.ndarray:
    """Zero v elsewhere and scale it to length 1; if nothing is left, weigh `indices` equally."""
    kept = np.zeros(len(v))
    kept[indices] = v[indices] if v[indices].any() else 1.0
    return kept / np.linalg.norm(kept)
