"""Periodic and antiperiodic faces, by a shift or a rotation. Their two sides are often meshed or drawn differently."""
import cmath
import math
import random
from collections.abc import Callable

import sympy
from scipy import integrate

from .domains import Box
from .exact import Exact, s, u, written, x, y, z
from .problem import Generated, Goal, log_uniform


def key_of(is_antiperiodic: bool) -> str:
    return "Antiperiodic with" if is_antiperiodic else "Periodic with"


def periodic_box(draw: random.Random) -> Generated:
    """With an odd law, a source and perhaps a flow, on any cells. A 3D box is periodic in two directions."""
    dim, is_anti, length = draw.choice([2, 2, 2, 3]), draw.random() < 0.5, round(draw.uniform(0.5, 3), 2)
    phase = (1 if is_anti else 2) * math.pi / length * x + draw.uniform(0, 6)
    solution = sympy.sin(phase + 2 * y) / (1 + draw.uniform(0, 8 if dim == 2 else 1) * sympy.cos(phase) ** 2)
    sections = {"Boundary left": {key_of(is_anti): "right"}}
    if dim == 3:
        solution *= 1 + sympy.sin(2 * math.pi * z + 1) / 2
        sections["Boundary back"] = {"Periodic with": "front"}
    law = draw.choice([sympy.Integer(1), 1 + u ** 2, 1 + 1 / (1 + s ** 2)])
    velocity = draw.choice([(), (), (draw.uniform(-100, 100), 1, 0)[:dim]])
    return Exact(Box([length, 1, 1][:dim], panels=12 if dim == 2 else 5), solution, law, velocity=velocity,
                 sections=sections, tightest=1e-8 if dim == 2 else 1e-4,
                 kinds_of_goal=("value", "slope", "moment", "square", "flux", "average on side")).problem(draw)


def field_of_poles(power: float, distance: float, turn: float) -> tuple[sympy.Expr, Callable[[complex], complex]]:
    """The real part of q / (1 - q^2), with q = (z / distance)^power turned by an angle. It is odd in q."""
    size, angle = (sympy.sqrt(x * x + y * y) / distance) ** power, power * sympy.atan2(y, x) + turn
    real = size * (1 - size ** 2) * sympy.cos(angle) / (1 - 2 * size ** 2 * sympy.cos(2 * angle) + size ** 4)

    def function(place: complex) -> complex:
        q = cmath.rect((abs(place) / distance) ** power, power * cmath.phase(place) + turn)
        return q / (1 - q * q)

    return real, function


def sector_script(draw: random.Random, first: float, last: float, inner: float, height: float) -> str:
    """In 2D one side may have a point that the other lacks."""
    middle = (first + last) / 2
    places = [(inner, first), (1, first), (1, middle), (1, last), (inner, last), (inner, middle)]
    lines = ["Point(99) = {0, 0, 0};"]
    for k, (r, angle) in enumerate(places, 1):
        if r > 0:
            lines.append(f"Point({k}) = {{{r * math.cos(angle)}, {r * math.sin(angle)}, 0, "
                         f"{log_uniform(draw, 0.6 if height else 0.15, 3)}}};")
    start, end = (1, 5) if inner else (99, 99)
    side = "1"
    if not height and draw.random() < 0.4:
        r = draw.uniform(inner + 0.05, 0.95)
        lines += [f"Point(7) = {{{r * math.cos(first)}, {r * math.sin(first)}, 0}};", f"Line(7) = {{{start}, 7}};"]
        start, side = 7, "7, 1"
    lines += [f"Line(1) = {{{start}, 2}}; Circle(2) = {{2, 99, 3}}; Circle(3) = {{3, 99, 4}}; Line(4) = {{4, {end}}};"]
    if inner:
        lines.append("Circle(5) = {5, 99, 6}; Circle(6) = {6, 99, 1};")
    lines.append(f"Curve Loop(1) = {{{side}, 2 : {6 if inner else 4}}}; Plane Surface(1) = {{1}};")
    if height:
        lines += [f"out[] = Extrude {{0, 0, {height}}} {{ Surface{{1}}; }};", 'Physical Volume("body") = {out[1]};',
                  'Physical Surface("first") = {out[2]}; Physical Surface("last") = {out[5]};']
    else:
        lines += ['Physical Surface("body") = {1};',
                  f'Physical Curve("first") = {{{side}}}; Physical Curve("last") = {{4}};']
    return "\n".join([*lines, ""])


