"""The one problem behind sparse CCA, diagonal CCA, sparse PCA and general pencils."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mio_cca.core import inputs, matrices
from mio_cca.core.pencil import FLOOR_RIDGE, Pencil, Source
from mio_cca.core.sources import OneView, StoredMatrices, TwoViews
from mio_cca.errors import InputError, first_few
from mio_cca.stats.standardize import standardize

KINDS = ("cca", "diagonal-cca", "pca", "sgep")
Sparsity = int | Sequence[int]


@dataclass(frozen=True, eq=False)
class View:
    """How one of the user's tables maps to the pencil."""

    label: str
    names: tuple[str, ...]
    scale: np.ndarray  # Pencil weight / user's weight, for each column; 0 if it is constant.
    mean: np.ndarray | None = None
    sd: np.ndarray | None = None

    @property
    def usable(self) -> np.ndarray:
        return np.flatnonzero(self.scale)


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """maximise v'Av subject to v'Bv = 1, with at most k nonzeros in each view.

    Build one with `cca`, `from_covariance`, `diagonal_cca`, `pca` or `sgep`. A problem holds
    its own copy of the data and never changes.
    """

    kind: str
    _views: tuple[View, ...]
    _pencil: Pencil
    _scores: np.ndarray | None = None  # Standardised samples, one column per pencil variable.

    @classmethod
    def cca(
        cls, X: Any, Y: Any, k: Sparsity, ridge: float = 0.0, covariance: str = "pearson"
    ) -> "Problem":
        """Sparse CCA of two arrays or data frames with one sample per row.

        `ridge` is added to the diagonal of each view's correlation matrix.
        """
        if covariance != "pearson":
            raise InputError(f"Unknown covariance {covariance!r}; use 'pearson'.")
        ridge = inputs.nonnegative(ridge, "ridge")
        views, scores = _paired(X, Y)
        source = TwoViews(scores, len(views[0].usable), identity_metric=False)
        return cls("cca", views, _pencil(source, views, k, ridge), scores)._warned()

    @classmethod
    def diagonal_cca(cls, X: Any, Y: Any, k: Sparsity) -> "Problem":
        """Maximise u'Rv over sparse unit vectors, with R the cross-correlation matrix."""
        views, scores = _paired(X, Y)
        source = TwoViews(scores, len(views[0].usable), identity_metric=True)
        return cls("diagonal-cca", views, _pencil(source, views, k, 0.0), scores)

    @classmethod
    def from_covariance(
        cls, Cxx: Any, Cxy: Any, Cyy: Any, k: Sparsity, ridge: float = 0.0
    ) -> "Problem":
        """Sparse CCA from the blocks of a covariance or correlation matrix."""
        ridge = inputs.nonnegative(ridge, "ridge")
        xx, yy = inputs.as_symmetric(Cxx, "Cxx"), inputs.as_symmetric(Cyy, "Cyy")
        xy = inputs.as_table(Cxy, "Cxy")
        p, q = len(xx.values), len(yy.values)
        if xy.values.shape != (p, q):
            raise InputError(
                f"Cxy has shape {xy.values.shape}, but Cxx is {p} x {p} and Cyy is {q} x {q}; "
                f"it must be ({p}, {q}), with one row per x variable."
            )
        inputs.check_same_names(xx.columns, xy.index, ("Cxx", "the rows of Cxy"))
        inputs.check_same_names(yy.columns, xy.columns, ("Cyy", "the columns of Cxy"))
        names, label = (xx.names("x"), yy.names("y")), "The joint covariance matrix"
        joint = np.block([[xx.values, xy.values], [xy.values.T, yy.values]])
        sd = matrices.deviations(joint, label, names[0] + names[1])
        views = View("X", names[0], sd[:p]), View("Y", names[1], sd[p:])
        _check_varying(views)
        joint, split = matrices.rescaled(joint, sd), len(views[0].usable)
        joint_least = matrices.least_eigenvalue(joint, ridge, label)
        B = joint.copy()
        B[:split, split:] = B[split:, :split] = 0
        least = matrices.least_eigenvalue(B, ridge, label)
        source = StoredMatrices(joint - B, B, least, joint_least)
        return cls("cca", views, _pencil(source, views, k, ridge))

    @classmethod
    def pca(cls, X: Any, k: Sparsity, *, standardize: bool = True) -> "Problem":
        """Sparse PCA of samples: of their correlations, or else of their covariances."""
        view, scores = _sampled(inputs.as_samples(X, "X"), "X")
        _check_varying([view])
        centred = scores
        if not standardize:
            centred = scores * view.scale[view.usable]
            matrices.check_range(np.square(np.clip(view.scale, 1e-80, 1e80)))
            view = View("X", view.names, (view.scale > 0).astype(float), view.mean, view.sd)
        return cls("pca", (view,), _pencil(OneView(centred), [view], k, 0.0), scores)

    @classmethod
    def sgep(
        cls, A: Any, B: Any = None, k: Sparsity | None = None, ridge: float = 0.0
    ) -> "Problem":
        """The sparse generalized eigenvalue problem, for symmetric A and semidefinite B.

        `B=None` is the identity, which gives sparse PCA of A.
        """
        ridge = inputs.nonnegative(ridge, "ridge")
        a = inputs.as_symmetric(A, "A")
        size = len(a.values)
        if B is None:
            matrices.check_range(a.values)
            view = View("A", a.names("x"), np.ones(size))
            return cls("pca", (view,), _pencil(StoredMatrices(a.values, None), [view], k, ridge))
        b = inputs.as_symmetric(B, "B")
        if len(b.values) != size:
            raise InputError(
                f"A is {size} x {size} but B is {len(b.values)} x {len(b.values)}; "
                "they must describe the same variables."
            )
        inputs.check_same_names(a.columns, b.columns, ("A", "B"))
        names = a.columns or b.names("x")
        view = View("A", names, matrices.deviations(b.values, "B", names))
        matrices.check_vanishes(a.values, view.scale == 0, "A", names)
        _check_varying([view])
        A, B = (matrices.rescaled(matrix.values, view.scale) for matrix in (a, b))
        least = matrices.least_eigenvalue(B, ridge, "B")
        if least + ridge < FLOOR_RIDGE:
            matrices.check_bounded(A, B + ridge * np.eye(len(B)))
        return cls("sgep", (view,), _pencil(StoredMatrices(A, B, least), [view], k, ridge))

    def with_k(self, k: Sparsity) -> "Problem":
        """Return the same problem with another k. The two share their data."""
        return replace(self, _pencil=self._pencil.with_k(_clipped(self._views, k)))._warned()

    def _warned(self) -> "Problem":
        if self.kind == "cca" and sum(self.k) >= (self.n_samples or np.inf) and self.ridge == 0:
            inputs.warn(
                f"k = {self.k} selects {sum(self.k)} variables from {self.n_samples} samples, so "
                "a correlation of 1 is automatic. Lower k, or set ridge above 0."
            )
        return self

    @property
    def k(self) -> tuple[int, ...]:
        """The most variables in each view, clipped to its non-constant columns."""
        return self._pencil.k

    @property
    def names(self) -> tuple[tuple[str, ...], ...]:
        """The column names of each view."""
        return tuple(view.names for view in self._views)

    @property
    def n_samples(self) -> int | None:
        return None if self._scores is None else len(self._scores)

    @property
    def ridge(self) -> float:
        return self._pencil.ridge

    @property
    def floor_ridge(self) -> float:
        """1e-10 if that was added to make a singular B definite, else 0."""
        return self._pencil.floor_ridge

    def __repr__(self) -> str:
        widths = " + ".join(str(len(names)) for names in self.names)
        samples = f", {self.n_samples} samples" if self.n_samples else ""
        return f"<Problem {self.kind}: {widths} variables{samples}, k={self.k}>"


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"Expected a Problem, not {type(problem).__name__}. "
            "Build one first, such as with Problem.cca(X, Y, k=(3, 3))."
        )


