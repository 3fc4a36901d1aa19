"""The level model: a mixed-integer linear test of whether any support beats the value t.

With A U = B U diag(lam), U'BU = I and g = U'Bv, a support beats t exactly when it holds a v with
sum (lam_i - t) g_i^2 > 0. P holds the i with lam_i above or just below t, and N the rest. Let
c_i = max(lam_i - t, 0), R = sum c_i, and on N let h_i = sqrt((t - lam_i) / R) g_i. The sign of
that sum does not change with the scale of v, so the ellipsoid gives way to max |g_i| = 1 on P:

    maximise    f = sum over P of (c_i / R) q_i - sum over N of w_i
    subject to  f >= 0,  -1 <= g_i, h_i <= 1
                g_i >= 2 y_i - 1,  sum y_i = 1     one g_i on P is +1;  y binary
                q_i = a secant of g_i^2            which is never below it
                w_i >= tangents of h_i^2           or the one cone sum w_i >= ||h||^2
                -M_j z_j <= v_j <= M_j z_j         with an M_j for this scale
                the cardinality rows, and a cover cut for each support seen

Then optimum <= t + R max(f, 0). Each solution is evaluated and cut off, and t rises with the
incumbent, until no solution is left.
"""

from typing import Any

from mio_cca.formulations.instance import Instance
from mio_cca.formulations.layers import cp, dot, maximise, pyo
from mio_cca.formulations.level_numbers import Round
from mio_cca.formulations.selection import cvxpy_rows, pyomo_selection


def pyomo_model(data: Instance, r: Round, cone: bool = False) -> Any:
    m = pyomo_selection("level", data)
    P, N, S, M = range(len(r.to_g)), range(len(r.to_h)), range(r.run.shape[1]), r.M
    later, E = r.follows.tolist(), range(len(r.tangents))
    m.v = v = pyo.Var(m.J, bounds=lambda _, j: (-M[j], M[j]))
    m.g = g = pyo.Var(P, bounds=(-1, 1))
    m.h = h = pyo.Var(N, bounds=(-1, 1))
    m.w = w = pyo.Var(range(1) if cone else N, bounds=(0, 1))
    m.y = y = pyo.Var(P, domain=pyo.Binary)
    m.filled = filled = pyo.Var(S, bounds=(0, 1))
    m.entered = entered = pyo.Var(later, domain=pyo.Binary)
    z = m.z
    f = sum(r.share[i] * (1 + dot(r.rise[i], filled)) for i in P) - pyo.quicksum(w.values())

    m.excess = pyo.Objective(expr=f, sense=pyo.maximize)
    m.improves = pyo.Constraint(expr=f >= 0)
    m.rising_axes = pyo.Constraint(P, rule=lambda _, i: g[i] == dot(r.to_g[i], v))
    m.falling_axes = pyo.Constraint(N, rule=lambda _, i: h[i] == dot(r.to_h[i], v))
    m.pivot = pyo.Constraint(P, rule=lambda _, i: g[i] >= 2 * y[i] - 1)
    m.one_pivot = pyo.Constraint(expr=sum(y[i] for i in P) == 1)
    m.secant = pyo.Constraint(P, rule=lambda _, i: g[i] == -1 + dot(r.run[i], filled))
    m.fill_after = pyo.Constraint(later, rule=lambda _, s: filled[s] <= entered[s])
    m.fill_before = pyo.Constraint(later, rule=lambda _, s: entered[s] <= filled[s - 1])
    if cone:
        m.squares = pyo.Constraint(expr=sum(h[i] ** 2 for i in N) <= w[0])
    else:
        e = r.tangents
        m.squares = pyo.Constraint(
            E, N, rule=lambda _, n, i: w[i] >= 2 * e[n, i] * h[i] - e[n, i] ** 2
        )
    m.link_above = pyo.Constraint(m.J, rule=lambda _, j: v[j] <= M[j] * z[j])
    m.link_below = pyo.Constraint(m.J, rule=lambda _, j: -M[j] * z[j] <= v[j])
    m.escape = pyo.Constraint(range(len(r.outside)), rule=lambda _, c: dot(r.outside[c], z) >= 1)
    return m


def cvxpy_model(data: Instance, r: Round, cone: bool = False, linked: bool = True) -> Any:
    """Without `linked`, the back end must be given z_j = 0 implies v_j = 0 directly."""
    P, N, S, M = len(r.to_g), len(r.to_h), r.run.shape[1], r.M
    v = cp.Variable(data.size, name="v", bounds=[-M, M])
    g = cp.Variable(P, name="g", bounds=[-1, 1])
    h = cp.Variable(N, name="h", bounds=[-1, 1])
    w = cp.Variable(1 if cone else N, name="w", bounds=[0, 1])
    y = cp.Variable(P, name="y", boolean=True)
    filled = cp.Variable(S, name="filled", bounds=[0, 1])
    entered = cp.Variable(len(r.follows), name="entered", boolean=True)
    z = cp.Variable(data.size, name="z", boolean=True)
    f = r.share @ (1 + r.rise @ filled) - cp.sum(w)
    tangents = [w >= cp.multiply(2 * e, h) - e**2 for e in r.tangents]

    return maximise(
        f,
        improves=f >= 0,
        rising_axes=g == r.to_g @ v,
        falling_axes=h == r.to_h @ v,
        pivot=g >= 2 * y - 1,
        one_pivot=cp.sum(y) == 1,
        secant=g == -1 + r.run @ filled,
        fill_after=filled[r.follows] <= entered,
        fill_before=entered <= filled[r.follows - 1],
        squares=cp.sum_squares(h) <= w if cone else tangents,
        link_above=v <= cp.multiply(M, z) if linked else [],
        link_below=-cp.multiply(M, z) <= v if linked else [],
        escape=r.outside @ z >= 1 if len(r.outside) else [],
        **cvxpy_rows(z, data),
    )
