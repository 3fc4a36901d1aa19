"""Pairing the rows of two files, by their ids or else by position."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
import pandas as pd

from mio_cca.data.ids import IdColumn
from mio_cca.data.orientation import hint_from_pair
from mio_cca.data.table import Table
from mio_cca.errors import InputError, first_few


def pair_rows(
    x: Table, y: Table, x_ids: list[IdColumn], y_ids: list[IdColumn]
) -> tuple[list[int], pd.Index]:
    """Return for each row of x the row of y that holds the same sample, and the samples' index."""
    rows = len(x.cells)

    def hint() -> str:
        counts = [x.cells.shape[1] - len(x_ids), y.cells.shape[1] - len(y_ids)]
        return hint_from_pair(x, y, counts)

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
        _check_positions(x, y, hint)
        y.remarks.append("rows paired by position")
        candidates = [(x, ids) for ids in x_ids] + [(y, ids) for ids in y_ids]
        return list(range(rows)), sample_index(candidates, rows)

    a, b = max(pairs, key=merit)
    index = sample_index([(x, a)], rows)
    if a.labels == b.labels:
        repeats = f" (repeated: {first_few(map(repr, a.repeated))})" if a.repeated else ""
        y.remarks.append(f"same ids in the same order{repeats}")
        return list(range(rows)), index
    _check_join(x, y, a, b, hint)
    name = y.header and y.header[b.column]
    y.remarks.append(f"rows joined by {repr(name) if name else 'id'}")
    row_of = {label: row for row, label in enumerate(b.labels)}
    return [row_of[label] for label in a.labels], index


def sample_index(candidates: Sequence[tuple[Table, IdColumn]], rows: int) -> pd.Index:
    """Return the most telling ids as text in a named index, or else an unnamed 0, 1, ..."""
    if not candidates:
        return pd.RangeIndex(rows)
    table, ids = min(candidates, key=lambda pair: (pair[1].is_counter, bool(pair[1].repeated)))
    name = (table.header and table.header[ids.column]) or "id"
    return pd.Index(table.spellings.get(ids.column, ids.labels), name=name)


def _check_positions(x: Table, y: Table, hint: Callable[[], str]) -> None:
    if len(x.cells) != len(y.cells):
        raise InputError(
            f"{x.source} has {len(x.cells):,} rows but {y.source} has {len(y.cells):,}; both must "
            f"hold the same samples, one in each row.{hint()}"
        )
    # An empty row may be a sample with no values. If the files skip different ones, rows shift.
    x_rows, y_rows = (table.cells.index - table.cells.index[0] for table in (x, y))
    if x_rows[-1] == y_rows[-1] and not x_rows.equals(y_rows):
        row = int(np.argmax(x_rows != y_rows))
        table = x if x_rows[row] > y_rows[row] else y
        raise InputError(
            f"{table.source}, {table.row_place(row, -1)} is empty where the other file has "
            "a sample, so the rows cannot be paired by position. Remove those samples from both "
            "files, or add a column of ids."
        )


def _check_join(x: Table, y: Table, a: IdColumn, b: IdColumn, hint: Callable[[], str]) -> None:
    for table, ids in ((x, a), (y, b)):
        if "" in ids.labels:
            place = table.place(ids.labels.index(""), ids.column)
            raise InputError(f"{table.source}, {place}: the id is missing. Give the sample one.")
        if ids.repeated:
            raise InputError(
                f"{table.source} repeats the ids {first_few(map(repr, ids.repeated))} in column "
                f"{table.name(ids.column)!r}, so rows cannot be joined. Keep one row per sample."
                + hint()
            )
    unmatched = []
    for table, ids, others in ((x, a, set(b.labels)), (y, b, set(a.labels))):
        if alone := [repr(label) for label in ids.labels if label not in others]:
            column = table.name(ids.column)
            unmatched.append(f"only {table.source} (column {column!r}) has {first_few(alone)}")
    if unmatched:
        raise InputError(
            f"The sample ids do not match: {'; '.join(unmatched)}. Correct the ids, or remove "
            f"those rows.{hint()}"
        )
