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
    from mio_cca.core.storing import load_result, save_result
    from mio_cca.data.catalogue import list_datasets, load_dataset
    from mio_cca.data.files import read_tables
    from mio_cca.estimators.cca import SparseCCA
    from mio_cca.estimators.ccamm import CCAMM
    from mio_cca.estimators.parkhomenko import Parkhomenko
    from mio_cca.estimators.pca import SparsePCA
    from mio_cca.estimators.pmd import PMD
    from mio_cca.estimators.ridge import CanonicalRidge
    from mio_cca.estimators.sar import SAR
    from mio_cca.estimators.sdr import SparseSDR
    from mio_cca.estimators.spancca import SpanCCA
    from mio_cca.estimators.waaijenborg import Waaijenborg
    from mio_cca.formulations.constants import m_hat, m_per_variable
    from mio_cca.report.page import write_report
    from mio_cca.report.plots import (
        plot_bounds,
        plot_circle,
        plot_loadings,
        plot_path,
        plot_scores,
        plot_weights,
    )
    from mio_cca.report.study import write_study_report
    from mio_cca.report.tree_drawing import draw_tree
    from mio_cca.solvers.formulate import Model, formulate
    from mio_cca.solvers.interface import Solver
    from mio_cca.solvers.registry import register_solver
    from mio_cca.solvers.solve import solve
    from mio_cca.stats.nearest import nearest_correlation
    from mio_cca.stats.simulation import Simulation, simulate
    from mio_cca.study.batch.rows import Study
    from mio_cca.study.batch.runner import load_study, run_study
    from mio_cca.study.bootstrap import bootstrap
    from mio_cca.study.certify import certify
    from mio_cca.study.compare import compare
    from mio_cca.study.components import solve_components
    from mio_cca.study.path import SolutionPath, solve_path
    from mio_cca.study.permutation import PermutationTest, permutation_test
    from mio_cca.study.ranking import best_supports
    from mio_cca.study.validation import CrossValidation, cross_validate
    from mio_cca.study.verify import verify

__version__ = "0.1.0"
__all__ = [
    "CCAMM",
    "PMD",
    "SAR",
    "CanonicalRidge",
    "Certificate",
    "CrossValidation",
    "DataWarning",
    "InputError",
    "Interrupted",
    "InvalidCertificate",
    "Model",
    "Parkhomenko",
    "PermutationTest",
    "Problem",
    "Result",
    "Simulation",
    "SolutionPath",
    "Solver",
    "SolverError",
    "SpanCCA",
    "SparseCCA",
    "SparsePCA",
    "SparseSDR",
    "Status",
    "Study",
    "Verification",
    "Waaijenborg",
    "best_supports",
    "bootstrap",
    "certify",
    "compare",
    "cross_validate",
    "draw_tree",
    "formulate",
    "list_datasets",
    "load_dataset",
    "load_result",
    "load_study",
    "m_hat",
    "m_per_variable",
    "nearest_correlation",
    "permutation_test",
    "plot_bounds",
    "plot_circle",
    "plot_loadings",
    "plot_path",
    "plot_scores",
    "plot_weights",
    "read_tables",
    "register_solver",
    "run_study",
    "save_result",
    "simulate",
    "solve",
    "solve_components",
    "solve_path",
    "verify",
    "write_report",
    "write_study_report",
]

# Imported on first use, so that `import mio_cca` and `mio-cca --help` stay quick.
_HOMES = {
    "CCAMM": "estimators.ccamm",
    "CanonicalRidge": "estimators.ridge",
    "Certificate": "core.certificate",
    "CrossValidation": "study.validation",
    "InvalidCertificate": "certificate.checker",
    "Model": "solvers.formulate",
    "PMD": "estimators.pmd",
    "Parkhomenko": "estimators.parkhomenko",
    "PermutationTest": "study.permutation",
    "Problem": "core.problem",
    "Result": "core.result",
    "SAR": "estimators.sar",
    "Simulation": "stats.simulation",
    "SolutionPath": "study.path",
    "Solver": "solvers.interface",
    "SpanCCA": "estimators.spancca",
    "SparseCCA": "estimators.cca",
    "SparsePCA": "estimators.pca",
    "SparseSDR": "estimators.sdr",
    "Status": "core.result",
    "Study": "study.batch.rows",
    "Verification": "certificate.checker",
    "Waaijenborg": "estimators.waaijenborg",
    "best_supports": "study.ranking",
    "bootstrap": "study.bootstrap",
    "certify": "study.certify",
    "compare": "study.compare",
    "cross_validate": "study.validation",
    "draw_tree": "report.tree_drawing",
    "formulate": "solvers.formulate",
    "list_datasets": "data.catalogue",
    "load_dataset": "data.catalogue",
    "load_result": "core.storing",
    "load_study": "study.batch.runner",
    "m_hat": "formulations.constants",
    "m_per_variable": "formulations.constants",
    "nearest_correlation": "stats.nearest",
    "permutation_test": "study.permutation",
    "plot_bounds": "report.plots",
    "plot_circle": "report.plots",
    "plot_loadings": "report.plots",
    "plot_path": "report.plots",
    "plot_scores": "report.plots",
    "plot_weights": "report.plots",
    "read_tables": "data.files",
    "register_solver": "solvers.registry",
    "run_study": "study.batch.runner",
    "save_result": "core.storing",
    "simulate": "stats.simulation",
    "solve": "solvers.solve",
    "solve_components": "study.components",
    "solve_path": "study.path",
    "verify": "study.verify",
    "write_report": "report.page",
    "write_study_report": "report.study",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mio_cca' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"mio_cca.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
