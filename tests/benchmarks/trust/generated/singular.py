"""Corners, wedges of material, poles, narrow gaps and jumps in the boundary values."""
import cmath
import math
import random

import sympy
from sympy import Expr

from .domains import Box, Fan
from .exact import Exact, exp, some_box, u, waves, written, x, y, z
from .problem import Generated, Goal, log_uniform


def polar(direction: float) -> tuple[Expr, Expr]:
    """The radius, and the angle from this direction."""
    cos, sin = math.cos(direction), math.sin(direction)
    return sympy.sqrt(x ** 2 + y ** 2), sympy.atan2(cos * y - sin * x, cos * x + sin * y)


def corner_field(draw: random.Random, height: float = 0) -> tuple[Fan, Expr, bool]:
    """A harmonic function that is zero on the first side, and whether the last side is insulated or also has zero.

    The strongest singularity may have a small factor, and so hide behind the next one.
    """
    opening, middle = math.pi * draw.uniform(0.55, 1.97), draw.uniform(0, 2 * math.pi)
    is_mixed = not height and draw.random() < 0.4
    r, angle = polar(middle)
    exponents = [(k - (0.5 if is_mixed else 0)) * math.pi / opening for k in (1, 2, 3)]
    factors = [draw.choice([1, log_uniform(draw, 1e-3, 1)]), draw.uniform(-1, 1), draw.uniform(-1, 1)]
    fan = Fan([middle - opening / 2, middle + opening / 2], not height and draw.random() < 0.5,
              2 if height else draw.choice([0.3, 0.6, 2]), height)
    return fan, sum(factor * r ** exponent * sympy.sin(exponent * (angle + opening / 2))
                    for factor, exponent in zip(factors, exponents)), is_mixed


def corner(draw: random.Random) -> Generated:
    fan, solution, is_mixed = corner_field(draw)
    sides = {"Boundary first": {"Value": "0"}, "Boundary last": {"Flux" if is_mixed else "Value": "0"}}
    return Exact(fan, solution, has_source=False, sections=sides).problem(draw)


def corner_with_law(draw: random.Random) -> Generated:
    """Kirchhoff's transformation turns the harmonic function into the solution for mu = 1 / (1 + a u)."""
    fan, harmonic, is_mixed = corner_field(draw)
    a = draw.choice([-1, 1]) * draw.uniform(0.2, 1)
    sides = {"Boundary first": {"Value": "0"}, "Boundary last": {"Flux" if is_mixed else "Value": "0"}}
    return Exact(fan, (exp(a * harmonic) - 1) / a, 1 / (1 + a * u), has_source=False,
                 sections=sides).problem(draw)


def wedge_field(draw: random.Random) -> tuple[Fan, Expr, Expr, float]:
    """The solution and the diffusion around a wedge of another material, and the contrast.

    The exponent solves contrast tan(e half) + tan(e (pi - half)) = 0.
    """
    half, middle = math.pi * draw.uniform(0.08, 0.92), draw.uniform(0, 2 * math.pi)
    contrast = log_uniform(draw, 1e-3, 1e3)
    low, high = sorted([math.pi / 2 / half, math.pi / 2 / (math.pi - half)])
    high = min(high, 2 * low)
    for _ in range(100):
        exponent = (low + high) / 2
        mismatch = contrast * math.tan(exponent * half) + math.tan(exponent * (math.pi - half))
        low, high = (exponent, high) if mismatch < 0 else (low, exponent)
    r, angle = polar(middle)
    inside, outside = math.cos(exponent * (math.pi - half)), math.cos(exponent * half)
    scale = 1 / max(abs(inside), abs(outside))
    is_inside = sympy.cos(angle) > math.cos(half)
    solution = scale * r ** exponent * sympy.Piecewise(
        (inside * sympy.cos(exponent * angle), is_inside),
        (outside * sympy.cos(exponent * polar(middle + math.pi)[1]), True))
    fan = Fan([middle - half, middle + half, middle + 2 * math.pi - half], draw.random() < 0.5,
              draw.choice([0.3, 0.6, 2]))
    return fan, solution, sympy.Piecewise((contrast, is_inside), (1, True)), contrast


def wedge(draw: random.Random) -> Generated:
    fan, solution, diffusion, contrast = wedge_field(draw)
    materials = {"Equation": {"Diffusion": "1"}, "Region part 0": {"Diffusion": repr(contrast)}}
    return Exact(fan, solution, diffusion, has_source=False, sections=materials).problem(draw)


