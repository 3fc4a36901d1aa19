"""Tables with one sample in each row, as one data frame per view."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from mio_cca.data.cells import is_word
from mio_cca.data.columns import find_columns, to_frame
from mio_cca.data.ids import IdColumn, find_ids, find_shared_ids, id_column, pair_rows
from mio_cca.data.table import Table, read_table
from mio_cca.errors import InputError, first_few

Names = Sequence[str] | None  # None stands for every column that is not an id


def read_one_file(
    path: Path, views: Sequence[Names], tell: Callable[[str], None]
) -> list[pd.DataFrame]:
    """Return a frame for each view's columns, and `tell` in one line what was read."""
    table = read_table(path)
    ids = find_ids(table)
    frames = [_view(table, names, ids) for names in views]
    _refuse_matrix(table, ids)
    for column in ids:
        if column.repeated:
            table.remarks.append(f"repeated ids: {first_few(map(repr, column.repeated))}")
    tell(_describe(table, frames, ids, views))
    return frames


def read_two_files(
    paths: Sequence[Path],
    views: Sequence[Names],
    tell: Callable[[str], None],
    *,
    classes: bool = False,
) -> list[pd.DataFrame]:
    """Return a frame for each file with their rows paired, and `tell` what was read.

    With `classes`, the second is one column that may hold text.
    """
    tables = [read_table(path) for path in paths]
    ids = [find_ids(table) for table in tables]
    # Ids that both files declare must not be overruled by columns that merely look like ids.
    are_labelled = all(any(not column.is_counter for column in known) for known in ids)
    for pair in [] if are_labelled else find_shared_ids(*tables):
        for table, known, names, column in zip(tables, ids, views, pair, strict=True):
            is_wanted = table.name(column) in (names or ())
            if not is_wanted and all(other.column != column for other in known):
                known.append(id_column(table, column))
    second = _response if classes else _view
    frames = [_view(tables[0], views[0], ids[0]), second(tables[1], views[1], ids[1])]
    order = pair_rows(tables[0], tables[1], ids[0], ids[1])
    frames[1] = frames[1].iloc[order].reset_index(drop=True)
    for table, frame, known, names in zip(tables, frames, ids, views, strict=True):
        _refuse_matrix(table, known)
        tell(_describe(table, [frame], known, [names]))
    return frames


def read_with_response(
    paths: Sequence[Path], x: Names, y: Names, tell: Callable[[str], None]
) -> list[pd.DataFrame]:
    """Return the predictors, and a response that is a column of the same file or of a second."""
    if len(paths) == 2:
        return read_two_files(paths, [x, y], tell, classes=True)
    if y is None:
        raise InputError(f"Name the response among the columns of {paths[0]} with --y.")
    if set(y) & set(x or ()):
        raise InputError(f"{y[0]!r} is in both --x and --y. Keep the response out of --x.")
    table = read_table(paths[0])
    ids = find_ids(table)
    response = _response(table, y, ids)
    others = [name for j in _variables(table, ids) if (name := table.name(j)) not in response]
    frames = [_view(table, x or others, ids), response]
    tell(_describe(table, frames, ids, [x, y]))
    return frames


def _response(table: Table, names: Names, ids: list[IdColumn]) -> pd.DataFrame:
    every_name = [table.name(j) for j in table.cells.columns]
    columns = find_columns(every_name, names, table.source) if names else _variables(table, ids)
    if len(columns) != 1:
        raise InputError(
            f"The response must be one column of {table.source}. Name it with --y; the columns "
            f"are {first_few(map(repr, every_name), 12)}."
        )
    cells = table.cells[columns[0]]
    levels = cells.dropna().unique() if columns[0] in table.text_columns() else []
    if 2 * sum(map(is_word, levels)) <= len(levels):
        return to_frame(table, columns)
    if cells.isna().any():
        place = table.place(int(cells.isna().to_numpy().argmax()), columns[0])
        raise InputError(f"{table.source}: the response is missing at {place}. Remove that row.")
    table.remarks.append(f"{len(levels)} classes in {every_name[columns[0]]!r}")
    return pd.DataFrame({every_name[columns[0]]: cells.to_numpy(object)})


def _view(table: Table, names: Names, ids: list[IdColumn]) -> pd.DataFrame:
    if names is not None:
        every_name = [table.name(j) for j in table.cells.columns]
        return to_frame(table, find_columns(every_name, names, table.source))
    columns = _variables(table, ids)
    if not columns:
        raise InputError(
            f"{table.source} has no variables, only labels such as {ids[0].labels[0]!r}. It should "
            "hold columns of numbers, separated by commas, semicolons, tabs or spaces."
        )
    return to_frame(table, columns)


def _variables(table: Table, ids: list[IdColumn]) -> list[int]:
    labels = {column.column for column in ids}
    return [j for j in table.cells.columns if j not in labels]


def _refuse_matrix(table: Table, ids: list[IdColumn]) -> None:
    columns = _variables(table, ids)
    if len(columns) == len(table.cells) > 2 and not set(columns) & set(table.text_columns()):
        values = table.cells[columns].to_numpy(float)
        if np.allclose(values, values.T, rtol=1e-6, atol=0):
            raise InputError(
                f"{table.source} is square and symmetric, so it seems to hold a matrix and not "
                "samples. Run again with --matrix."
            )


def _describe(
    table: Table, frames: list[pd.DataFrame], ids: list[IdColumn], views: Sequence[Names]
) -> str:
    counts = " + ".join(f"{frame.shape[1]:,}" for frame in frames)
    parts = [f"{len(table.cells):,} samples x {counts} variable{'s' * (counts != '1')}"]
    wanted = {name for names in views for name in names or ()}
    for column in ids:
        if (name := table.name(column.column)) not in wanted:
            what = "row counter" if column.is_counter else "id column"
            is_named = table.header and table.header[column.column]
            label = repr(name) if is_named else f"(column {column.column + 1})"
            parts.append(f"{what} {label} not fitted")
    return f"Read {table.source}: {'; '.join(parts + table.remarks)}"
