"""Centring and scaling that survive extreme units and large offsets."""

from typing import NamedTuple

import numpy as np


class Standardized(NamedTuple):
    """Columns with mean 0 and variance 1 (divisor n - 1); a constant column has sd 0."""

    scores: np.ndarray
    mean: np.ndarray
    sd: np.ndarray


def standardize(samples: np.ndarray) -> Standardized:
    """Standardise finite samples. A column that varies only in its last bits is constant."""
    low, high = samples.min(axis=0), samples.max(axis=0)
    # A power of two scales exactly, and keeps squares from overflowing or underflowing.
    unit = np.ldexp(0.5, np.frexp(np.maximum(abs(low), abs(high)))[1])
    constant = high / unit - low / unit <= 4 * np.finfo(float).eps
    scores = samples / unit
    mean = scores.mean(axis=0)
    scores -= mean
    residue = scores.mean(axis=0)  # What rounding left of a large offset.
    scores -= residue
    scores[:, constant] = 0
    sd = np.sqrt(np.einsum("ij,ij->j", scores, scores) / (len(scores) - 1))
    scores /= np.where(constant, 1, sd)
    return Standardized(scores, (mean + residue) * unit, sd * unit)
