"""From a table's columns to named, finite numbers."""

import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from mio_cca.data.cells import decimal_mark, is_number, reads_two_ways, to_number
from mio_cca.data.table import Table
from mio_cca.errors import DataWarning, InputError, did_you_mean, first_few

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE = re.compile(rf"\d\d?-{_MONTH}(-\d+)?|\d{{4}}-\d\d-\d\d( 00:00:00)?|\d+/\d+/\d+", re.I)


def find_columns(names: Sequence[str], wanted: Sequence[str], source: str) -> list[int]:
    """Return the positions of the wanted names, in the order asked for."""
    wanted = [unicodedata.normalize("NFC", name) for name in wanted]
    if repeated := _repeated(wanted):
        raise InputError(f"{first_few(map(repr, repeated))} is listed twice. List it once.")
    position = {name: j for j, name in enumerate(names)}
    for name in wanted:
        if name not in position:
            raise InputError(
                f"{source} has no column {name!r}.{did_you_mean(name, names)} "
                f"Its columns are {first_few(map(repr, names), 12)}."
            )
    asked = set(wanted)
    refuse_repeated_names([name for name in names if name in asked], source)
    return [position[name] for name in wanted]


def refuse_repeated_names(names: Sequence[str], source: str) -> None:
    """Raise unless every name occurs once, since results are reported by name."""
    if repeated := _repeated(names):
        raise InputError(
            f"{source} has more than one column named {first_few(map(repr, repeated))}. "
            "Give each its own name."
        )


def to_frame(table: Table, columns: Sequence[int], *, code_text: bool = True) -> pd.DataFrame:
    """Return these columns as finite floats under their names, or say which cell prevents it."""
    names = [table.name(j) for j in columns]
    refuse_repeated_names(names, table.source)
    _warn_of_dates(names, table.source)
    text = set(table.text_columns())
    plain = [i for i, j in enumerate(columns) if j not in text]
    values = np.empty((len(table.cells), len(columns)))
    values[:, plain] = table.cells[[columns[i] for i in plain]].to_numpy(float)

    faults, coded = [], []
    for i, j in enumerate(columns):
        if j not in text:
            continue
        cells = table.cells[j]
        levels = list(cells.dropna().unique())
        if code_text and _is_two_level(levels):
            zero, one = sorted(levels, key=str.casefold)
            numbers: dict[str, float | None] = {zero: 0.0, one: 1.0}
            coded.append(f"{names[i]} (1 = {one})")
        else:
            numbers = _read_numbers(table, j, levels)
        if words := [level for level in levels if numbers[level] is None]:
            fault = f"{words[0]!r} at {table.place(list(cells).index(words[0]), j)}"
            others = f" (also {first_few(map(repr, words[1:]), 3)})" if words[1:] else ""
            faults.append(fault + others)
        else:
            values[:, i] = cells.map(numbers).to_numpy(float)
    if faults:
        raise InputError(
            f"{table.source} has text where numbers are needed: {_places(faults)}. Correct the "
            "cell, or leave the column out."
            + " Only text with exactly two levels is coded 0/1."
            * code_text
        )
    _refuse_gaps(table, columns, values)
    if coded:
        table.remarks.append(f"coded 0/1: {first_few(coded, 20)}")
    return pd.DataFrame(values, columns=names)


def _repeated(names: Sequence[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]


def _places(places: list[str], limit: int = 3) -> str:
    more = f"; and {len(places) - limit:,} more columns" if len(places) > limit else ""
    return "; ".join(places[:limit]) + more


def _is_two_level(levels: list[str]) -> bool:
    """Neither 0 with <0.01 nor yes with Yes is a two-level variable."""
    distinct = {level.casefold() for level in levels}
    return len(levels) == len(distinct) == 2 and not any(map(is_number, levels))


def _read_numbers(table: Table, column: int, levels: list[str]) -> dict[str, float | None]:
    """Read numbers that the bulk parser left as text, such as 1,234.5."""
    decimal = decimal_mark(levels) or table.decimal
    if decimal is None and (doubtful := next(filter(reads_two_ways, levels), None)):
        row = list(table.cells[column]).index(doubtful)
        raise InputError(
            f"{table.source}, {table.place(row, column)}: the mark in {doubtful!r} could stand "
            "for decimals or for thousands. Save the file with decimal points and without "
            "thousands separators."
        )
    return {level: to_number(level, decimal or ".") for level in levels}


def _refuse_gaps(table: Table, columns: Sequence[int], values: np.ndarray) -> None:
    gaps = np.argwhere(~np.isfinite(values))
    if len(gaps):
        places = "; ".join(table.place(row, columns[i]) for row, i in gaps[:3])
        count = "1 cell is" if len(gaps) == 1 else f"{len(gaps):,} cells are"
        raise InputError(
            f"{table.source}: {count} missing or infinite, {'first ' * (len(gaps) > 3)}at "
            f"{places}. Fill in the values, or remove those samples or variables."
        )


def _warn_of_dates(names: list[str], source: str) -> None:
    dates = [name for name in names if _DATE.fullmatch(name)]
    if 0 < len(dates) < len(names):
        warnings.warn(
            f"{source} has column names that look like dates: {first_few(dates)}. A spreadsheet "
            "may have changed them, as it turns SEPT2 into 2-Sep.",
            DataWarning,
            stacklevel=2,
        )
