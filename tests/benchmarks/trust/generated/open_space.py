"""Bodies in free space, inside open boundaries of any convex shape."""
import cmath
import math
import random

import numpy as np
from scipy import special

from .problem import Generated, Goal, log_uniform

KERNEL = 'SetFactory("OpenCASCADE");\n'


def outline(draw: random.Random, reach: float) -> str:
    """Surface 1: a disc, a rectangle or a polygon that holds the disc of this radius around the origin."""
    kind = draw.choice(["disc", "rectangle", "polygon"])
    a, b, c, d = (reach * draw.uniform(1.02, 2.5) for _ in range(4))
    if kind == "disc":
        return f"Disk(1) = {{0, {(a - reach) * draw.uniform(-0.9, 0.9)}, 0, {a}}};\n"
    if kind == "rectangle":
        return f"Rectangle(1) = {{{-a}, {-b}, 0, {a + c}, {b + d}}};\n"
    n, turn = draw.randint(3, 8), draw.uniform(0, 1)
    radius = a / math.cos(math.pi / n)
    corners = [cmath.rect(radius, turn + 2 * math.pi * k / n) for k in range(n)]
    return ("".join(f"Point({k}) = {{{z.real}, {z.imag}, 0}};\n" for k, z in enumerate(corners, 1))
            + "".join(f"Line({k}) = {{{k}, {k % n + 1}}};\n" for k in range(1, n + 1))
            + f"Curve Loop(1) = {{1 : {n}}}; Plane Surface(1) = {{1}};\n")


def within(kind: str, low: tuple[float, ...], high: tuple[float, ...]) -> str:
    corners = [f"{t - 1e-5}" for t in (*low, 0)[:3]] + [f"{t + 1e-5}" for t in (*high, 0)[:3]]
    return f"{kind} In BoundingBox{{{', '.join(corners)}}}"


def cut_to(low: tuple[float, float]) -> str:
    return (f"Rectangle(9) = {{{low[0]}, {low[1]}, 0, 1e3, 1e3}};\n"
            "BooleanIntersection{ Surface{1}; Delete; }{ Surface{9}; Delete; }\n")


def two_wires(draw: random.Random) -> Generated:
    """Two wires on the line y = 0, which may be a plane of symmetry or an interface. Or one wire beside a wall."""
    a, b, gap = log_uniform(draw, 0.05, 1), log_uniform(draw, 0.05, 1), log_uniform(draw, 0.02, 2)
    kind = draw.choice(["whole", "half", "interface", "wall"])
    left, right = -a - gap / 2, b + gap / 2
    script = KERNEL + outline(draw, gap / 2 + 2 * max(a, b))
    script += {"half": cut_to((-100, 0)), "wall": cut_to((0, -100))}.get(kind, "")
    script += (f"Disk(2) = {{{left}, 0, 0, {a}}}; Disk(3) = {{{right}, 0, 0, {b}}};\n"
               "BooleanDifference{ Surface{1}; Delete; }{ Surface{2, 3}; Delete; }\n")
    sections = {"Boundary first": {"Value": "0"}, "Boundary second": {"Value": "1"},
                "Boundary default": {"Open": "true"}}
    if kind == "interface":
        script += ("Rectangle(8) = {-100, 0, 0, 200, 100};\n"
                   "upper() = BooleanIntersection{ Surface{1}; }{ Surface{8}; Delete; };\n"
                   "BooleanFragments{ Surface{:}; Delete; }{}\nPhysical Surface(\"all\") = Surface{:};\n"
                   f'Physical Surface("upper") = {within("Surface", (-100, 0), (100, 100))};\n')
        sections["Region upper"] = {"Diffusion": "7"}
    first = within("Curve", (0, -100), (0, 100)) if kind == "wall" else within("Curve", (left - a, -a), (left + a, a))
    script += (f'Physical Curve("first") = {first};\n'
               f'Physical Curve("second") = {within("Curve", (right - b, -b), (right + b, b))};\n')
    if kind == "half":
        script += (f'Physical Curve("plane") = {within("Curve", (-100, 0), (100, 0))};\n')
        sections["Boundary plane"] = {"Flux": "0"}
    capacitance = 2 * math.pi / math.acosh(right / b if kind == "wall" else
                                           ((right - left) ** 2 - a * a - b * b) / (2 * a * b))
    value = capacitance * {"half": 0.5, "interface": 4}.get(kind, 1)
    return Generated(sections, Goal({"Expression": "flux", "On": "second"}, value, 1e-13 * value), script=script)


def buried_cable(draw: random.Random) -> Generated:
    """A round source under a surface that a fluid at 20 cools. Outside, it acts as a line source with its images."""
    radius, h = log_uniform(draw, 0.05, 0.8), log_uniform(draw, 0.1, 100)
    script = (KERNEL + outline(draw, 1 + radius) + cut_to((-100, 0)) + f"Disk(2) = {{0, 1, 0, {radius}}};\n"
              'BooleanFragments{ Surface{:}; Delete; }{}\nPhysical Surface("all") = Surface{:};\n'
              f'Physical Surface("cable") = {within("Surface", (-radius, 1 - radius), (radius, 1 + radius))};\n'
              f'Physical Curve("ground") = {within("Curve", (-100, 0), (100, 0))};\n')
    mean = math.log(2 / radius) + 0.25 + 2 * math.exp(2 * h) * special.exp1(2 * h)
    across = draw.uniform(-1, 1)
    w = h * complex(1, across)
    entries, value = draw.choice([
        ({"Expression": "u - 20", "In": "cable", "Take": "mean"}, mean),
        ({"Expression": "u - 20", "At": f"{across}, 0"}, 2 * (np.exp(w) * special.exp1(w)).real)])
    return Generated({"Region cable": {"Source": repr(2 / radius ** 2)}, "Boundary ground": {"Flux": f"-{h}*(u - 20)"},
                      "Boundary default": {"Open": "true"}}, Goal(entries, float(value), 1e-12 * value), script=script)


