"""The one reader of delimited text. It finds the table and leaves its meaning to the callers."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import pandas as pd
from packaging.version import Version

from mio_cca.data.cells import MISSING, decimal_mark, is_number, is_word, reads_two_ways
from mio_cca.data.header import Head, find_head
from mio_cca.data.records import (
    SPACES,
    Record,
    count_cells,
    find_records,
    find_separator,
    sample,
    split,
)
from mio_cca.data.text import read_lines
from mio_cca.errors import InputError, first_few

_CELLS_TO_JUDGE = 20_000
# Before 3.1, pandas loses the last digits of a number such as 0.000000001234567891 unless told.
_EXACT_FLOATS = (
    {"float_precision": "round_trip"} if Version(pd.__version__) < Version("3.1") else {}
)


@dataclass
class Table:
    """A file's cells, with the remarks that tell the user how they were read.

    `cells` has the file's line numbers as its index and the positions 0, 1, ... as its columns.
    A column is numeric or else stripped text; a gap is NaN in both.
    """

    source: str
    cells: pd.DataFrame
    header: list[str] | None  # "" where a column has no name
    decimal: str | None  # None if the first rows do not show it
    remarks: list[str]

    def name(self, column: int) -> str:
        """Return a column's name, which is V1, V2, ... where the file gives none."""
        return (self.header and self.header[column]) or f"V{column + 1}"

    def place(self, row: int, column: int) -> str:
        """Say where a cell is, for a message."""
        return f"line {self.cells.index[row]}, column {self.name(column)!r}"

    def text_columns(self) -> list[int]:
        """Return the positions of the columns that are not plain numbers."""
        return [j for j, dtype in enumerate(self.cells.dtypes) if dtype.kind not in "iuf"]


def read_table(path: Path, *, square: bool = False) -> Table:
    """Read a delimited text file. `square` says that it should hold a matrix."""
    source = str(path)
    lines, remarks = read_lines(path)
    declared = lines[0].strip('"').removeprefix("sep=")  # Excel's hint
    separator = declared if len(declared) == 1 and "sep=" in lines[0] else None
    records = find_records(["", *lines[1:]] if separator else lines, source)
    if not records:
        raise InputError(f"{source} is empty. It should hold a table of numbers.")
    separator = separator or find_separator(records)
    head = find_head(records, separator, source, square=square)

    body = records[head.start :]
    end = len(body)
    while end and _is_footnote(body[end - 1], separator, head):
        end -= 1
    if skipped := records[: head.titles] + body[end:]:
        plural = "s" * (len(skipped) > 1)
        remarks.append(f"skipped line{plural} {first_few(record.line for record in skipped)}")
    body = body[:end]
    if not body:
        raise InputError(f"{source} has no rows of data. It should hold a table of numbers.")
    if head.names is None:
        remarks.append("no header")
    elif 2 * sum(map(is_number, head.names)) > len(head.names):
        remarks.append(f"the numbers on line {records[head.titles].line} taken as names")

    decimal = _find_decimal(body, separator, source)
    if decimal == ",":
        remarks.append("decimal commas")
    cells = _parse(body, separator, decimal, head, source)
    return _tidy(Table(source, cells, head.names, decimal, remarks))


def _is_footnote(record: Record, separator: str, head: Head) -> bool:
    """Whether a last record is a comment, or a sentence that stands alone under wider rows."""
    cells = [cell for cell in split(record.text, separator) if cell]
    if record.text.startswith("# "):
        return True
    return len(head.numeric) > 1 and len(cells) == 1 and is_word(cells[0]) and " " in cells[0]


def _find_decimal(body: list[Record], separator: str, source: str) -> str | None:
    def cells() -> Iterator[tuple[int, str]]:
        pairs = ((r.line, cell) for r in sample(body) for cell in split(r.text, separator))
        return islice(pairs, _CELLS_TO_JUDGE)

    decimal = decimal_mark(cell for _, cell in cells())
    if decimal is None and separator == ";":
        # Where semicolons are the custom, so are points between thousands: 987 beside 1.234.
        doubtful = [(line, cell) for line, cell in cells() if "." in cell and reads_two_ways(cell)]
        if doubtful and sum(cell.isdigit() and len(cell) == 3 for _, cell in cells()) > 1:
            line, cell = doubtful[0]
            raise InputError(
                f"{source}, line {line}: the point in {cell!r} could mark decimals or thousands. "
                "Save the file without thousands separators, with commas between the cells."
            )
    return decimal


def _parse(
    body: list[Record], separator: str, decimal: str | None, head: Head, source: str
) -> pd.DataFrame:
    """Check every record's length, which pandas would silently mend, and then parse them all."""
    width = max(head.width, len(head.names or ()))
    # Some programs leave out empty cells at the end of a row. That is harmless after the numbers.
    least = head.width if separator == SPACES else max(head.numeric, default=0) + 1
    longest = width
    for record in body:
        count = count_cells(record.text, separator)
        if count < least or (count > width and any(split(record.text, separator)[width:])):
            raise InputError(
                f"{source}, line {record.line} has {count} cell{'s' * (count > 1)}, but the table "
                f"has {width} columns. Complete or remove the line; text that contains the "
                "separator needs quotation marks."
            )
        longest = max(longest, count)
    try:
        cells = pd.read_csv(
            io.BytesIO("\n".join(record.text for record in body).encode()),
            sep=r"\s+" if separator == SPACES else separator,
            engine="c",
            header=None,
            names=range(longest),
            decimal=decimal if decimal and decimal != separator else ".",
            skipinitialspace=True,
            na_values=MISSING,
            keep_default_na=False,
            low_memory=False,
            **_EXACT_FLOATS,
        )
    except pd.errors.ParserError:
        cells = None
    if cells is None or len(cells) != len(body):
        raise InputError(f"{source} has unbalanced quotation marks. Close them or remove them.")
    cells.index = [record.line for record in body]
    return cells.iloc[:, :width]


def _tidy(table: Table) -> Table:
    """Strip the text columns, and drop the columns that hold nothing."""
    for column in table.text_columns():
        text = table.cells[column].astype(object).map(str, na_action="ignore").str.strip()
        table.cells[column] = text.mask(text.isin(MISSING)).astype(object)
    empty = table.cells.isna().to_numpy().all(axis=0)
    if empty.all():
        raise InputError(f"{table.source} has only empty cells. It should hold a table of numbers.")
    if table.header is not None:
        named = [name for name, gone in zip(table.header, empty, strict=True) if gone and name]
        if named:
            table.remarks.append(f"skipped empty {first_few(map(repr, named))}")
        table.header = [name for name, gone in zip(table.header, empty, strict=True) if not gone]
    if empty.any():
        table.cells = table.cells.loc[:, ~empty].set_axis(range((~empty).sum()), axis=1)
    return table
