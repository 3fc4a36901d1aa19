"""`mio-cca compare`."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Annotated

from typer import Option

from mio_cca.cli.command import AsJson, print_json
from mio_cca.cli.inputs import Inputs, parse_list
from mio_cca.cli.limits import Limits
from mio_cca.errors import Interrupted

if TYPE_CHECKING:
    from mio_cca.core.problem import Problem
    from mio_cca.core.result import Result

_DEFAULT_SECONDS = 60.0


def compare(
    inputs: Inputs,
    *,
    solvers: Annotated[
        str | None,
        Option(metavar="A,B,C", help="Some of `mio-cca solvers`; a default set unless given."),
    ] = None,
    limits: Limits,
    as_json: AsJson = False,
) -> None:
    """Run several solvers on one problem, and tabulate what each proves.

    Each gets 60 seconds unless --time-limit says otherwise.

    For example: mio-cca compare --dataset breast-cancer -k 3,3
    """
    names = parse_list(solvers, "--solvers")
    if limits.time_limit is None:
        limits = replace(limits, time_limit=_DEFAULT_SECONDS)
    problem = inputs.load()
    from mio_cca.study.compare import compare_results

    try:
        results = compare_results(problem, names, **asdict(limits))
    except Interrupted as interrupted:
        _print(problem, [result for result in interrupted.results if result is not None], as_json)
        raise
    _print(problem, results, as_json)


def _print(problem: "Problem", results: Sequence["Result"], as_json: bool) -> None:
    from mio_cca.report.screen import Screen
    from mio_cca.report.terminal import show_comparison

    if as_json:
        print_json([result.to_dict() for result in results])
    else:
        show_comparison(problem, results, Screen())
