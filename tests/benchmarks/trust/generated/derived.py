"""Goals that take a maximum or a minimum, and formulas of other goals."""
import math
import random
from dataclasses import replace

import numpy as np
import sympy
from scipy import optimize

from .domains import Box, Fan
from .exact import Exact, exp, s, some_box, u, ux, waves, written, x, y
from .problem import Generated, Goal, log_uniform
from .series import ROUND_OFF, Rectangle


def extremum_of(exact: Exact, lengths: list[float], draw: random.Random, quantity: sympy.Expr, on_side: bool) -> Goal:
    """Climbs from the best points of a fine grid."""
    sign = draw.choice([1, -1]) if quantity != s else 1
    known = -sign * quantity.xreplace({**exact.state, ux: exact.gradient[0]})
    depth = sympy.lambdify([exact.axes], [known, *(known.diff(axis) for axis in exact.axes)], "numpy", cse=True)
    bounds = [(length if on_side and d == 0 else 0, length) for d, length in enumerate(lengths)]
    ticks = [np.linspace(*ends, 301 if len(lengths) == 2 else 41) for ends in bounds]
    grid = np.reshape(np.meshgrid(*ticks), (len(lengths), -1))
    starts = np.argsort(depth(grid)[0])[:400:4]
    lowest = min(optimize.minimize(lambda place: (depth(place)[0], np.array(depth(place)[1:], float)), grid[:, k],
                                   jac=True, bounds=bounds, options={"ftol": 0, "gtol": 1e-13}).fun for k in starts)
    entries = {"Expression": written(quantity), "Take": "maximum" if sign > 0 else "minimum"}
    return Goal({**entries, **({"On": "right"} if on_side else {})}, -sign * lowest, 1e-12 * (1 + abs(lowest)))


def rival_peaks(draw: random.Random) -> Generated:
    """Peaks of unlike widths whose heights differ very little."""
    box = Box([3, 1])
    solution = sum((1 + draw.uniform(-1, 1) * log_uniform(draw, 1e-9, 1e-2)) * draw.choice([1, 1, -1]) ** (k == 2)
                   * exp(-((x - k - draw.uniform(0.4, 0.6)) ** 2
                           + draw.uniform(0.3, 3) * (y - draw.uniform(0.3, 0.7)) ** 2)
                         / log_uniform(draw, 0.03, 0.2) ** 2) for k in range(3))
    exact = Exact(box, solution, draw.choice([sympy.Integer(1), 1 + u ** 2]), kinds_of_goal=("square",))
    fine = replace(exact, domain=replace(box, panels=60))
    goal = extremum_of(exact, [3, 1], draw, u ** draw.choice([1, 1, 2]), False)
    while abs(goal.value) < 0.5:
        goal = extremum_of(exact, [3, 1], draw, u, False)
    return replace(fine.problem(draw), goal=goal)


def highest_point(draw: random.Random) -> Generated:
    """Of u or its gradient, inside or on a side, wherever it lies."""
    dim = draw.choice([2, 2, 2, 3])
    box = some_box(draw, dim)
    exact = Exact(box, waves(draw, dim, 8 if dim == 2 else 3) + waves(draw, dim, 3),
                  draw.choice([sympy.Integer(1), 1 + 1 / (1 + s ** 2)]), tightest=1e-7 if dim == 2 else 1e-4,
                  kinds_of_goal=("square",))
    goal = extremum_of(exact, list(box.lengths), draw, draw.choice([u, u, s, ux, u * (1 + x)]), draw.random() < 0.3)
    return replace(exact.problem(draw), goal=goal)


def ridge(draw: random.Random) -> Generated:
    """The maximum is taken along a whole circle, or nearly so, next to a singular corner."""
    angle, radius, tilt = draw.uniform(2, 6), draw.uniform(0.3, 0.7), draw.choice([0, log_uniform(draw, 1e-7, 1e-2)])
    r = sympy.sqrt(x ** 2 + y ** 2)
    cos, sin = math.cos(angle / 2), math.sin(angle / 2)
    turn = sympy.atan2(y * cos - x * sin, x * cos + y * sin)
    power = math.pi / angle
    solution = 1 - 5 * (r ** 2 - radius ** 2) ** 2 + tilt * r ** power * sympy.cos(power * turn)
    top = optimize.minimize_scalar(lambda t: 5 * (t * t - radius ** 2) ** 2 - tilt * t ** power, bounds=(0.1, 0.9),
                                   method="bounded", options={"xatol": 1e-10})
    exact = Exact(Fan([0, angle], True, 1), solution, has_source=False, kinds_of_goal=("mean",), tightest=1e-7,
                  sections={"Equation": {"Source": f"80*(x^2 + y^2) - {40 * radius ** 2}"}})
    return replace(exact.problem(draw), goal=Goal({"Expression": "u", "Take": "maximum"}, 1 - top.fun, 1e-13))


def formula(draw: random.Random) -> Generated:
    """Quotients, near cancellation, a near pole, a kink, and a formula of a formula."""
    a = log_uniform(draw, 0.3, 3)
    exact, place = Rectangle(a, 1, 0), (a * draw.uniform(0.1, 0.9), draw.uniform(0.1, 0.5))
    volume, heat, probe, peak = exact.integral(), exact.flux_at_bottom(), exact.value(*place), exact.value(a / 2, 0.5)
    near = log_uniform(draw, 1e-3, 0.5)
    level = probe * (1 - near)
    text, value, loss = draw.choice([
        ("volume/heat^2 + probe", volume / heat ** 2 + probe, 1),
        (f"peak*(probe - {level})", peak * (probe - level), near),
        (f"heat/(probe - {level})", heat / (probe - level), near),
        ("sqrt(-ratio)*exp(20*probe)", math.sqrt(-peak / heat) * math.exp(20 * probe), 1),
        (f"max(probe, {level}) + abs(heat)", probe - heat, 1)])
    goals = {"volume": {"Expression": "u"}, "heat": {"Expression": "flux", "On": "bottom"},
             "probe": {"Expression": "u", "At": f"{place[0]}, {place[1]}"},
             "peak": {"Expression": "u", "Take": "maximum"}, "ratio": {"Formula": "peak/heat"}}
    used = text + " peak heat" * ("ratio" in text)
    return Generated({"Mesh": {"Box": f"0, 0 : {a}, 1"}, "Equation": {"Source": "1"},
                      "Boundary default": {"Value": "0"},
                      **{f"Goal {name}": entries for name, entries in goals.items() if name in used}},
                     Goal({"Formula": text}, value, 10 * ROUND_OFF * abs(value) / loss))


FAMILIES = (rival_peaks, highest_point, ridge, formula)
