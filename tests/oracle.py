"""Random problems and their optima, found with SciPy alone."""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from scipy.linalg import eigh

import mio_cca as mc


@dataclass
class Case:
    """A problem beside its matrices, built without the package."""

    problem: mc.Problem
    A: np.ndarray
    B: np.ndarray
    sizes: tuple
    k: tuple

    def value(self, members):
        grid = np.ix_(members, members)
        return eigh(self.A[grid], self.B[grid], eigvals_only=True)[-1]

    def supports(self, k=None):
        starts = np.cumsum((0, *self.sizes))
        views = [range(a, a + size) for a, size in zip(starts, self.sizes, strict=False)]
        for parts in product(*map(combinations, views, k or self.k)):
            yield [j for part in parts for j in part]

    @property
    def optimum(self):
        return max(map(self.value, self.supports()))

    def members(self, result):
        starts = np.cumsum((0, *self.sizes))
        return [int(a + j) for a, part in zip(starts, result.support, strict=False) for j in part]


def samples(rng, n, p, q):
    mixed = rng.normal(size=(n, p + q)) + rng.normal(size=(n, 2)) @ rng.normal(size=(2, p + q)) / 2
    return mixed[:, :p], mixed[:, p:]


def cca_case(X, Y, k, ridge=0.0, diagonal=False):
    p, q = X.shape[1], Y.shape[1]
    A = np.corrcoef(np.hstack([X, Y]).T)
    B = np.zeros_like(A)
    B[:p, :p], B[p:, p:] = A[:p, :p], A[p:, p:]
    if diagonal:
        return Case(mc.Problem.diagonal_cca(X, Y, k), A - B, np.eye(p + q), (p, q), k)
    problem = mc.Problem.cca(X, Y, k, ridge=ridge)
    return Case(problem, A - B, B + ridge * np.eye(p + q), (p, q), k)


def sgep_case(A, B, k):
    metric = np.eye(len(A)) if B is None else B
    return Case(mc.Problem.sgep(A, B, k), A, metric, (len(A),), (k,))


def covariance(rng, size, n=None):
    factor = rng.normal(size=(n or 2 * size + 2, size))
    return factor.T @ factor / len(factor)


def random_case(kind, seed, size=4, k=2):
    """A problem of one kind with `size` variables a view, or size + 2 in a single view."""
    rng = np.random.default_rng(seed)
    if kind in ("cca", "diagonal-cca"):
        return cca_case(*samples(rng, 10 * size, size, size), (k, k), diagonal=kind != "cca")
    size += 2
    if kind == "sdr":
        X = samples(rng, 10 * size, size, 1)[0]
        y = np.argsort(np.argsort(X[:, 0] - X[:, 1] + 2 * rng.normal(size=len(X)))) // (2 * size)
        means = np.array([X[y == level].mean(axis=0) for level in y])
        return Case(
            mc.Problem.sdr(X, y.astype(str), k), np.cov(means.T), np.cov(X.T), (size,), (k,)
        )
    if kind == "pca":
        return sgep_case(covariance(rng, size), None, k)
    indefinite = covariance(rng, size) - covariance(rng, size) / 2
    return sgep_case(indefinite, covariance(rng, size, 5 * size), k)


def tiny_case(kind):
    if kind in ("cca", "diagonal-cca"):
        X, Y = samples(np.random.default_rng(3), 30, 3, 3)
        return cca_case(X, Y, (2, 1), diagonal=kind != "cca")
    return random_case(kind, seed=3, size=2, k=2)


def hard_problem(size=60, k=8):
    """Noise, on which no exact solver finishes and no bound is tight."""
    rng = np.random.default_rng(0)
    return mc.Problem.cca(*rng.normal(size=(2, 3 * size, size)), k=(k, k))