def charged_body(draw: random.Random) -> Generated:
    """Around the axis: a spheroid, a sphere over a grounded plane, or a sphere in an electrolyte."""
    kind, a = draw.choice(["spheroid", "spheroid", "over plane", "screened"]), log_uniform(draw, 0.1, 0.95)
    b = log_uniform(draw, 0.1, 0.95) if kind == "spheroid" else a
    height = 1 if kind == "over plane" else 0
    script = KERNEL + outline(draw, height + max(a, b)) + cut_to((0, 0 if height else -100))
    script += (f"Disk(2) = {{0, {height}, 0, {max(a, b)}, {min(a, b)}}};\n"
               + ("Rotate {{0, 0, 1}, {0, 0, 0}, Pi/2} { Surface{2}; }\n" if b > a else "")
               + "BooleanDifference{ Surface{1}; Delete; }{ Surface{2}; Delete; }\n"
               f'Physical Curve("body") = {within("Curve", (-a, height - b), (a, height + b))};\n')
    sections = {"Mesh": {"Coordinates": "axisymmetric"}, "Boundary body": {"Value": "1"},
                "Boundary default": {"Open": "true"}}
    if kind == "spheroid":
        focus = math.sqrt(abs(a * a - b * b))
        value = 4 * math.pi * focus / (math.acos(b / a) if a > b else math.acosh(b / a))
    elif kind == "screened":
        rate = log_uniform(draw, 0.1, 30)
        sections["Equation"] = {"Reaction": f"{rate ** 2}*u"}
        value = 4 * math.pi * a * (1 + rate * a)
    else:
        script += f'Physical Curve("plane") = {within("Curve", (0, 0), (100, 0))};\n'
        sections["Boundary plane"] = {"Value": "0"}
        alpha = math.acosh(1 / a)
        value = 4 * math.pi * a * sum(math.sinh(alpha) / math.sinh(n * alpha) for n in range(1, int(40 / alpha)))
    return Generated(sections, Goal({"Expression": "flux", "On": "body"}, value, 1e-13 * value), script=script)


def ball_in_space(draw: random.Random) -> Generated:
    """A heated ball of another material, whole or cut by planes of symmetry, in a box, a sphere or a cylinder."""
    radius, inside, n_cuts = draw.uniform(0.3, 0.8), log_uniform(draw, 0.1, 10), draw.randint(0, 3)
    a, b, c = (draw.uniform(1, 2) for _ in range(3))
    script = KERNEL + draw.choice([f"Box(1) = {{{-a}, {-b}, -1, {a + 1}, {b + 1}, {c + 1}}};\n",
                                   f"Sphere(1) = {{0, 0, {0.5 * (a - 1)}, {a}}};\n",
                                   f"Cylinder(1) = {{0, 0, {-b}, 0, 0, {b + c}, {a}}};\n"])
    low = [0 if d < n_cuts else -9 for d in range(3)]
    script += (f"Sphere(2) = {{0, 0, 0, {radius}}};\nBox(3) = {{{', '.join(map(str, low))}, 20, 20, 20}};\n"
               "BooleanIntersection(4) = { Volume{1}; Delete; }{ Volume{3}; };\n"
               "BooleanIntersection(5) = { Volume{2}; Delete; }{ Volume{3}; Delete; };\n"
               'BooleanFragments{ Volume{:}; Delete; }{}\nPhysical Volume("all") = Volume{:};\n'
               f'Physical Volume("ball") = {within("Volume", (-radius - 0.1,) * 3, (radius + 0.1,) * 3)};\n')
    sections = {"Region ball": {"Diffusion": repr(inside), "Source": repr(3 / radius ** 3)},
                "Boundary default": {"Open": "true"}}
    for d in range(n_cuts):
        ends = [tuple(0 if k == d else sign * 20 for k in range(3)) for sign in (-1, 1)]
        script += f'Physical Surface("plane {d}") = {within("Surface", *ends)};\n'
        sections[f"Boundary plane {d}"] = {"Flux": "0"}
    entries, value = draw.choice([
        ({"Expression": "u", "In": "ball", "Take": "mean"}, (1 + 1 / (5 * inside)) / radius),
        ({"Expression": "u", "Take": "maximum"}, (1 + 1 / (2 * inside)) / radius),
        ({"Expression": "u", "At": "0.5, 0.5, 0.5"}, 1 / math.sqrt(0.75))])
    return Generated(sections, Goal(entries, value), tightest=1e-5, script=script)


FAMILIES = (two_wires, buried_cable, charged_body, ball_in_space)
