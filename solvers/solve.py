"""`solve`, and checking a request."""

import os
from dataclasses import replace
from typing import Any

from mio_cca.core.columns import to_variables
from mio_cca.core.options import Limits, parse_settings
from mio_cca.core.problem import Problem, check_problem
from mio_cca.core.result import Result
from mio_cca.core.saving import as_path, check_writable
from mio_cca.errors import InputError, Interrupted
from mio_cca.solvers.job import Job
from mio_cca.solvers.recording import DEFAULT_MEGABYTES, most_nodes
from mio_cca.solvers.registry import DEFAULT, find_solver, options_in


def solve(
    problem: Problem,
    solver: str = DEFAULT,
    *,
    time_limit: float | None = None,
    node_limit: int | None = None,
    gap: float | None = None,
    threads: int = 1,
    seed: int = 0,
    start: Any = None,
    certificate: bool | str | os.PathLike[str] | None = None,
    certificate_mb: float = DEFAULT_MEGABYTES,
    progress: bool | None = None,
    **options: Any,
) -> Result:
    """Solve a problem with the named solver.

    A limit raises nothing: the result holds the best support so far and, from an exact solver,
    a valid bound. `gap` is relative, and defaults to 1e-8, or 1e-4 for back ends. `start` is a
    known support, as one list of columns per view. `options` are the solver's own.
    `certificate=True` records a proof as `result.certificate`, and a path also saves it.
    Ctrl-C raises `Interrupted`, which carries the result so far.
    """
    limits = {"time_limit": time_limit, "node_limit": node_limit, "gap": gap, "threads": threads}
    job = make_job(problem, solver, seed=seed, start=start, **limits, **options)
    path = None if certificate is None or isinstance(certificate, bool) else as_path(certificate)
    if path is not None:
        check_writable(path)
        checkpoint = getattr(job.settings, "checkpoint", None)
        if checkpoint is not None and as_path(checkpoint).resolve() == path.resolve():
            raise InputError(f"{path} is named as certificate and as checkpoint. Name two files.")
    if certificate:
        job = replace(job, record=most_nodes(problem, certificate_mb))
    try:
        result = job.carry_out(progress)
    except Interrupted as stop:
        if path and stop.result.certificate:
            stop.result.certificate.save(path)
        raise
    if path and result.certificate:
        result.certificate.save(path)
    return result


def make_job(problem: Problem, solver: str, **arguments: Any) -> Job:
    """Check a solver's name, and the limits, `start` and options of `solve`."""
    check_problem(problem)
    chosen, take = find_solver(solver), arguments.pop
    gap, start = take("gap", None), take("start", None)
    limits = Limits.checked(
        take("time_limit", None),
        take("node_limit", None),
        chosen.default_gap if gap is None else gap,
        take("threads", 1),
        take("seed", 0),
    )
    return Job(
        problem,
        chosen,
        limits,
        parse_settings(chosen.Settings, options_in(solver) | arguments, chosen.name),
        None if start is None else to_variables(problem, start, "start"),
        label=solver.strip() if options_in(solver) else None,
    )
