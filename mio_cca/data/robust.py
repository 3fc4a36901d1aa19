"""From files of samples to a `Problem` on a robust covariance."""

from collections.abc import Callable, Sequence
from pathlib import Path

from mio_cca.core.problem import Problem, Sparsity
from mio_cca.data.options import ReadOptions
from mio_cca.data.samples import Names, read_one_file, read_two_files
from mio_cca.errors import InputError
from mio_cca.stats.covariance import check_method


def read_robust_problem(
    paths: Sequence[Path],
    k: Sparsity,
    covariance: str,
    *,
    kind: str,
    x: Names,
    y: Names,
    matrix: bool,
    ridge: float,
    how: ReadOptions,
    tell: Callable[[str], None],
) -> Problem:
    """Do as `read_problem` does, for the kinds that take a covariance."""
    check_method(covariance)
    if matrix or kind not in ("cca", "diagonal-cca", "pca"):
        given = "--matrix" if matrix else f"--kind {kind}"
        raise InputError(
            f"--covariance {covariance} is for samples in CCA, diagonal CCA and PCA, and does not "
            f"go with {given}. Leave one out."
        )
    if ridge and kind != "cca":
        raise InputError(f"--ridge changes B, which --kind {kind} fixes. Leave it out.")
    if kind == "pca":
        if len(paths) != 1 or y is not None:
            raise InputError("--kind pca has one view. Give one file, and leave out --y.")
        return Problem.pca(read_one_file(paths[0], [x], tell, how)[0], k, covariance=covariance)
    if len(paths) == 2:
        X, Y = read_two_files(paths, [x, y], tell, how)
    elif len(paths) == 1 and x is not None and y is not None:
        X, Y = read_one_file(paths[0], [x, y], tell, how)
    else:
        raise InputError(
            f"CCA needs two views, and got {len(paths)} file(s). Give one file for each view, or "
            "one with both --x a,b and --y c,d. Write lists without spaces, as in -k 3,3."
        )
    if kind == "cca":
        return Problem.cca(X, Y, k, ridge, covariance)
    return Problem.diagonal_cca(X, Y, k, covariance)
