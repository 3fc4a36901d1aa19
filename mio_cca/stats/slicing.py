"""Cutting a response into slices, without parting tied values."""

from numbers import Integral

import numpy as np

from mio_cca.errors import InputError


def is_categorical(y: np.ndarray) -> bool:
    return y.dtype.kind not in "iuf"


def level_codes(y: np.ndarray) -> np.ndarray:
    """Number the levels from 0 as they first appear, since mixed types cannot be sorted."""
    codes: dict[object, int] = {}
    return np.array([codes.setdefault(level, len(codes)) for level in y.tolist()])


def slice_labels(y: np.ndarray, slices: int) -> np.ndarray:
    """Return each sample's slice, counted from 0, for a response that is not constant.

    Each level of a categorical response is a slice, and so is each value of a numeric one that
    has at most `slices` values. Otherwise each cut, from the lowest up, falls between the two
    distinct values that come nearest to sharing the remaining samples equally.
    """
    n = len(y)
    if is_categorical(y):
        labels = level_codes(y)
        if labels.max() + 1 > n // 2:
            raise InputError(
                f"The response has {labels.max() + 1:,} levels in {n:,} samples, and slices need "
                "two samples each on average. Merge rare levels, or if these are measurements, "
                "give them as numbers."
            )
        return labels
    if isinstance(slices, bool) or not isinstance(slices, Integral) or slices < 2:
        raise InputError(f"slices must be a whole number of at least 2, not {slices!r}.")
    _, ranks, counts = np.unique(y, return_inverse=True, return_counts=True)
    if min(slices, len(counts)) > n // 2:
        remedy = f"Use at most {n // 2:,} slices." if n >= 4 else "Use at least 4 samples."
        raise InputError(
            f"{slices:,} slices are too many for {n:,} samples, since they need two samples each "
            f"on average. {remedy}"
        )
    if len(counts) <= slices:
        return ranks
    below = np.cumsum(counts)[:-1]  # The samples below each possible cut.
    cuts: list[int] = []
    first, used = 0, 0
    for left in range(slices, 1, -1):
        if first == len(below):
            break
        cuts.append(first + int(abs(below[first:] - used - (n - used) / left).argmin()))
        first, used = cuts[-1] + 1, below[cuts[-1]]
    return np.searchsorted(cuts, ranks)
