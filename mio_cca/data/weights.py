"""Files of weights, as PMA, mixOmics or a spreadsheet write them."""

import unicodedata
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from mio_cca.data.cells import MISSING, decimal_mark, is_number, to_number
from mio_cca.data.records import find_records, find_separator, split
from mio_cca.data.text import read_lines
from mio_cca.errors import InputError, did_you_mean, first_few

Names = Sequence[Sequence[str]]
_VIEWS = {"x": 0, "y": 1}


def read_weights(
    paths: Sequence[Path], names: Names, column: str | None, tell: Callable[[str], None]
) -> list[np.ndarray]:
    """Return a weight for each of `names`, from one file for all views or from a file for each."""
    if len(paths) == 1:
        return _read(paths[0], names, column, tell)
    if len(paths) != len(names):
        raise InputError(
            f"Got {len(paths)} files of weights for {len(names)} view(s). Give one file, or one "
            "for each view."
        )
    return [_read(path, [own], column, tell)[0] for path, own in zip(paths, names, strict=True)]


def _read(
    path: Path, names: Names, column: str | None, tell: Callable[[str], None]
) -> list[np.ndarray]:
    header, lines, rows = _rows(path, {name for view in names for name in view})
    columns = list(zip(*rows, strict=True))
    view_column = next((j for j, name in enumerate(header) if name.lower() == "view"), None)
    others = [j for j in range(len(columns)) if j != view_column]
    label_column = others[0] if len(others) > 1 and _are_labels(columns[others[0]], names) else None
    counts = tuple(str(i + 1) for i in range(len(rows))), tuple(map(str, range(len(rows))))
    if label_column is not None or (len(others) > 1 and columns[others[0]] in counts):
        others = others[1:]
    chosen = _choose(path, header, others, column)
    decimal = decimal_mark(columns[chosen]) or "."
    values = [to_number(cell, decimal) for cell in columns[chosen]]
    for line, cell, value in zip(lines, columns[chosen], values, strict=True):
        if value is None or not np.isfinite(value):
            raise InputError(f"{path}, line {line}: the weight {cell!r} is not a number. Mend it.")
    which = f" from column {header[chosen] or chosen + 1!r}" * (len(others) > 1)
    how = "in the order of the columns" if label_column is None else "by name"
    tell(f"Read {path}: {len(values):,} weights{which}, {how}")
    if label_column is None:
        if len(values) != sum(map(len, names)):
            raise InputError(
                f"{path} has {len(values)} weights without names, for {sum(map(len, names))} "
                "variables. Give every variable a weight, or put names in the first column."
            )
        return np.split(np.array(values), np.cumsum([len(view) for view in names])[:-1])
    views = [""] * len(rows) if view_column is None or len(names) == 1 else columns[view_column]
    weights = [np.full(len(view), np.nan) for view in names]
    positions = [{name: j for j, name in enumerate(view)} for view in names]
    for line, name, view, value in zip(lines, columns[label_column], views, values, strict=True):
        g = _view_of(name, view, positions, f"{path}, line {line}")
        if not np.isnan(weights[g][positions[g][name]]):
            raise InputError(f"{path}, line {line} repeats {name!r}. Keep one component's weights.")
        weights[g][positions[g][name]] = value
    return [np.nan_to_num(part) for part in weights]


def _rows(path: Path, known: set[str]) -> tuple[list[str], list[int], list[list[str]]]:
    """Return the header, with "" for each missing name, and the rows with their line numbers."""
    records = find_records(read_lines(path)[0], str(path))
    if not records:
        raise InputError(f"{path} is empty. It should hold a weight on each line.")
    separator = find_separator(records)
    rows = [[unicodedata.normalize("NFC", c) for c in split(r.text, separator)] for r in records]
    first = next((i for i, row in enumerate(rows) if any(map(is_number, row))), len(rows))
    if first < len(rows) - 1 and rows[first][0] == "" != rows[first + 1][0]:
        first += 1  # pandas numbers an unnamed column.
    first = next(
        (i for i in range(first) if rows[i][0] in known and (i or _has_gap(rows[i]))), first
    )
    if first == len(rows):
        raise InputError(f"{path} holds no numbers. It should hold a weight on each line.")
    body, lines = rows[first:], [record.line for record in records[first:]]
    used = [j for j in range(max(map(len, body))) if any(row[j:] and row[j] for row in body)]
    header = rows[first - 1] if first else []
    header = [""] * (used[-1] + 1 - len(header)) + header  # R leaves out the first name.
    padded = [row + [""] * (used[-1] + 1) for row in body]
    return [header[j] for j in used], lines, [[row[j] for j in used] for row in padded]


def _has_gap(row: list[str]) -> bool:
    return any(cell in MISSING for cell in row)


def _are_labels(cells: Sequence[str], names: Names) -> bool:
    known = {name for view in names for name in view}
    return set(cells) <= known or 2 * sum(map(is_number, cells)) < len(cells)


def _choose(path: Path, header: list[str], candidates: list[int], column: str | None) -> int:
    named = {header[j]: j for j in candidates}
    if column is None and len(candidates) == 1:
        return candidates[0]
    if (column or "weight") in named:
        return named[column or "weight"]
    problem = "has several columns of numbers" if column is None else f"has no column {column!r}"
    raise InputError(
        f"{path} {problem}. Pick one of {first_few(map(repr, named))} with --weights-column, or "
        "keep only a column of names and one of weights."
    )


def _view_of(name: str, view: str, positions: list[dict[str, int]], where: str) -> int:
    if view and view.lower() not in _VIEWS:
        raise InputError(f"{where}: the view is {view!r}. Write x or y.")
    allowed = [_VIEWS[view.lower()]] if view else range(len(positions))
    found = [g for g in allowed if name in positions[g]]
    if not found:
        hint = did_you_mean(name, [known for g in allowed for known in positions[g]])
        raise InputError(
            f"{where}: the data have no variable {name!r}.{hint or ' Check the names.'}"
        )
    if len(found) > 1:
        raise InputError(
            f"{where}: both views have a variable {name!r}. Add a column 'view' of x and y, or "
            "give --weights once for each view."
        )
    return found[0]
