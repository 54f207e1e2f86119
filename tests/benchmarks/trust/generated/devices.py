"""Bodies of revolution, matrices, tables, contacts, films, and problems that fix u only up to a constant."""
import math
import random
from dataclasses import replace

import numpy as np
import sympy
from scipy import integrate, interpolate, optimize, special

from .domains import Box, Fan
from .exact import Exact, nx, ny, nz, s, some_box, u, waves, written, x, y
from .problem import Entries, Generated, Goal, log_uniform
from .series import ROUND_OFF, Rectangle

ANY_GOAL = ("value", "slope", "mean", "moment", "square", "flux", "weighted flux", "average", "average on side")


def revolved_field(draw: random.Random) -> Generated:
    """The potential of a charge on the axis, close above the body, or a nonlinear law with a source."""
    box, gap = some_box(draw), log_uniform(draw, 3e-3, 0.5)
    if draw.random() < 0.5:
        potential = math.sqrt(gap) / sympy.sqrt(x ** 2 + (y - 1 - gap) ** 2)
        return Exact(replace(box, features=[[(0, gap)], [(1, gap)]]), potential, has_source=False,
                     kinds_of_goal=(*ANY_GOAL, "energy"), is_revolved=True).problem(draw)
    law = draw.choice([1 + u ** 2, 1 + 1 / (1 + s ** 2), 2 + x * sympy.sin(3 * y)])
    return Exact(box, waves(draw).xreplace({x: x ** 2 / 2}) + y, law, draw.choice([0, 5]) * u ** 3,
                 draw.choice([(), (0, draw.uniform(-20, 20))]), kinds_of_goal=ANY_GOAL, is_revolved=True).problem(draw)


def heated_cylinder(draw: random.Random) -> Generated:
    """A uniform source and u = 0 around it, by the series in J0. It is drawn in another unit."""
    height, scale = log_uniform(draw, 0.1, 6), draw.choice([1, 1e-3, 0.0254])
    roots = special.jn_zeros(0, 4000)
    factors = 2 / (roots ** 3 * special.j1(roots))
    ends = 2 * np.tanh(roots * height / 2) / roots
    volume = math.pi * height / 8 - float((factors * 2 * math.pi * special.j1(roots) / roots * ends).sum())
    peak = 1 / 4 - float((factors * 2 * np.exp(-roots * height / 2) / (1 + np.exp(-roots * height))).sum())
    entries, value = draw.choice([({"Expression": "u"}, volume * scale ** 3), ({"Expression": "s^2"}, volume * scale),
                                  ({"Expression": "u", "Take": "mean"}, volume / (math.pi * height)),
                                  ({"Expression": "u", "Take": "maximum"}, peak)])
    return Generated({"Mesh": {"Box": f"0, 0 : 1, {height}", "Scale": repr(scale), "Coordinates": "axisymmetric"},
                      "Equation": {"Source": repr(scale ** -2)}, "Boundary default": {"Value": "0"}},
                     Goal(entries, value, 1e-11 * value))


