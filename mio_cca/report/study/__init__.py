"""The report of a study, or of one comparison."""

from mio_cca.report.study.terminal import show_study
from mio_cca.report.study.writing import write_comparison_report, write_study_report

__all__ = ["show_study", "write_comparison_report", "write_study_report"]