def _sampled(table: inputs.Table, label: str) -> tuple[View, np.ndarray]:
    scores, mean, sd = standardize(table.values)
    view = View(label, table.names(label.lower()), sd, mean, sd)
    return view, scores if sd.all() else scores[:, view.usable]


def _paired(X: Any, Y: Any) -> tuple[tuple[View, ...], np.ndarray]:
    x, y = inputs.as_samples(X, "X"), inputs.as_samples(Y, "Y")
    inputs.check_paired(x, y)
    (first, x_scores), (second, y_scores) = _sampled(x, "X"), _sampled(y, "Y")
    _check_varying([first, second])
    return (first, second), np.hstack([x_scores, y_scores])


def _check_varying(views: Sequence[View]) -> None:
    """Refuse a view with nothing to select, and name constant columns in one warning."""
    found = []
    for view in views:
        constant = [view.names[j] for j in np.flatnonzero(view.scale == 0)]
        if len(constant) == len(view.names):
            raise InputError(
                f"Every column of {view.label} is constant ({first_few(constant)}); "
                "at least one must vary."
            )
        if constant:
            found.append(f"{first_few(constant, 10)} in {view.label}")
    if found:
        inputs.warn(f"Constant columns get weight 0: {'; '.join(found)}.")


def _clipped(views: Sequence[View], k: Any) -> list[int]:
    asked = inputs.sparsity(k, [len(view.names) for view in views], [view.label for view in views])
    return [min(most, len(view.usable)) for most, view in zip(asked, views, strict=True)]


def _pencil(source: Source, views: Sequence[View], k: Any, ridge: float) -> Pencil:
    return Pencil(source, [len(view.usable) for view in views], _clipped(views, k), ridge)
