"""Floating conductors with a given charge, beside an electrode at the potential 1."""
import cmath
import math
import random

from .open_space import KERNEL, cut_to, outline, within
from .problem import Generated, Goal, log_uniform


def floating_shield(draw: random.Random) -> Generated:
    """A tube or a foil between a wire and a grounded pipe. The circles are not concentric."""
    scale, depth, is_foil = log_uniform(draw, 1e-3, 1), log_uniform(draw, 0.01, 5), draw.random() < 0.5
    circles = [(0j, 1.)]
    for _ in range(2 if is_foil else 3):
        centre, radius = circles[-1]
        smaller = radius * draw.uniform(0.4, 0.85)
        circles.append((centre + cmath.rect((radius - smaller) * draw.uniform(0, 0.95), draw.uniform(0, 6)), smaller))
    permittivities = [draw.choice([1, 8.854e-12]) * log_uniform(draw, 1, 10)]
    permittivities.append(permittivities[0] * log_uniform(draw, 0.1, 10))
    outer, inner = (2 * math.pi * depth * permittivity / math.acosh((a * a + b * b - abs(p - q) ** 2) / (2 * a * b))
                    for permittivity, ((p, a), (q, b)) in zip(permittivities, (circles[:2], circles[-2:])))
    charge = draw.choice([0, draw.uniform(-3, 3) * inner])
    potential, n = (inner + charge) / (inner + outer), len(circles)
    script = KERNEL + "".join(f"Circle({k}) = {{{z.real}, {z.imag}, 0, {r}}}; Curve Loop({k}) = {{{k}}};\n"
                              for k, (z, r) in enumerate(circles, 1))
    script += (f"Plane Surface(1) = {{1, 2}}; Plane Surface(2) = {{{n - 1}, {n}}};\n"
               'Physical Surface("outside") = {1}; Physical Surface("inside") = {2};\nPhysical Curve("pipe") = {1};\n'
               f'Physical Curve("shield") = {{2 : {n - 1}}}; Physical Curve("wire") = {{{n}}};\n')
    entries, value, size = draw.choice([({"Expression": "u", "On": "shield", "Take": "mean"}, potential, 1),
                                        ({"Expression": "flux", "On": "wire"}, inner * (1 - potential), inner),
                                        ({"Expression": "flux", "On": "pipe"}, -outer * potential, outer)])
    return Generated({"Mesh": {"Scale": repr(scale), "Depth": repr(depth)},
                      "Region outside": {"Diffusion": repr(permittivities[0])},
                      "Region inside": {"Diffusion": repr(permittivities[1])},
                      "Boundary pipe": {"Value": "0"}, "Boundary wire": {"Value": "1"},
                      "Boundary shield": {"Total flux": repr(charge)}},
                     Goal(entries, value, 1e-13 * size), script=script)


def floating_sphere(draw: random.Random) -> Generated:
    """Two spheres on the axis, in free space. Their capacitances are Kirchhoff's series of images."""
    a, b, gap = log_uniform(draw, 0.1, 1), log_uniform(draw, 0.1, 1), log_uniform(draw, 0.01, 2)
    scale, distance = log_uniform(draw, 1e-3, 1), a + b + gap
    alpha = math.acosh((distance ** 2 - a * a - b * b) / (2 * a * b))
    factor, terms = 4 * math.pi * scale * a * b * math.sinh(alpha), range(int(40 / alpha) + 1)
    of_held, of_floating = (factor * sum(1 / (p * math.sinh(n * alpha) + q * math.sinh((n + 1) * alpha)) for n in terms)
                            for p, q in ((a, b), (b, a)))
    mutual = factor / distance * sum(1 / math.sinh((n + 1) * alpha) for n in terms)
    charge = draw.choice([0, draw.uniform(-2, 2) * of_floating])
    potential = (charge + mutual) / of_floating
    script = (KERNEL + outline(draw, gap / 2 + 2 * max(a, b)) + cut_to((0, -100))
              + f"Disk(2) = {{0, {-a - gap / 2}, 0, {a}}}; Disk(3) = {{0, {b + gap / 2}, 0, {b}}};\n"
              "BooleanDifference{ Surface{1}; Delete; }{ Surface{2, 3}; Delete; }\n"
              f'Physical Curve("held") = {within("Curve", (-a, -2 * a - gap / 2), (a, -gap / 2))};\n'
              f'Physical Curve("floating") = {within("Curve", (-b, gap / 2), (b, 2 * b + gap / 2))};\n')
    entries, value, size = draw.choice([({"Expression": "u", "On": "floating", "Take": "mean"}, potential, 1),
                                        ({"Expression": "flux", "On": "held"}, of_held - mutual * potential, of_held)])
    return Generated({"Mesh": {"Scale": repr(scale), "Coordinates": "axisymmetric"}, "Boundary held": {"Value": "1"},
                      "Boundary floating": {"Total flux": repr(charge)}, "Boundary default": {"Open": "true"}},
                     Goal(entries, value, 1e-13 * size), script=script)


FAMILIES = (floating_shield, floating_sphere)
