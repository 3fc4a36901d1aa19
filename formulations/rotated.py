"""The big-M model with its objective written along the pencil's eigenvectors.

    maximise    t + sum of (lam_i - t) g_i^2 / (number of views)
    subject to  the rows of the big-M model, and
                g = U'Bv                           A U = B U diag(lam),  U'BU = I

On the ellipsoids, sum g_i^2 is the number of views, so this equals the big-M objective for any
t. With t near the optimum only the few terms with lam_i > t are nonconvex.
"""

from typing import Any

import numpy as np

from mio_cca.formulations import big_m
from mio_cca.formulations.instance import Instance
from mio_cca.formulations.layers import dot, pyo


def pyomo_model(data: Instance, M: np.ndarray, t: float) -> Any:
    lam, U = data.spectrum
    views, coordinates = len(data.views), U.T @ data.B

    m = big_m.pyomo_model(data, M)
    m.name = "rotated"
    del m.quotient
    m.g = pyo.Var(m.J, bounds=(-np.sqrt(views), np.sqrt(views)))
    v, g = m.v, m.g

    m.quotient = pyo.Objective(
        expr=t + sum((lam[i] - t) / views * g[i] ** 2 for i in m.J), sense=pyo.maximize
    )
    m.rotation = pyo.Constraint(m.J, rule=lambda _, i: g[i] == dot(coordinates[i], v))
    return m
