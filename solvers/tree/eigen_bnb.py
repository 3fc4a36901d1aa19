"""The eigen-bound branch and bound."""

from dataclasses import dataclass
from typing import Literal

from mio_cca.core.pencil import MAX_DENSE
from mio_cca.core.problem import Problem
from mio_cca.errors import InputError
from mio_cca.solvers.interface import Solver
from mio_cca.solvers.run import Run

MAX_TREE_BYTES = 4 * 2**30


@dataclass(frozen=True)
class TreeSettings:
    heuristic: bool = True  # Whether greedy and swap searches supply incumbents.
    branch_on: Literal["auto", "x", "y"] = "auto"


class EigenBnb(Solver):
    name = "eigen-bnb"
    summary = "Branch and bound by Cholesky tests of tB - A; the fastest exact solver"
    exact = gives_bound = bounds_root = certifies = True
    Settings = TreeSettings

    def check(self, problem: Problem, settings: TreeSettings) -> None:
        pencil = problem._pencil
        if settings.branch_on == "y" and len(pencil.views) == 1:
            raise InputError("This problem has one view, so branch_on must be 'auto' or 'x'.")
        needed = 8 * sum((pencil.size - depth) ** 2 for depth in range(sum(pencil.k)))
        if pencil.size > MAX_DENSE or needed > MAX_TREE_BYTES:
            raise InputError(
                f"eigen-bnb keeps a matrix per level of its tree, which for {pencil.size:,} "
                f"variables and k = {pencil.k} takes {needed / 2**30:,.1f} GB; its limits are "
                f"{MAX_TREE_BYTES // 2**30} GB and {MAX_DENSE:,} variables. "
                "Use 'swap' or 'stepwise', or screen the variables first."
            )

    def prepare(self) -> None:
        from mio_cca.solvers.tree import ladder, tree  # noqa: F401  Importing is off the clock.

        tree.prepare()

    def search(self, run: Run) -> None:
        from mio_cca.solvers.tree.ladder import Ladder

        run.route, run.nodes = "tree", 0
        Ladder(run).descend()