def checkerboard(draw: random.Random) -> Generated:
    """Two materials cross at right angles, given as an expression. This is Kellogg's solution for the exponent."""
    exponent = draw.uniform(0.15, 0.9)
    contrast = 1 / math.tan(exponent * math.pi / 4) ** 2
    r, ratio = polar(0)[0], math.tan(exponent * math.pi / 4)
    shape = sympy.Piecewise((sympy.cos(exponent * polar(math.pi / 4)[1]), x + y > 0),
                            (-sympy.cos(exponent * polar(5 * math.pi / 4)[1]), True))
    between = sympy.Piecewise((-sympy.sin(exponent * polar(3 * math.pi / 4)[1]), y > x),
                              (sympy.sin(exponent * polar(-math.pi / 4)[1]), True)) / ratio
    solution = r ** exponent * sympy.Piecewise((shape, x * y > 0), (between, True))
    fan = Fan([k * math.pi / 2 for k in range(5)], draw.random() < 0.5, draw.choice([0.6, 2]))
    return Exact(fan, solution, sympy.Piecewise((contrast, x * y > 0), (1, True)), has_source=False,
                 tightest=max(1e-8, 10 ** (-12 * exponent)),
                 kinds_of_goal=("value", "slope", "square", "energy", "weighted flux")).problem(draw)


def near_pole(draw: random.Random) -> Generated:
    """A line source or a dipole just outside the box."""
    distance, place = log_uniform(draw, 1e-3, 0.3), draw.uniform(0, 1)
    length = some_box(draw).lengths[0]
    pole = draw.choice([-distance, length + distance])
    squared = (x - pole) ** 2 + (y - place) ** 2
    solution = draw.choice([sympy.log(squared) / 4, math.sqrt(distance) * (x - pole + 0.5 * (y - place)) / squared])
    return Exact(Box([length, 1], [[(pole, distance)], [(place, distance)]]), solution, has_source=False).problem(draw)


def step_on_boundary(draw: random.Random) -> Generated:
    """The boundary value jumps at a point of the bottom side, so the energy is infinite."""
    place = draw.choice([0.5, 0.25, draw.uniform(0.1, 0.9)])
    solution = sympy.atan2(y, x - place) / sympy.pi + draw.uniform(-1, 1) * x * y
    return Exact(Box([1, 1], [[(place, 1e-6)], [(0, 1e-6)]]), solution, has_source=False, tightest=1e-7,
                 kinds_of_goal=("value", "slope", "mean", "square", "flux"),
                 sections={"Boundary bottom": {"Value": f"if(x < {place}, 1, 0)"}}).problem(draw)


def circles(name: str, first: int, centre: float, radius: float, size: float) -> str:
    """Gmsh's text for a circle around (centre, 0), as the curve loop `first`."""
    ends = [(centre + radius, 0), (centre, radius), (centre - radius, 0), (centre, -radius)]
    return "".join([f"Point({first + 4}) = {{{centre}, 0, 0}};\n",
                    *(f"Point({first + k}) = {{{a}, {b}, 0, {size}}};\n" for k, (a, b) in enumerate(ends)),
                    *(f"Circle({first + k}) = {{{first + k}, {first + 4}, {first + (k + 1) % 4}}};\n"
                      for k in range(4)),
                    f"Curve Loop({first}) = {{{first} : {first + 3}}};\n",
                    f'Physical Curve("{name}") = {{{first} : {first + 3}}};\n'])


def narrow_gap(draw: random.Random) -> Generated:
    """A cylinder at potential 1 almost touches a grounded one around it. The field is that of two line charges."""
    radius = draw.uniform(0.2, 0.6)
    centre = 1 - radius - log_uniform(draw, 1e-3, 0.3)
    middle = (1 + centre ** 2 - radius ** 2) / (2 * centre)
    charge = middle - math.sqrt(middle ** 2 - 1)
    width = math.acosh((1 + radius ** 2 - centre ** 2) / (2 * radius))
    at = cmath.rect((1 + radius) / 2 - centre / 2, draw.uniform(2.5, 3.8))
    if abs(at - centre) < radius + 0.02:
        at = complex((centre - radius - 1) / 2, 0.05)
    place = {"At": f"{at.real}, {at.imag}"}
    goal = draw.choice([
        Goal({"Expression": "flux", "On": "inner"}, 2 * math.pi / width),
        Goal({"Expression": "s^2/2"}, math.pi / width),
        Goal({"Expression": "u", **place}, math.log(abs((1 - charge * at) / (at - charge))) / width),
        Goal({"Expression": "ux", **place}, (-charge / (1 - charge * at) - 1 / (at - charge)).real / width)])
    size = draw.choice([0.15, 0.3])
    script = (circles("outer", 1, 0, 1, size) + circles("inner", 11, centre, radius, size)
              + 'Plane Surface(1) = {1, 11};\nPhysical Surface("gap") = {1};\n')
    return Generated({"Boundary inner": {"Value": "1"}, "Boundary outer": {"Value": "0"}},
                     Goal(goal.entries, goal.value, 1e-12 * abs(goal.value)), script=script)


