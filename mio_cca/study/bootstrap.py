"""How often each variable is selected when the samples are drawn again."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from mio_cca.core.inputs import whole_number
from mio_cca.core.problem import Problem
from mio_cca.errors import InputError
from mio_cca.solvers.registry import DEFAULT
from mio_cca.solvers.solve import solve
from mio_cca.study import resampling

if TYPE_CHECKING:
    import pandas as pd


def bootstrap(
    problem: Problem,
    resamples: int = 100,
    solver: str = DEFAULT,
    *,
    seed: int = 0,
    jobs: int = 1,
    progress: bool | None = None,
    **options: Any,
) -> "pd.DataFrame":
    """Solve again on rows drawn with replacement, and return a row for each variable.

    The columns are `view`, `variable`, `frequency`, and `selected` (on the real data); each view
    is in order of frequency. `options` are those of `solve`, for each single solve.
    """
    import pandas as pd

    resampling.check_resamplable(problem, "The bootstrap", options)
    count = whole_number(resamples, "resamples", least=1)
    options |= {"seed": seed}
    result = solve(problem, solver, progress=progress, **options)
    task = partial(_draw, problem, solver, options)
    seeds = np.random.SeedSequence(seed).spawn(count)
    outcomes = resampling.each(task, seeds, jobs, progress, "Resamples")
    supports, constant, stopped = zip(*outcomes, strict=True)
    resampling.warn_of(constant, sum(stopped), "resamples")
    parts = []
    for g, names in enumerate(problem.names):
        counts = np.bincount(np.concatenate([each[g] for each in supports]), minlength=len(names))
        table = pd.DataFrame({"view": "xy"[g], "variable": names, "frequency": counts / count})
        table["selected"] = table.index.isin(result.support[g])
        parts.append(table.sort_values("frequency", ascending=False, kind="stable"))
    return pd.concat(parts, ignore_index=True)


def _draw(
    problem: Problem, solver: str, options: dict[str, Any], seed: Any
) -> tuple[Any, list[str], bool]:
    n = problem.n_samples or 0
    try:
        part = resampling.on_rows(problem, np.random.default_rng(seed).integers(n, size=n))
    except InputError as error:
        raise InputError(f"In one resample: {error} The bootstrap needs more samples.") from None
    result = solve(part, solver, progress=False, **options)
    return result.support, resampling.newly_constant(problem, part), resampling.was_stopped(result)