def turned_matrix(draw: random.Random, ratio: float) -> sympy.Matrix:
    angle = draw.uniform(0, math.pi)
    turn = sympy.Matrix([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    matrix = turn * sympy.diag(1, ratio) * turn.T
    return (matrix + matrix.T) / 2


def laminate(draw: random.Random) -> Generated:
    """A matrix whose entries may depend on the position, on u and on the gradient."""
    dim = draw.choice([2, 2, 2, 3])
    matrix = turned_matrix(draw, log_uniform(draw, 1e-3, 1))
    if dim == 3:
        matrix = sympy.diag(matrix, draw.uniform(0.1, 2))
    change = draw.choice([0, x * y, u ** 2, 1 / (1 + s ** 2)])
    matrix[0, 0] += change
    return Exact(some_box(draw, dim), waves(draw, dim, 6 if dim == 2 else 3) + x, matrix=matrix,
                 tightest=1e-8 if dim == 2 else 1e-5,
                 kinds_of_goal=ANY_GOAL + (() if sympy.sympify(change).has(s) else ("stored energy",))).problem(draw)


def laminate_corner(draw: random.Random) -> Generated:
    """Stretching the plane makes the matrix isotropic, and changes the angle of the corner."""
    angle, matrix = draw.uniform(2.2, 6), turned_matrix(draw, log_uniform(draw, 0.01, 1))
    a, b, c = (float(entry) for entry in (matrix[0, 0], matrix[0, 1], matrix[1, 1]))
    along, across = x - b / c * y, math.sqrt(a * c - b * b) / c * y
    end = {x: math.cos(angle), y: math.sin(angle)}
    opening = math.atan2(across.subs(end), along.subs(end)) % (2 * math.pi)
    middle = (math.cos(opening / 2), math.sin(opening / 2))
    turn = sympy.atan2(across * middle[0] - along * middle[1], along * middle[0] + across * middle[1])
    power = math.pi / opening
    solution = (along ** 2 + across ** 2) ** (power / 2) * sympy.cos(power * turn)
    return Exact(Fan([0, angle], draw.random() < 0.5, 1), solution, matrix=matrix, has_source=False, tightest=1e-7,
                 kinds_of_goal=("value", "mean", "average", "stored energy", "flux"),
                 sections={"Boundary first, last": {"Value": "0"}}).problem(draw)


def measured_conductor(draw: random.Random) -> Generated:
    """Kirchhoff's transform, the integral of the table, solves the linear problem. The model has a Depth."""
    a, source, depth = draw.uniform(0.5, 2), draw.uniform(10, 40), log_uniform(draw, 0.01, 10)
    rows = np.sort([draw.uniform(-0.2, 2) for _ in range(draw.randint(2, 7))])
    values = np.array([log_uniform(draw, 0.5, 3) for _ in rows])
    curve = interpolate.interp1d(rows, values, bounds_error=False, fill_value=(values[0], values[-1]))
    exact, place = Rectangle(a, 1, 0), (a * draw.uniform(0.1, 0.9), draw.uniform(0.1, 0.5))

    def inverse(potential: float) -> float:
        return float(optimize.brentq(lambda t: integrate.quad(curve, 0, t, points=np.clip(rows, 0, t))[0] - potential,
                                     1e-9, 50, xtol=1e-15))

    entries, value = draw.choice([
        ({"Expression": "flux", "On": "bottom"}, depth * source * exact.flux_at_bottom()),
        ({"Expression": "u", "At": f"{place[0]}, {place[1]}"}, inverse(source * exact.value(*place))),
        ({"Expression": "u", "Take": "maximum"}, inverse(source * exact.value(a / 2, 0.5)))])
    return Generated({"Mesh": {"Box": f"0, 0 : {a}, 1", "Depth": repr(depth)}, "Table k": {},
                      "Equation": {"Diffusion": "k(u)", "Source": repr(source)}, "Boundary default": {"Value": "0"}},
                     Goal(entries, value, ROUND_OFF * abs(value)), tightest=1e-4,
                     table="".join(f"{row!r}, {entry!r}\n" for row, entry in zip(rows.tolist(), values.tolist())))


def two_layers(width: float, size: float, middle: str) -> str:
    """The regions "lower" and "upper" on the two sides of y = 0, each of height 1."""
    corners = [(0, -1), (width, -1), (width, 0), (width, 1), (0, 1), (0, 0)]
    return ("".join(f"Point({k}) = {{{a}, {b}, 0, {size}}};\n" for k, (a, b) in enumerate(corners, 1))
            + "".join(f"Line({k}) = {{{k}, {k % 6 + 1}}};\n" for k in range(1, 7))
            + "Line(7) = {6, 3};\nCurve Loop(1) = {1, 2, -7, 6}; Plane Surface(1) = {1};\n"
            'Curve Loop(2) = {7, 3, 4, 5}; Plane Surface(2) = {2};\nPhysical Surface("lower") = {1};\n'
            'Physical Surface("upper") = {2};\nPhysical Curve("bottom") = {1};\nPhysical Curve("top") = {4};\n'
            f'Physical Curve("middle") = {middle};\n')


def contact(draw: random.Random) -> Generated:
    """Two layers between u = 0 below and a row of cosines above, in the plane or around the axis."""
    width, conductance, upper = draw.uniform(0.5, 3), log_uniform(draw, 1e-2, 1e5), log_uniform(draw, 1e-2, 1e2)
    is_revolved = draw.random() < 0.3
    n = np.arange(1., 5)
    waves_of = special.jn_zeros(1, 4) / width if is_revolved else n * math.pi / width
    heights = np.array([draw.uniform(-1, 1) for _ in n]) * (not is_revolved)
    # Below, a mode is sinh(k (y + 1)). Above it starts with the jump and the flux of that.
    flux = waves_of * np.cosh(waves_of)
    start = np.sinh(waves_of) + flux / conductance
    heights_below = heights / (start * np.cosh(waves_of) + flux / (upper * waves_of) * np.sinh(waves_of))
    through = 1 / (1 + 1 / conductance + 1 / upper)
    area = math.pi * width ** 2 if is_revolved else width
    a, b = width * draw.uniform(0, 1), draw.uniform(-0.5, -0.01)
    entries, value = draw.choice([
        ({"Expression": "u", "At": f"{a}, {b}"},
         through * (b + 1) + float((heights_below * np.cos(waves_of * a) * np.sinh(waves_of * (b + 1))).sum())),
        ({"Expression": "flux", "On": "middle", "In": "lower"}, through * area),
        ({"Expression": "u", "On": "middle", "In": "upper", "Take": "mean"}, through * (1 + 1 / conductance)),
        ({"Expression": "flux^2", "On": "middle", "In": "upper"},
         area * (through ** 2 + float(((heights_below * flux) ** 2).sum()) / 2))])
    top = 1 + sum(height * sympy.cos(k * x) for height, k in zip(heights, waves_of))
    return Generated({"Mesh": {"Coordinates": "axisymmetric" if is_revolved else "Cartesian"},
                      "Region upper": {"Diffusion": repr(upper)}, "Boundary bottom": {"Value": "0"},
                      "Boundary top": {"Value": written(top)}, "Boundary middle": {"Conductance": repr(conductance)}},
                     Goal(entries, value, 1e-13 * abs(value)), script=two_layers(width, draw.uniform(0.3, 2), "{7}"))


def film(draw: random.Random) -> Generated:
    """A strip that gives off heat evenly, and so leaves r log r at its ends. Its source may also fall with u."""
    half, loss = log_uniform(draw, 0.01, 0.45), draw.choice([0, 0, 5, 100])

    def of_end(t: sympy.Expr) -> sympy.Expr:
        return t * sympy.log(t ** 2 + y ** 2) / 2 - t + sympy.Abs(y) * sympy.atan2(t, sympy.Abs(y))

    solution = (of_end(x - 0.5 - half) - of_end(x - 0.5 + half)) / (2 * half)
    a, b = draw.uniform(0.05, 0.95), draw.choice([0, draw.uniform(-0.3, 0.3)])
    entries, value = draw.choice([
        ({"Expression": "u", "At": f"{a}, {b}"}, float(solution.subs({x: a, y: b}))),
        ({"Expression": "u", "On": "middle", "Take": "mean"}, 1.5 - math.log(2 * half)),
        ({"Expression": "u", "Take": "maximum"}, 1 - math.log(half)),
        ({"Expression": "flux", "On": "middle", "In": "upper"}, math.pi)])
    script = two_layers(1, 1, "{12}").replace("Line(7) = {6, 3};", f"""
        Point(11) = {{{0.5 - half}, 0, 0}}; Point(12) = {{{0.5 + half}, 0, 0}};
        Line(11) = {{6, 11}}; Line(12) = {{11, 12}}; Line(13) = {{12, 3}};""")
    return Generated({"Boundary default": {"Value": written(solution)},
                      "Boundary middle": {"Flux": written(math.pi / half - loss * (u - solution))}},
                     Goal(entries, value, 1e-13 * abs(value)), tightest=1e-7,
                     script=script.replace("-7", "-13, -12, -11").replace("{7,", "{11, 12, 13,"))


def only_fluxes(draw: random.Random) -> Generated:
    """Nothing fixes the level, so the mean is 0."""
    dim, is_revolved = draw.choice([(2, False), (2, False), (2, True), (3, False)])
    box: Box = some_box(draw, dim)
    shape = waves(draw, dim, 8 if dim == 2 else 3).xreplace({x: x ** 2 / 2} if is_revolved else {}) + y
    law = draw.choice([sympy.Float(log_uniform(draw, 1e-6, 1e6)), 1 + 1 / (1 + s ** 2), 2 + sympy.sin(u)])
    rule = box.inside(16 if dim == 2 else 10)
    rule = replace(rule, weights=rule.weights * (rule.points[0] if is_revolved else 1))
    mean = Exact(box, shape).integral(u, rule)[0] / rule.weights.sum()
    exact = Exact(box, shape - mean, law, is_revolved=is_revolved, tightest=1e-8 if dim == 2 else 1e-5,
                  kinds_of_goal=("value", "slope", "moment", "square", "energy", "mean on side"))
    given: Entries = {"Flux": written(sum(part * n for part, n in zip(exact.fluxes, (nx, ny, nz))))}
    exact.sections["Boundary default"] = given
    return exact.problem(draw)


FAMILIES = (revolved_field, heated_cylinder, laminate, laminate_corner, measured_conductor, contact, film, only_fluxes)
