"""The options that name a problem. Every command that takes one declares `inputs: Inputs`."""

import csv
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from mio_cca.cli.command import tell
from mio_cca.errors import InputError

if TYPE_CHECKING:
    from mio_cca.core.problem import Problem


class Kind(StrEnum):
    CCA = "cca"
    DIAGONAL_CCA = "diagonal-cca"
    PCA = "pca"
    SGEP = "sgep"


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """Files or a data set, and what to make of them."""

    files: Annotated[
        list[Path] | None,
        Argument(help="A table for each view, or one table with --x and --y."),
    ] = None
    k: Annotated[
        str | None, Option("-k", metavar="K[,K]", help="At most this many variables in each view.")
    ] = None
    x: Annotated[
        str | None, Option("--x", metavar="NAMES", help="The first view's columns, as a,b,c.")
    ] = None
    y: Annotated[str | None, Option("--y", metavar="NAMES", help="The second view's columns.")] = (
        None
    )
    dataset: Annotated[
        str | None,
        Option("--dataset", metavar="NAME", help="One of `mio-cca datasets`, instead of files."),
    ] = None
    kind: Annotated[Kind | None, Option(help="The problem to solve; cca unless given.")] = None
    matrix: Annotated[
        bool,
        Option("--matrix", help="The file holds a covariance matrix. Implied by --kind sgep."),
    ] = False
    ridge: Annotated[
        float, Option(metavar="R", help="Add this to the diagonal of B, on the correlation scale.")
    ] = 0.0

    @property
    def is_given(self) -> bool:
        return self != Inputs()

    def check_output(self, path: Path, *more_inputs: Path) -> None:
        """Refuse to write over an input, or where nothing can be written."""
        from mio_cca.core.saving import check_writable

        check_writable(path)
        if path.exists() and any(
            file.exists() and path.samefile(file) for file in (*(self.files or ()), *more_inputs)
        ):
            raise InputError(f"{path} is one of the input files. Write to another name.")

    def load(self) -> "Problem":
        """Read the input, saying on standard error what was read."""
        k = _parse_k(self.k)
        if self.dataset is not None:
            return self._load_dataset(self.dataset, k)
        if not self.files:
            raise InputError(
                "No input. Name one or two files, or try --dataset breast-cancer; "
                "`mio-cca datasets` lists the others."
            )
        from mio_cca.data.files import read_problem

        return read_problem(
            self.files,
            k,
            kind=str(self.kind or Kind.CCA),
            x=parse_list(self.x, "--x"),
            y=parse_list(self.y, "--y"),
            matrix=self.matrix,
            ridge=self.ridge,
            tell=tell,
        )

    def _load_dataset(self, name: str, k: int | tuple[int, ...]) -> "Problem":
        from mio_cca.data.catalogue import find_entry, load_dataset

        entry = find_entry(name)
        conflicts = {
            ", ".join(map(str, self.files or ())): bool(self.files),
            "--x": self.x is not None,
            "--y": self.y is not None,
            "--matrix": self.matrix,
            f"--kind {self.kind}": self.kind not in (None, entry.kind),
        }
        if given := [option for option, is_given in conflicts.items() if is_given]:
            raise InputError(
                f"--dataset {name} is a complete {entry.kind} problem. "
                f"Leave out {' and '.join(given)}, or else --dataset."
            )
        problem = load_dataset(name, k, ridge=self.ridge)
        rows = "; training rows only" * entry.holds_out
        tell(f"Read {name}: {entry.description}{rows}. Data: {entry.source.credit}")
        return problem


def parse_list(text: str | None, flag: str) -> list[str] | None:
    """Split a,b,c. An item that holds a comma goes in double quotes, as in CSV."""
    if text is None:
        return None
    cells = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))
    items = [cell.strip() for cell in cells if cell.strip()]
    if not items:
        raise InputError(f"{flag} is empty. Give it names separated by commas.")
    return items


def _parse_k(text: str | None) -> int | tuple[int, ...]:
    if text is None:
        raise InputError("-k is missing. Say how many variables each view may use: -k 3,3.")
    try:
        counts = tuple(int(count) for count in text.split(","))
    except ValueError:
        raise InputError(
            f"-k is {text!r}, but it takes a whole number, or one for each view: -k 3 or -k 3,2."
        ) from None
    return counts[0] if len(counts) == 1 else counts
