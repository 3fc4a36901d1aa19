"""What every model says about z, the binaries that select variables."""

from typing import Any

from mio_cca.formulations.instance import Instance
from mio_cca.formulations.layers import pyo


def pyomo_selection(name: str, data: Instance) -> Any:
    """Start a model with the variables J, the views G, z, and sum(z_j) = k_g in each view."""
    m = pyo.ConcreteModel(name)
    m.J = pyo.RangeSet(0, data.size - 1)
    m.G = pyo.RangeSet(0, len(data.views) - 1)
    m.z = pyo.Var(m.J, domain=pyo.Binary)
    chosen = [pyo.quicksum(m.z[j] for j in view) for view in data.views]
    # Adding a variable never lowers the value, so "exactly k" loses nothing against "at most k".
    m.cardinality = pyo.Constraint(m.G, rule=lambda _, g: chosen[g] == data.k[g])
    return m
