"""The indicator model, with which Watanabe et al. ran Gurobi (their Section 5.4).

    maximise    v'Av / (number of views)
    subject to  v_g' B_g v_g = 1                   in each view g
                z_j = 0  implies  v_j = 0
                sum of z_j over view g = k_g,      z binary

The implication needs no M. The bounds |v_j| <= M_j = sqrt(inv(B)_jj) cut off nothing, and give
the back end a box on which to relax the quadratics.
"""

from typing import Any

import numpy as np

from mio_cca.formulations import big_m
from mio_cca.formulations.instance import Instance
from mio_cca.formulations.layers import gdp, pyo


def pyomo_model(data: Instance, M: np.ndarray) -> Any:
    """The big-M model with a disjunction in place of its links."""
    m = big_m.pyomo_model(data, M)
    m.name = "indicator"
    del m.link_above, m.link_below
    v, z = m.v, m.z

    m.on = gdp.Disjunct(m.J)
    m.off = gdp.Disjunct(m.J)
    for j in m.J:
        m.on[j].selected = pyo.Constraint(expr=z[j] == 1)
        m.off[j].unselected = pyo.Constraint(expr=z[j] == 0)
        m.off[j].no_weight = pyo.Constraint(expr=v[j] == 0)
    m.on_or_off = gdp.Disjunction(m.J, rule=lambda _, j: [m.on[j], m.off[j]])
    return m


def remove_disjunctions(m: Any) -> None:
    """Leave v and z unlinked, for a back end that is given the implications directly."""
    del m.on_or_off, m.on, m.off
