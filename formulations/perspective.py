"""The big-M model, strengthened by a perspective reformulation of its ellipsoids.

    maximise    v'Av / (number of views)
    subject to  the rows of the big-M model, and
                v_g'(B_g - dI)v_g + d sum w_j <= 1     in each view g
                v_j^2 <= w_j z_j                       w_j >= 0

Here d is just under lambda_min(B), so that B - dI stays definite. With z binary, w_j = v_j^2
fits. With z fractional, w_j >= v_j^2 / z_j charges a weight for being only partly selected.
"""

from typing import Any

import numpy as np

from mio_cca.formulations import big_m
from mio_cca.formulations.instance import Instance
from mio_cca.formulations.layers import pyo, quadratic


def pyomo_model(data: Instance, M: np.ndarray) -> Any:
    d = 0.99 * np.linalg.eigvalsh(data.B)[0]
    rest, views = data.B - d * np.eye(data.size), data.views

    m = big_m.pyomo_model(data, M)
    m.name = "perspective"
    m.w = pyo.Var(m.J, bounds=lambda _, j: (0, M[j] ** 2))
    v, w, z = m.v, m.w, m.z

    m.split_variance = pyo.Constraint(
        m.G, rule=lambda _, g: quadratic(rest, v, views[g]) + d * sum(w[j] for j in views[g]) <= 1
    )
    m.perspective = pyo.Constraint(m.J, rule=lambda _, j: v[j] ** 2 <= w[j] * z[j])
    return m
