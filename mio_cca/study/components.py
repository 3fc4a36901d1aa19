"""Several components, one after another."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mio_cca.core.inputs import whole_number
from mio_cca.core.problem import Problem, Sparsity, check_problem
from mio_cca.core.result import Result
from mio_cca.core.saving import as_path, check_writable, numbered, with_own_checkpoint
from mio_cca.errors import InputError, Interrupted, first_few
from mio_cca.solvers.registry import DEFAULT, find_solver
from mio_cca.solvers.solve import solve
from mio_cca.study.path import check_criterion, solve_path
from mio_cca.study.resampling import was_stopped


def solve_components(
    problem: Problem,
    n_components: int | None = None,
    solver: str = DEFAULT,
    *,
    ks: Sequence[Sparsity] | None = None,
    deflation: str = "yan-chen",
    criterion: str | None = None,
    certificate: bool | str | os.PathLike[str] | None = None,
    **options: Any,
) -> list[Result]:
    """Solve, deflate and solve again. Return a result for each component, in that order.

    `ks` gives each component its own k. With `criterion`, "aic" or "bic", each k is an upper
    limit and the criterion picks below it. The other arguments are those of `solve`, and its
    limits apply to each solve.
    """
    sizes = check_sequence(problem, n_components, ks, deflation, criterion)
    if len(sizes) > 1 and deflation == "watanabe" and not problem.ridge:
        find_solver(solver).check_singular(
            "The deflation 'watanabe' makes B singular", "Use the deflation 'yan-chen', or set"
        )
    results: list[Result] = []
    for k in sizes:
        if results:
            problem = problem.deflate(results[-1], deflation)
        proof = numbered(certificate, len(results) + 1)
        own = with_own_checkpoint(options, len(results) + 1)
        try:
            results.append(_one(problem.with_k(k), solver, criterion, proof, own))
        except Interrupted as stop:
            raise Interrupted(stop.result, [*results, stop.result]) from None
        options.pop("start", None)
    return results


def check_sequence(
    problem: Problem,
    count: int | None,
    ks: Sequence[Sparsity] | None = None,
    deflation: str = "yan-chen",
    criterion: str | None = None,
) -> list[Any]:
    """Refuse a request that cannot be met, and return each component's k."""
    from mio_cca.core.deflation import check_method

    check_problem(problem)
    check_method(problem, deflation)
    if criterion is not None:
        check_criterion(problem, criterion)
    if ks is not None and not isinstance(ks, Sequence):
        raise InputError("ks must list a k for each component, such as [3, 4] or [(3, 3), (2, 2)].")
    count = whole_number(len(ks or "1") if count is None else count, "n_components", least=1)
    if ks is not None and len(ks) != count:
        raise InputError(f"ks has {len(ks)} entries for {count} component(s); give one for each.")
    if count > (most := min(map(len, problem._pencil.views))):
        raise InputError(f"These variables hold at most {most} component(s), not {count}.")
    return [problem.with_k(k).k for k in ks or [problem.k] * count]


def _one(
    problem: Problem, solver: str, criterion: str | None, proof: Any, options: dict[str, Any]
) -> Result:
    if criterion is None:
        return solve(problem, solver, certificate=proof, **options)
    path = None if proof is None or isinstance(proof, bool) else as_path(proof)
    if path:
        check_writable(path)
    tried = solve_path(problem, None, solver, certificate=bool(proof), **options)
    result = tried.choose(criterion)
    if stopped := [k for k, r in zip(tried.ks, tried.results, strict=True) if was_stopped(r)]:
        note = f"A limit stopped the solve at k = {first_few(stopped)}, so another k may be better."
        details = result.details | {"stopped_ks": stopped}
        result = replace(result, notes=(*result.notes, note), details=details)
    if path and result.certificate:
        result.certificate.save(path)
    return result
