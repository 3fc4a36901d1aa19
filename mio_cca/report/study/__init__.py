"""The report of a study, or of one comparison."""

import os
from collections import Counter

from mio_cca.core.saving import as_path
from mio_cca.report.screen import Screen
from mio_cca.study.batch.rows import Study


def show_study(study: Study, screen: Screen) -> None:
    """Print how each solver's runs ended."""
    ends = Counter((result.solver, str(result.status)) for result in study.results)
    screen.table(["solver", "status", "runs"], [[*key, str(n)] for key, n in ends.items()])


def write_study_report(study: Study, folder: str | os.PathLike[str]) -> None:
    """Write results.csv into the folder."""
    from mio_cca.report import sheets

    path, table = as_path(folder), study.table
    table["selected"] = [" | ".join(map(", ".join, r.selected)) for r in study.results]
    path.mkdir(parents=True, exist_ok=True)
    sheets.write_csv(table, path / "results.csv")
