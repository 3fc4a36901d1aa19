"""SGEP-MIO of Yan and Chen, equation (2.5).

    maximise    v'Av / (number of views)
    subject to  y_i = s_i'v                        (mu_i, s_i) are the eigenpairs of B
                sum of mu_i y_i^2 = 1              over each view
                -M_j z_j <= v_j <= M_j z_j         M_j = sqrt(inv(B)_jj)
                sum of z_j over view g = k_g,      z binary

It is the big-M model with the ellipsoid written along its axes, as a sum of squares.
"""

from typing import Any

import numpy as np

from mio_cca.formulations import big_m
from mio_cca.formulations.instance import Instance
from mio_cca.formulations.layers import dot, pyo


def pyomo_model(data: Instance, M: np.ndarray) -> Any:
    mu, s = np.zeros(data.size), np.zeros((data.size, data.size))
    for view, block in zip(data.views, data.blocks, strict=True):
        span = slice(view.start, view.stop)
        mu[span], s[span, span] = np.linalg.eigh(block)

    m = big_m.pyomo_model(data, M)
    m.name = "sgep_mio"
    del m.unit_variance
    m.y = pyo.Var(m.J, bounds=lambda _, i: (-(mu[i] ** -0.5), mu[i] ** -0.5))
    v, y = m.v, m.y

    m.axes = pyo.Constraint(m.J, rule=lambda _, i: y[i] == dot(s[:, i], v))
    m.unit_variance = pyo.Constraint(
        m.G, rule=lambda _, g: sum(mu[i] * y[i] ** 2 for i in data.views[g]) == 1
    )
    return m
