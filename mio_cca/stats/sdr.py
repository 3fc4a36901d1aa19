"""The kernel matrices of sufficient dimension reduction.

They follow Table 1 of Yan and Chen, "Certifiably Optimal Sparse Sufficient Dimension Reduction".
With z the whitened predictors and every moment divided by n, slice h has the share f_h of the
samples, the mean m_h and the second moment V_h. Then A = B^(1/2) K B^(1/2), where K is

    sir     M = sum f_h m_h m_h'
    save    sum f_h (I - V_h + m_h m_h')^2
    pfc     the covariance of z's least-squares fit on |y|, y^2 and y^3
    phd-y   (mean of y z z')^2, with y standardised
    phd-r   (mean of r z z')^2, with r the least-squares residual of that y on z
    dr      2 sum f_h V_h^2 + 2 M^2 + 2 tr(M) M - 2 I
"""

import numpy as np

from mio_cca.errors import InputError, did_you_mean
from mio_cca.stats.slicing import is_categorical, level_codes, slice_labels
from mio_cca.stats.standardize import standardize

KERNELS = ("sir", "save", "pfc", "phd-y", "phd-r", "dr")
SLICED = ("sir", "save", "dr")
# A combination of standardised columns with less variance than this counts as constant.
LEAST_VARIANCE = 1e-10


def kernel_factor(scores: np.ndarray, y: np.ndarray, kernel: str, slices: int) -> np.ndarray:
    """Return F such that F'F is the kernel A when B is the correlation matrix of `scores`.

    `scores` is standardised with divisor n - 1, and `y` has no missing value. F has at most n
    rows, and vanishes wherever B does. SIR and PFC form nothing larger than `scores`.
    """
    if not isinstance(kernel, str) or kernel not in KERNELS:
        raise InputError(
            f"There is no kernel named {kernel!r}.{did_you_mean(kernel, KERNELS)} "
            f"Use one of {', '.join(KERNELS)}."
        )
    n = len(scores)
    numbers = level_codes(y).astype(float) if is_categorical(y) else y.astype(float)
    if not standardize(numbers[:, None]).sd[0]:
        raise InputError(
            f"The response is constant ({y.tolist()[0]!r}), so nothing can predict it. "
            "Choose a response that varies."
        )
    if kernel in SLICED:
        labels = slice_labels(y, slices)
        if kernel == "sir":
            return _weighted_means(scores, labels) * np.sqrt(n / (n - 1))
        z, root = _whitened(scores)
        values, vectors = np.linalg.eigh(_second_order(z, labels, kernel))
        return (vectors * np.sqrt(values.clip(0))).T @ root
    if is_categorical(y) and numbers.max() > 1:
        raise InputError(
            f"The kernel {kernel} needs a numeric response, but this one is categorical with "
            f"{int(numbers.max()) + 1:,} levels. Use one of {', '.join(SLICED)}, which take a "
            "slice per level, or code the levels as numbers."
        )
    if kernel == "pfc":
        return _fitted_basis(numbers).T @ scores / np.sqrt(n * (n - 1))
    z, root = _whitened(scores)
    return _hessian(z, numbers, residual=kernel == "phd-r") @ root


def _whitened(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return z with z'z = nI, spanning the columns, and W with W'W their correlation matrix."""
    n = len(scores)
    left, singular, right = np.linalg.svd(scores, full_matrices=False)
    sd = singular / np.sqrt(n - 1)
    kept = sd**2 >= LEAST_VARIANCE
    return left[:, kept] * np.sqrt(n), sd[kept, None] * right[kept]


def _weighted_means(samples: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Return the rows sqrt(f_h) m_h."""
    counts = np.bincount(labels)
    sums = np.array([samples[labels == h].sum(axis=0) for h in range(len(counts))])
    return sums / np.sqrt(counts * len(samples))[:, None]


def _second_order(z: np.ndarray, labels: np.ndarray, kernel: str) -> np.ndarray:
    """Return K for SAVE or DR.

    As sum f_h V_h = I, DR's sum f_h V_h^2 - I equals sum f_h (I - V_h)^2, which cannot cancel.
    """
    n, rank = z.shape
    K = np.zeros((rank, rank))
    for h in range(labels.max() + 1):
        part = z[labels == h]
        if kernel == "save":
            part = part - part.mean(axis=0)
        apart = np.eye(rank) - part.T @ part / len(part)
        K += len(part) / n * (apart.T @ apart)
    if kernel == "save":
        return K
    means = _weighted_means(z, labels)
    M = means.T @ means
    return 2 * (K + M @ M + np.trace(M) * M)


def _fitted_basis(y: np.ndarray) -> np.ndarray:
    """Return whitened columns that span the centred |y|, y^2 and y^3."""
    if y.min() >= 0 or y.max() <= 0:
        # The span is then that of all cubics, which a shift keeps and makes well conditioned.
        first = y = standardize(y[:, None]).scores[:, 0]
    else:
        y = y / abs(y).max()
        first = abs(y)
    return _whitened(standardize(np.column_stack([first, y**2, y**3])).scores)[0]


def _hessian(z: np.ndarray, y: np.ndarray, residual: bool) -> np.ndarray:
    """Return the mean of e z z', for e the standardised response or its residual."""
    n = len(z)
    e = standardize(y[:, None]).scores[:, 0] * np.sqrt(n / (n - 1))
    if residual:
        e = e - z @ (e @ z) / n
        if e @ e / n < LEAST_VARIANCE**2:
            raise InputError(
                f"The predictors (rank {z.shape[1]:,}, {n:,} samples) fit the response exactly, "
                "so phd-r has no residual to work on. Use phd-y or sir, or fewer predictors."
            )
    return (z.T * e) @ z / n
