"""Columns that label the rows instead of measuring them, and pairing two files by those."""

from collections import Counter
from dataclasses import dataclass
from itertools import product

import numpy as np

from mio_cca.data.cells import is_word
from mio_cca.data.header import names_a_label, names_an_id
from mio_cca.data.table import Table
from mio_cca.errors import InputError, first_few

_LEAST_RUN = 4  # shorter runs such as 1, 2, 3 arise by chance
_SUMMARY_ROWS = {"total", "totals", "grand total", "sum", "mean", "average"}


@dataclass(frozen=True)
class IdColumn:
    """A column of row labels."""

    column: int
    labels: list[str]  # "" where the cell is empty

    @property
    def is_counter(self) -> bool:
        """Whether it only counts the rows, from 0 or 1, and so says nothing about the samples."""
        first = self.labels[0]
        return first in ("0", "1") and all(
            label == str(row) for row, label in enumerate(self.labels, start=int(first))
        )

    @property
    def repeated(self) -> list[str]:
        return [label for label, count in Counter(self.labels).items() if count > 1]


def id_column(table: Table, column: int) -> IdColumn:
    """Take a column as row labels, so spelt that 7 and 7.0 match."""
    cells = table.cells[column]
    labels = [
        "" if gap else str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
        for cell, gap in zip(cells.tolist(), cells.isna().tolist(), strict=True)
    ]
    return IdColumn(column, labels)


def find_ids(table: Table) -> list[IdColumn]:
    """Return the columns that one file alone shows to be ids or row counters."""
    rows = len(table.cells)
    found = []
    for j in table.text_columns():
        levels = table.cells[j].dropna().unique()
        if 2 * sum(map(is_word, levels)) <= len(levels):
            if names_an_id(table.name(j)):  # numbers in unusual dress, or with a stray word
                found.append(j)
        elif names_an_id(table.name(j)) or (_could_label(table, j) and len(levels) > 2):
            is_named = table.header is not None and names_a_label(table.header[j])
            # 12% and 5 mg are measurements with a unit, however few of them repeat.
            is_measured = not is_named and all(map(_is_quantity, levels))
            if is_named or (2 * len(levels) > rows and not is_measured):
                found.append(j)
    for j, values in _whole_columns(table).items():
        is_run = rows >= _LEAST_RUN and bool((np.diff(values) == 1).all())
        is_labelled = table.header is not None and names_a_label(table.header[j])
        if (
            names_an_id(table.name(j))
            or (is_run and (j == 0 or values[0] in (0, 1)))
            or (is_labelled and _could_label(table, j) and _nearly_distinct(values))
        ):
            found.append(j)
    ids = [id_column(table, j) for j in sorted(found)]
    for column in ids:
        if column.labels[-1].casefold().rstrip(":") in _SUMMARY_ROWS:
            raise InputError(
                f"{table.source}, line {table.cells.index[-1]} is labelled {column.labels[-1]!r}, "
                "so it seems to summarise the samples. Remove it, or rename it if it is one."
            )
    return ids


def find_shared_ids(x: Table, y: Table) -> list[tuple[int, int]]:
    """Return pairs of columns that are ids only in that both files hold the same integers."""
    in_x, in_y = _distinct_columns(x), _distinct_columns(y)
    by_name = {y.name(j): j for j in in_y} if x.header and y.header else {}
    pairs = {(i, by_name[x.name(i)]) for i in in_x if x.name(i) in by_name}
    if 0 in in_x and 0 in in_y:
        pairs.add((0, 0))

    def is_shared(i: int, j: int) -> bool:
        if any(other != i and values == in_x[i] for other, values in in_x.items()):
            return False  # several columns with the same values are ranks
        return len(in_x[i] & in_y[j]) >= 0.8 * max(len(in_x[i]), len(in_y[j]))

    return sorted(pair for pair in pairs if is_shared(*pair))


def pair_rows(x: Table, y: Table, x_ids: list[IdColumn], y_ids: list[IdColumn]) -> list[int]:
    """Return for each row of x the row of y that holds the same sample, and remark on how."""

    def overlap(a: IdColumn, b: IdColumn) -> int:
        return len(set(a.labels) & set(b.labels))

    def can_join(a: IdColumn, b: IdColumn) -> bool:
        if a.is_counter and b.is_counter:
            return False
        return not (a.is_counter or b.is_counter) or 2 * overlap(a, b) > len(a.labels)

    def merit(pair: tuple[IdColumn, IdColumn]) -> tuple[int, ...]:
        a, b = pair
        return overlap(a, b) > 0, not (a.is_counter or b.is_counter), overlap(a, b)

    pairs = [pair for pair in product(x_ids, y_ids) if can_join(*pair)]
    if not pairs:
        _check_positions(x, y)
        y.remarks.append("rows paired by position")
        return list(range(len(x.cells)))

    a, b = max(pairs, key=merit)
    if a.labels == b.labels:
        repeats = f" (repeated: {first_few(map(repr, a.repeated))})" if a.repeated else ""
        y.remarks.append(f"same ids in the same order{repeats}")
        return list(range(len(x.cells)))
    _check_join(x, y, a, b)
    y.remarks.append(f"rows joined by {y.name(b.column)!r}")
    row_of = {label: row for row, label in enumerate(b.labels)}
    return [row_of[label] for label in a.labels]