def sector(draw: random.Random, height: float) -> Generated:
    is_anti, inner = draw.random() < 0.5, draw.choice([0, 0, draw.uniform(0.2, 0.7)])
    angle = draw.choice([2 * math.pi / draw.choice([2, 3, 4, 6, 8, 12]), draw.uniform(0.4, 4)])
    first = draw.uniform(-math.pi + 0.01, math.pi - angle - 0.01)
    power = (1 if is_anti else 2) * math.pi / angle
    distance = (1 + log_uniform(draw, 0.5 if height else 0.02, 1)) ** (1 / power)
    solution, function = field_of_poles(power, distance, draw.uniform(0, 6))
    ends = [cmath.rect(r, first + angle) for r in (inner, 1)]
    place = cmath.rect(draw.uniform(inner + 0.05, 0.95), first + angle * draw.choice([0, draw.uniform(0, 1)]))
    mean_on_side = integrate.quad(lambda t: function(ends[0] + t * (ends[1] - ends[0])).real, 0, 1,
                                  epsabs=1e-14, epsrel=1e-13)
    goals = [Goal({"Expression": "u", "At": f"{place.real}, {place.imag}" + (f", {height / 3}" if height else "")},
                  function(place).real, 1e-13),
             Goal({"Expression": "flux", "On": "last"},
                  (function(ends[0]) - function(ends[1])).imag * (height or 1), 1e-13),
             Goal({"Expression": "u", "On": "last", "Take": "mean"}, mean_on_side[0], mean_on_side[1])]
    return Generated({"Boundary first": {key_of(is_anti): "last"}, "Boundary default": {"Value": written(solution)}},
                     draw.choice([goal for goal in goals if abs(goal.value) > 1e-3] or goals[1:2]),
                     tightest=1e-4 if height else 1e-8, script=sector_script(draw, first, first + angle, inner, height))


def periodic_sector(draw: random.Random) -> Generated:
    return sector(draw, 0)


def periodic_wedge(draw: random.Random) -> Generated:
    return sector(draw, draw.uniform(0.3, 1))


def open_sector(draw: random.Random) -> Generated:
    """A part of a cylinder that is held at a cosine, in free space."""
    n, is_anti, radius = draw.choice([2, 3, 4, 6]), draw.random() < 0.5, draw.uniform(0.2, 0.9)
    angle, first, turn = 2 * math.pi / n, draw.uniform(-3, 0), draw.uniform(0, 6)
    power, offset = n / 2 if is_anti else n, 0 if is_anti else 2
    place = cmath.rect(draw.uniform(radius, 1), first + angle * draw.uniform(0, 1))
    script = sector_script(draw, first, first + angle, radius, 0) + 'Physical Curve("bore") = {5, 6};\n'
    entries, value = draw.choice([
        ({"Expression": "u^2", "At": f"{place.real}, {place.imag}"},
         (offset + (radius / abs(place)) ** power * math.cos(power * cmath.phase(place) + turn)) ** 2),
        ({"Expression": "u*flux", "On": "bore"}, power * angle / 2)])
    return Generated({"Boundary first": {key_of(is_anti): "last"}, "Boundary default": {"Open": "true"},
                      "Boundary bore": {"Value": f"{offset} + cos({power}*atan2(y, x) + {turn})"}},
                     Goal(entries, value, 1e-13), script=script)


FAMILIES = (periodic_box, periodic_sector, periodic_wedge, open_sector)
