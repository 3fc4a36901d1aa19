"""Reading a user's constraint, in either layer, as rows Gz <= h."""

from itertools import pairwise
from typing import Any

import numpy as np

from mio_cca.errors import InputError

Rows = list[tuple[np.ndarray, float]]
EXAMPLE = "such as model.z[0] + model.z[1] <= 1"


def _not_linear_in_z(constraint: Any) -> InputError:
    return InputError(
        f"Expected a linear constraint on this model's z alone, {EXAMPLE}, but got "
        f"{str(constraint)[:80]}. To solve other changes, pass model.native to its own layer."
    )


def pyomo_rows(constraint: Any, z: Any) -> Rows:
    from pyomo.core.expr.relational_expr import EqualityExpression, RelationalExpression
    from pyomo.repn import generate_standard_repn

    if not isinstance(constraint, RelationalExpression) or np.any(getattr(constraint, "strict", 0)):
        raise _not_linear_in_z(constraint)
    sides = list(constraint.args)
    if isinstance(constraint, EqualityExpression):
        sides.append(sides[0])
    position = {id(variable): j for j, variable in z.items()}
    rows = []
    for low, high in pairwise(sides):
        if low is None or high is None:
            continue
        repn = generate_standard_repn(low - high, quadratic=False)
        if not repn.is_linear() or any(id(v) not in position for v in repn.linear_vars):
            raise _not_linear_in_z(constraint)
        row = np.zeros(len(z))
        row[[position[id(v)] for v in repn.linear_vars]] = repn.linear_coefs
        rows.append((row, -float(repn.constant)))
    return rows


def cvxpy_rows(constraint: Any, z: Any) -> Rows:
    from cvxpy.constraints import Equality, Inequality

    if not isinstance(constraint, Equality | Inequality) or not constraint.expr.is_affine():
        raise _not_linear_in_z(constraint)
    if any(variable.id != z.id for variable in constraint.variables()):
        raise _not_linear_in_z(constraint)
    # An affine function is known from its values at 0 and at each unit vector.
    before, values = z.value, []
    for point in np.eye(z.size + 1, z.size, k=-1):
        z.value = point
        values.append(np.ravel(constraint.expr.value).astype(float))
    z.value = before
    G, h = (np.array(values[1:]) - values[0]).T, -values[0]
    signs = (1, -1) if isinstance(constraint, Equality) else (1,)
    return [(sign * row, sign * most) for sign in signs for row, most in zip(G, h, strict=True)]


def normalised(rows: Rows) -> Rows:
    """Scale rows to entries of at most 1, and drop those that always hold."""
    if not all(np.isfinite(row).all() and not np.isnan(most) for row, most in rows):
        raise InputError(f"A constraint has a missing or infinite number; write one {EXAMPLE}.")
    scaled = [(row / (size := abs(row).max() or 1.0), most / size) for row, most in rows]
    return [(row, most) for row, most in scaled if row[row > 0].sum() > most]