def _could_label(table: Table, column: int) -> bool:
    """Whether a column comes first, perhaps after a counter, or is named like a label."""
    if table.header is not None and table.header[column] and names_a_label(table.header[column]):
        return True
    return column == 0 or (column == 1 and id_column(table, 0).is_counter)


def _is_quantity(cell: str) -> bool:
    number, _, unit = cell.strip("$€£<>()%' \u00a0").partition(" ")
    return not is_word(number) and len(unit) <= 5


def _nearly_distinct(values: np.ndarray) -> bool:
    return len(set(values)) >= 0.8 * len(values)


def _whole_columns(table: Table) -> dict[int, np.ndarray]:
    """Return the numeric columns that hold only integers, apart from gaps."""
    numeric = table.cells.drop(columns=table.text_columns())
    values = numeric.to_numpy(float)
    is_whole = ((values == np.round(values)) & np.isfinite(values) | np.isnan(values)).all(axis=0)
    return {int(numeric.columns[i]): values[:, i] for i in np.flatnonzero(is_whole)}


def _distinct_columns(table: Table) -> dict[int, set[float]]:
    if len(table.cells) < _LEAST_RUN:
        return {}
    # Outside the first column a repeat suggests a count, not an id entered twice.
    return {
        j: set(values)
        for j, values in _whole_columns(table).items()
        if values.min() >= 0 and len(set(values)) >= len(values) - (j == 0 and len(values) >= 10)
    }


def _check_positions(x: Table, y: Table) -> None:
    if len(x.cells) != len(y.cells):
        raise InputError(
            f"{x.source} has {len(x.cells):,} rows but {y.source} has {len(y.cells):,}; both must "
            f"hold the same samples, one in each row.{_transposition_hint(x, y)}"
        )
    # An empty row may be a sample with no values. If the files skip different ones, rows shift.
    x_rows, y_rows = (table.cells.index - table.cells.index[0] for table in (x, y))
    if x_rows[-1] == y_rows[-1] and not x_rows.equals(y_rows):
        row = int(np.argmax(x_rows != y_rows))
        table = x if x_rows[row] > y_rows[row] else y
        raise InputError(
            f"{table.source}, line {table.cells.index[row] - 1} is empty where the other file has "
            "a sample, so the rows cannot be paired by position. Remove those samples from both "
            "files, or add a column of ids."
        )


def _check_join(x: Table, y: Table, a: IdColumn, b: IdColumn) -> None:
    for table, ids in ((x, a), (y, b)):
        if "" in ids.labels:
            place = table.place(ids.labels.index(""), ids.column)
            raise InputError(f"{table.source}, {place}: the id is missing. Give the sample one.")
        if ids.repeated:
            raise InputError(
                f"{table.source} repeats the ids {first_few(map(repr, ids.repeated))} in column "
                f"{table.name(ids.column)!r}, so rows cannot be joined. Keep one row per sample."
            )
    unmatched = []
    for table, ids, others in ((x, a, set(b.labels)), (y, b, set(a.labels))):
        if alone := [repr(label) for label in ids.labels if label not in others]:
            column = table.name(ids.column)
            unmatched.append(f"only {table.source} (column {column!r}) has {first_few(alone)}")
    if unmatched:
        raise InputError(
            f"The sample ids do not match: {'; '.join(unmatched)}. Correct the ids, or remove "
            f"those rows.{_transposition_hint(x, y)}"
        )


def _transposition_hint(x: Table, y: Table) -> str:
    def match(names: list[str] | None, others: list[str] | None) -> bool:
        return bool(names and others and 2 * len(set(names) & set(others)) > len(names))

    for table, other in ((x, y), (y, x)):
        if match(table.header, id_column(other, 0).labels):
            return (
                f" The column names of {table.source} match the row labels of {other.source}, "
                "so one of them seems to hold a variable in each row. If so, transpose it."
            )
    same_width = x.cells.shape[1] == y.cells.shape[1]
    if same_width and x.header == y.header and len(x.cells) != len(y.cells):
        return " Their columns agree, so if each row is a variable, transpose both files."
    return ""
