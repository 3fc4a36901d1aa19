"""What the benchmark scripts share."""

import json
import os
import platform
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import mio_cca as mc

OPTIMA: list[dict[str, Any]] = json.loads(Path(__file__).with_name("optima.json").read_text())


def load(name: str, k: int | Sequence[int]) -> mc.Problem:
    with warnings.catch_warnings(action="ignore", category=mc.DataWarning):
        return mc.load_dataset(name, k)


def label(name: str, k: Sequence[int]) -> str:
    return f"{name} ({', '.join(map(str, k))})"


def print_header(*columns: str) -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print_row(columns)
    print_row(["---"] * len(columns))


def print_row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
