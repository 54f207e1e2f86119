"""Problems on tetrahedra: round and thin parts, edges, tips, materials, layers and laws."""
import math
import random

import sympy

from .bodies import Body, TetrahedralFan, brick, coated_ball, pipe, ring, shell, taper
from .exact import Exact, exp, s, u, waves, written, x, y, z
from .problem import Generated, log_uniform
from .singular import corner_field, wedge_field

INSIDE = ("value", "slope", "mean", "square", "energy")


def round_body(draw: random.Random) -> Body:
    return draw.choice([pipe(draw.choice([0, draw.uniform(0.2, 0.8)]), draw.uniform(0.3, 2)),
                        shell(draw.choice([0, draw.uniform(0.2, 0.8)])), ring(draw.uniform(0.15, 0.6)),
                        taper(draw.uniform(0.1, 0.8), draw.uniform(0.5, 2))])


def round_part(draw: random.Random) -> Generated:
    return Exact(round_body(draw), waves(draw, 3, 2), tightest=1e-7).problem(draw)


def thin_part(draw: random.Random) -> Generated:
    thickness = log_uniform(draw, 0.02, 0.15)
    body = draw.choice([pipe(1 - thickness, draw.uniform(0.5, 3)), shell(1 - thickness), brick([thickness / 5, 1, 2]),
                        brick([3, thickness, thickness])])
    return Exact(body, waves(draw, 3, 2), tightest=1e-6).problem(draw)


def cooled_part(draw: random.Random) -> Generated:
    """The whole surface loses heat by a film, so that the shape enters through its normals and its area."""
    solution, film = waves(draw, 3, 2), log_uniform(draw, 0.05, 50)
    normal_slope = sum(solution.diff(axis) * sympy.Symbol(f"n{axis}") for axis in (x, y, z))
    cooled = {"Boundary default": {"Flux": written(normal_slope + film * (solution - u))}}
    return Exact(round_body(draw), solution, tightest=1e-6, sections=cooled,
                 kinds_of_goal=(*INSIDE, "mean on side")).problem(draw)


def part_with_law(draw: random.Random) -> Generated:
    law = draw.choice([1 + u ** 2, 1 + exp(-s ** 2), exp(u), exp(x * y)])
    return Exact(draw.choice([round_body(draw), brick([1, 1.5, 1])]), waves(draw, 3, 2), law,
                 tightest=1e-5).problem(draw)


def coated_core(draw: random.Random) -> Generated:
    """A ball of another material in a uniform field."""
    core, contrast = draw.uniform(0.15, 0.8), log_uniform(draw, 1e-4, 1e4)
    r, along = sympy.sqrt(x ** 2 + y ** 2 + z ** 2), 0.6 * x + 0.8 * z
    solution = 1 + along * sympy.Piecewise((3 / (contrast + 2), r < core),
                                           (1 - (contrast - 1) / (contrast + 2) * (core / r) ** 3, True))
    body = coated_ball(core)
    body.drawing += f"\nPhysical Volume(\"core\") = Volume In BoundingBox{{{', '.join(['-0.9'] * 3 + ['0.9'] * 3)}}};"
    materials = {"Equation": {"Diffusion": "1"}, "Region core": {"Diffusion": repr(contrast)},
                 "Boundary default": {"Value": written(solution.xreplace({r < core: sympy.false}))}}
    return Exact(body, solution, sympy.Piecewise((contrast, r < core), (1, True)), has_source=False, tightest=1e-6,
                 sections=materials).problem(draw)


def edge_of_part(draw: random.Random) -> Generated:
    fan, plane, _ = corner_field(draw, draw.uniform(0.5, 1.5))
    body = TetrahedralFan(fan.angles, draw.random() < 0.5, draw.choice([0.6, 2]), fan.height)
    return Exact(body, plane * (1 + draw.uniform(-0.5, 1) * z), has_source=False, tightest=1e-5,
                 kinds_of_goal=INSIDE).problem(draw)


def edge_between_materials(draw: random.Random) -> Generated:
    """The materials are regions, or more seldom an expression that jumps at their faces."""
    fan, plane, diffusion, contrast = wedge_field(draw)
    materials = {"Equation": {"Diffusion": "1"}, "Region part 0": {"Diffusion": repr(contrast)}}
    body = TetrahedralFan(fan.angles, fan.is_round, 2, draw.uniform(0.5, 1.5))
    return Exact(body, plane * (1 + draw.uniform(-0.5, 1) * z), diffusion, has_source=False, tightest=1e-4,
                 kinds_of_goal=INSIDE, sections=materials if draw.random() < 0.8 else {}).problem(draw)


def pole_near_part(draw: random.Random) -> Generated:
    distance, b, c = log_uniform(draw, 0.02, 0.5), draw.uniform(0, 1), draw.uniform(0, 1)
    solution = math.sqrt(distance) / sympy.sqrt((x + distance) ** 2 + (y - b) ** 2 + (z - c) ** 2)
    body = brick([1, 1, 1], [[(0, 2 * distance)], [(b, 2 * distance)], [(c, 2 * distance)]])
    return Exact(body, solution, has_source=False, tightest=1e-6).problem(draw)


def faint_tip(draw: random.Random) -> Generated:
    """A smooth solution, and a faint power of the distance from a corner."""
    faint = log_uniform(draw, 1e-3, 1) * (x ** 2 + y ** 2 + z ** 2) ** draw.uniform(0.3, 1.4)
    return Exact(brick([1, 1, 1], [[(0, 1e-3)]] * 3), waves(draw, 3, 2) + faint, tightest=1e-6).problem(draw)


def layer_in_part(draw: random.Random) -> Generated:
    """Of a reaction or of a flow, at one face."""
    width = log_uniform(draw, 0.02, 0.3)
    body, solution = brick([1, 1, 1], [[(1, width)], (), ()]), exp((x - 1) / width) + waves(draw, 3, 1.5)
    if draw.random() < 0.5:
        return Exact(body, solution, reaction=u / width ** 2, tightest=1e-4).problem(draw)
    return Exact(body, solution, velocity=(1 / width, 0, 0), tightest=1e-4).problem(draw)


FAMILIES = (round_part, thin_part, cooled_part, part_with_law, coated_core, edge_of_part, edge_between_materials,
            pole_near_part, faint_tip, layer_in_part)
