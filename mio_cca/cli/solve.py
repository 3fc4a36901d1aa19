"""`mio-cca solve`."""

from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from mio_cca.cli.command import AsJson, print_json
from mio_cca.cli.inputs import Inputs
from mio_cca.cli.limits import Limits
from mio_cca.errors import InputError, Interrupted

if TYPE_CHECKING:
    from mio_cca.core.problem import Problem
    from mio_cca.core.result import Result


def solve(
    inputs: Inputs,
    *,
    solver: Annotated[
        str, Option("--solver", metavar="NAME", help="One of `mio-cca solvers`.")
    ] = "eigen-bnb",
    option: Annotated[
        list[str] | None,
        Option(metavar="NAME=VALUE", help="A setting of the solver. May be repeated."),
    ] = None,
    limits: Limits,
    as_json: AsJson = False,
) -> None:
    """Find the best variables, and a bound on what any could reach.

    For example: mio-cca solve genes.csv lipids.csv -k 3,3
    """
    options = _parse_options(option or [])
    problem = inputs.load()
    from mio_cca.solvers.solve import solve as run

    try:
        result = run(problem, solver, **asdict(limits), **options)
    except Interrupted as interrupted:
        if interrupted.result is not None:
            _print(problem, interrupted.result, as_json)
        raise
    _print(problem, result, as_json)


def _parse_options(pairs: list[str]) -> dict[str, Any]:
    options = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        name = name.strip().replace("-", "_")
        if not (name and equals):
            raise InputError(f"--option takes NAME=VALUE, but got {pair!r}.")
        if name in ("solver", *(field.name for field in fields(Limits))):
            raise InputError(f"{name} has a flag of its own. Use --{name.replace('_', '-')}.")
        if name in ("problem", "progress"):
            raise InputError(f"{name} is not a setting of a solver. Leave that --option out.")
        options[name] = value.strip()
    return options


def _print(problem: "Problem", result: "Result", as_json: bool) -> None:
    from mio_cca.report.screen import Screen
    from mio_cca.report.terminal import show_result

    if as_json:
        print_json(result.to_dict())
    else:
        show_result(problem, result, Screen())
