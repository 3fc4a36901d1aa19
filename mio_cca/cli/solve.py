"""`mio-cca solve`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from mio_cca.cli.command import AsJson, print_json, tell
from mio_cca.cli.inputs import Inputs
from mio_cca.cli.limits import CertificateSize, Limits, Settings, parse_settings
from mio_cca.errors import Interrupted

if TYPE_CHECKING:
    from mio_cca.core.problem import Problem
    from mio_cca.core.result import Result


def solve(
    inputs: Inputs,
    *,
    solver: Annotated[
        str, Option("--solver", metavar="NAME", help="One of `mio-cca solvers`.")
    ] = "eigen-bnb",
    option: Settings = None,
    limits: Limits,
    certificate: Annotated[
        Path | None, Option(metavar="FILE", help="Save a proof that `mio-cca verify` checks.")
    ] = None,
    certificate_mb: CertificateSize = 256,
    as_json: AsJson = False,
) -> None:
    """Find the best variables, and a bound on what any could reach.

    For example: mio-cca solve genes.csv lipids.csv -k 3,3
    """
    options = parse_settings(option)
    if certificate is not None:
        inputs.check_output(certificate)
        options |= {"certificate": certificate, "certificate_mb": certificate_mb}
    problem = inputs.load()
    from mio_cca.solvers.solve import solve as run

    try:
        result = run(problem, solver, **asdict(limits), **options)
    except Interrupted as interrupted:
        if interrupted.result is not None:
            _print(problem, interrupted.result, certificate, as_json)
        raise
    _print(problem, result, certificate, as_json)


def _print(problem: "Problem", result: "Result", certificate: Path | None, as_json: bool) -> None:
    from mio_cca.report.screen import Screen
    from mio_cca.report.terminal import show_result

    if as_json:
        print_json(result.to_dict())
    else:
        show_result(problem, result, Screen())
    if result.certificate is not None:
        tell(f"Saved the certificate. To check it: mio-cca verify {certificate}")
