"""The options that bound a solve. Every command that solves declares `limits: Limits`."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option


@dataclass(frozen=True)
class Limits:
    """The keyword arguments of the same names that `solve` and `compare` take."""

    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Stop a solver after this long.")
    ] = None
    node_limit: Annotated[
        int | None, Option(metavar="N", help="Stop a solver after this many nodes.")
    ] = None
    gap: Annotated[
        float | None,
        Option(metavar="G", help="The relative gap at which a result counts as optimal."),
    ] = None
    threads: Annotated[int, Option(metavar="N", help="How many threads a solver may use.")] = 1
    seed: Annotated[int, Option(metavar="N", help="The seed for solvers that draw at random.")] = 0
