"""Numbers from R packages; README.md says which."""

import json
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parent


def numbers(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def table(name):
    return np.loadtxt(FOLDER / f"{name}.csv", delimiter=",", skiprows=1)


def up_to_sign(found, expected):
    """Flip each column of `found` to point the way of `expected`'s."""
    return found * np.sign((found * np.asarray(expected)).sum(axis=0))
