"""What every model says about z, the binaries that select variables.

Adding a variable never lowers the value, so "exactly k" loses nothing against "at most k". That
argument fails under a user's rules, and then each view takes from 1 to k.
"""

from typing import Any

from mio_cca.formulations.instance import Instance
from mio_cca.formulations.layers import cp, dot, pyo


def pyomo_selection(name: str, data: Instance) -> Any:
    """Start a model with the variables J, the views G, z, and the rows on z."""
    m = pyo.ConcreteModel(name)
    m.J = pyo.RangeSet(0, data.size - 1)
    m.G = pyo.RangeSet(0, len(data.views) - 1)
    m.z = pyo.Var(m.J, domain=pyo.Binary)
    if data.forced:
        m.included = pyo.Constraint(data.forced, rule=lambda _, j: m.z[j] == 1)
    restate_pyomo_rows(m, data)
    return m


def restate_pyomo_rows(m: Any, data: Instance) -> None:
    for name in ("cardinality", "user_rules"):
        m.del_component(name)
    chosen = [pyo.quicksum(m.z[j] for j in view) for view in data.views]
    if data.rules is None:
        m.cardinality = pyo.Constraint(m.G, rule=lambda _, g: chosen[g] == data.k[g])
        return
    m.cardinality = pyo.Constraint(m.G, rule=lambda _, g: (1, chosen[g], data.k[g]))
    m.user_rules = pyo.ConstraintList()
    for row, most in zip(data.rules.G, data.rules.h, strict=True):
        # A rule without variables is kept only if it fails, and then nothing can be selected.
        m.user_rules.add(dot(row, m.z) <= most if row.any() else chosen[0] <= 0)


def cvxpy_rows(z: Any, data: Instance) -> dict[str, Any]:
    chosen = cp.hstack([cp.sum(z[view.start : view.stop]) for view in data.views])
    rows = {"included": z[list(data.forced)] == 1} if data.forced else {}
    if data.rules is None:
        return rows | {"cardinality": chosen == list(data.k)}
    rules = [
        row @ z <= most if row.any() else chosen[0] <= 0
        for row, most in zip(data.rules.G, data.rules.h, strict=True)
    ]
    return rows | {"cardinality": [chosen >= 1, chosen <= list(data.k)], "user_rules": rules}