def inclusion(draw: random.Random) -> Generated:
    """A round inclusion in a uniform field, inside which the field is uniform too."""
    radius, contrast = draw.uniform(0.05, 0.9), log_uniform(draw, 1e-3, 1e3)
    strength, inner = (1 - contrast) / (1 + contrast) * radius ** 2, 2 / (1 + contrast)
    probe = (1 + radius) / 2
    goal = draw.choice([Goal({"Expression": "mu*s^2", "In": "core"}, contrast * inner ** 2 * math.pi * radius ** 2),
                        Goal({"Expression": "ux", "At": f"{0.3 * radius}, {0.2 * radius}"}, inner),
                        Goal({"Expression": "u", "At": f"{probe}, 0"}, probe + strength / probe),
                        Goal({"Expression": "x*flux", "On": "outer"}, math.pi * (1 - strength))])
    script = (circles("outer", 1, 0, 1, 0.5) + circles("interface", 11, 0, radius, 0.5)
              + 'Plane Surface(1) = {1, 11};\nPlane Surface(2) = {11};\n'
              + 'Physical Surface("shell") = {1};\nPhysical Surface("core") = {2};\n')
    return Generated({"Region core": {"Diffusion": repr(contrast)},
                      "Boundary outer": {"Value": written(x * (1 + strength / (x ** 2 + y ** 2)))}},
                     goal, script=script)


def near_pole_3d(draw: random.Random) -> Generated:
    distance, a, b = log_uniform(draw, 0.03, 0.5), draw.uniform(0, 1), draw.uniform(0, 1)
    solution = math.sqrt(distance) / sympy.sqrt((x + distance) ** 2 + (y - a) ** 2 + (z - b) ** 2)
    return Exact(Box([1, 1, 1], [[(0, 2 * distance)], [(a, 2 * distance)], [(b, 2 * distance)]], 1), solution,
                 has_source=False, tightest=1e-6).problem(draw)


def edge_3d(draw: random.Random) -> Generated:
    fan, plane, _ = corner_field(draw, draw.uniform(0.5, 1.5))
    return Exact(fan, plane * (1 + draw.uniform(-0.5, 1) * z), has_source=False, tightest=1e-3,
                 kinds_of_goal=("value", "mean", "square", "energy")).problem(draw)


def weak_singularity(draw: random.Random) -> Generated:
    """A smooth solution, and a faint power of the distance from a corner that only high degrees notice."""
    exponent = draw.uniform(0.6, 2.9)
    r, angle = polar(0)
    faint = log_uniform(draw, 1e-4, 1e-1) * r ** exponent * sympy.cos(exponent * angle)
    smooth = waves(draw, most=4)
    source = {"Equation": {"Source": written(-smooth.diff(x, 2) - smooth.diff(y, 2))}}
    return Exact(Box([1, 1], [[(0, 1e-9)], [(0, 1e-9)]]), smooth + faint, has_source=False,
                 sections=source).problem(draw)


def faint_point(draw: random.Random) -> Generated:
    """The same kind of power, around a point inside the box where nothing but the source shows it."""
    a, b = (draw.choice([0.5, draw.uniform(0.2, 0.8)]) for _ in range(2))
    faint = log_uniform(draw, 1e-3, 1) * ((x - a) ** 2 + (y - b) ** 2) ** draw.uniform(0.55, 1.9)
    return Exact(Box([1, 1], [[(a, 1e-6)], [(b, 1e-6)]]), waves(draw, most=4) + faint).problem(draw)


FAMILIES = (corner, corner_with_law, wedge, checkerboard, near_pole, step_on_boundary, narrow_gap, inclusion,
            weak_singularity, faint_point, near_pole_3d, edge_3d)
