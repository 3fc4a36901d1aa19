"""The numbers of one problem, as every formulation reads them."""

from dataclasses import dataclass

import numpy as np

from mio_cca.core.pencil import Pencil


@dataclass(frozen=True, eq=False)
class Instance:
    """A and B on the correlation scale, with `unit` * v'Av the value of a feasible v.

    Back ends' tolerances are absolute, so an A far from the scale of 1 is rescaled.
    """

    A: np.ndarray
    B: np.ndarray
    views: tuple[range, ...]
    k: tuple[int, ...]
    unit: float

    @classmethod
    def of(cls, pencil: Pencil) -> "Instance":
        size = pencil.magnitude
        unit = 1.0 if size == 0 or 0.05 <= size <= 20 else float(2.0 ** np.round(np.log2(size)))
        return cls(pencil.A / unit, pencil.B, pencil.views, pencil.k, unit)

    @property
    def size(self) -> int:
        return len(self.A)
