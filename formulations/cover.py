"""The cover model: binaries only, with no M and no weights.

    find        z binary
    subject to  sum of z_j over view g = k_g       in each view g
                sum of z_j outside U >= 1          for each known set U with value(U) <= tau

A support inside such a U cannot beat the threshold tau. Each solution is evaluated and grown
into a new U. When no solution is left, the optimum is at most tau.
"""

from typing import Any

import numpy as np

from mio_cca.formulations.instance import Instance
from mio_cca.formulations.layers import cp, dot, maximise, pyo
from mio_cca.formulations.selection import cvxpy_rows, pyomo_selection


def pyomo_model(data: Instance, outside: np.ndarray) -> Any:
    """Row c of `outside` is 1 for the variables outside the c-th set U."""
    m = pyomo_selection("cover", data)
    m.nothing = pyo.Objective(expr=0, sense=pyo.maximize)
    m.escape = pyo.Constraint(range(len(outside)), rule=lambda _, c: dot(outside[c], m.z) >= 1)
    return m


def cvxpy_model(data: Instance, outside: np.ndarray) -> Any:
    z = cp.Variable(data.size, name="z", boolean=True)
    return maximise(0, **cvxpy_rows(z, data), escape=[outside @ z >= 1] if len(outside) else [])
