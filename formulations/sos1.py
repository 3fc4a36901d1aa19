"""The SOS1 model: the link is a set of which at most one member is nonzero.

    maximise    v'Av / (number of views)
    subject to  v_g' B_g v_g = 1                   in each view g
                u_j = 1 - z_j
                at most one of v_j, u_j is nonzero
                sum of z_j over view g = k_g,      z binary

The back end enforces each set by branching. The bounds |v_j| <= M_j cut off nothing.
"""

from typing import Any

import numpy as np

from mio_cca.formulations import big_m
from mio_cca.formulations.instance import Instance
from mio_cca.formulations.layers import pyo


def pyomo_model(data: Instance, M: np.ndarray) -> Any:
    m = big_m.pyomo_model(data, M)
    m.name = "sos1"
    del m.link_above, m.link_below
    m.u = pyo.Var(m.J, bounds=(0, 1))
    v, u, z = m.v, m.u, m.z

    m.unselected = pyo.Constraint(m.J, rule=lambda _, j: u[j] == 1 - z[j])
    m.weight_or_unselected = pyo.SOSConstraint(m.J, rule=lambda _, j: [v[j], u[j]], sos=1)
    return m
