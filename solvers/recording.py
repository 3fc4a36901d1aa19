"""Keeping the best finished tree that fits a certificate."""

import math

import numpy as np

from mio_cca.core import rounding
from mio_cca.core.certificate import BYTES_PER_NODE, Proof, fixed_bytes
from mio_cca.core.inputs import nonnegative
from mio_cca.core.problem import Problem
from mio_cca.errors import InputError

DEFAULT_MEGABYTES = 256.0


def most_nodes(problem: Problem, megabytes: float) -> int:
    """Return how large a tree fits a certificate of this size."""
    allowed = nonnegative(megabytes, "certificate_mb") * 1e6 - fixed_bytes(problem)
    if allowed < BYTES_PER_NODE:
        raise InputError(
            f"The matrices alone take {fixed_bytes(problem) / 1e6:.3g} MB of a certificate, and "
            f"its cap is {megabytes:g} MB. Raise certificate_mb (--certificate-mb)."
        )
    return int(allowed // BYTES_PER_NODE)


class Recorder:
    """The tightest bound so far that a checker can replay."""

    def __init__(self, problem: Problem, most_nodes: int) -> None:
        self.pencil, self.most_nodes = problem._pencil, most_nodes
        self.proof = Proof.at_root(math.inf)
        self.overflowed = False  # Whether a tighter tree was too large to keep.

    def begin(self) -> None:
        """Start from the bound that one factorisation proves, where there is one."""
        everything = np.arange(self.pencil.size)
        bound = rounding.subset_bound(self.pencil, everything) if self.pencil.magnitude else 0.0
        self.proof = Proof.at_root(bound)

    def keep(self, bound: float, log: "Log") -> None:
        if bound < self.proof.bound:
            self.overflowed = log.overflowed
            if not log.overflowed:
                self.proof = Proof(bound, np.concatenate(log.parts))


class Log:
    """The rows of one tree, which are dropped once they outgrow the cap."""

    def __init__(self, most_nodes: int) -> None:
        self.most_nodes = most_nodes
        self.parts: list[np.ndarray] = []
        self.nodes = 0

    @property
    def overflowed(self) -> bool:
        return self.nodes > self.most_nodes

    def extend(self, rows: np.ndarray) -> None:
        self.nodes += len(rows)
        if self.overflowed:
            self.parts.clear()
        else:
            self.parts.append(rows.copy())
