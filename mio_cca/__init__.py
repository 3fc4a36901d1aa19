"""Exact sparse CCA and sparse generalized eigenvalue problems, and fair comparisons of solvers.

The public interface is the names in `__all__`. Submodules are private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mio_cca.errors import DataWarning, InputError, Interrupted, SolverError

if TYPE_CHECKING:
    from mio_cca.certificate.checker import InvalidCertificate, Verification
    from mio_cca.core.certificate import Certificate
    from mio_cca.core.problem import Problem
    from mio_cca.core.result import Result, Status
    from mio_cca.data.catalogue import list_datasets, load_dataset
    from mio_cca.formulations.constants import m_hat, m_per_variable
    from mio_cca.report.tree_drawing import draw_tree
    from mio_cca.solvers.formulate import Model, formulate
    from mio_cca.solvers.solve import solve
    from mio_cca.stats.simulation import Simulation, simulate
    from mio_cca.study.certify import certify
    from mio_cca.study.compare import compare
    from mio_cca.study.components import solve_components
    from mio_cca.study.path import SolutionPath, solve_path
    from mio_cca.study.ranking import best_supports
    from mio_cca.study.verify import verify

__version__ = "0.1.0"
__all__ = [
    "Certificate",
    "DataWarning",
    "InputError",
    "Interrupted",
    "InvalidCertificate",
    "Model",
    "Problem",
    "Result",
    "Simulation",
    "SolutionPath",
    "SolverError",
    "Status",
    "Verification",
    "best_supports",
    "certify",
    "compare",
    "draw_tree",
    "formulate",
    "list_datasets",
    "load_dataset",
    "m_hat",
    "m_per_variable",
    "simulate",
    "solve",
    "solve_components",
    "solve_path",
    "verify",
]

# Imported on first use, so that `import mio_cca` and `mio-cca --help` stay quick.
_HOMES = {
    "Certificate": "core.certificate",
    "InvalidCertificate": "certificate.checker",
    "Model": "solvers.formulate",
    "Problem": "core.problem",
    "Result": "core.result",
    "Simulation": "stats.simulation",
    "SolutionPath": "study.path",
    "Status": "core.result",
    "Verification": "certificate.checker",
    "best_supports": "study.ranking",
    "certify": "study.certify",
    "compare": "study.compare",
    "draw_tree": "report.tree_drawing",
    "formulate": "solvers.formulate",
    "list_datasets": "data.catalogue",
    "load_dataset": "data.catalogue",
    "m_hat": "formulations.constants",
    "m_per_variable": "formulations.constants",
    "simulate": "stats.simulation",
    "solve": "solvers.solve",
    "solve_components": "study.components",
    "solve_path": "study.path",
    "verify": "study.verify",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mio_cca' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"mio_cca.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
