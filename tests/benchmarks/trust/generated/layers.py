"""Peaks, fronts, and the layers of flows."""
import math
import random

import sympy

from .domains import Box
from .exact import Exact, exp, some_box, waves, x, y
from .problem import Generated, log_uniform


def peak(draw: random.Random) -> Generated:
    width, a, b = log_uniform(draw, 3e-3, 0.2), draw.uniform(0.1, 0.9), draw.uniform(0.1, 0.9)
    squared = ((x - a) ** 2 + (y - b) ** 2) / width ** 2
    solution = draw.choice([exp(-squared), 1 / (1 + squared)]) + waves(draw, most=2)
    return Exact(Box([1, 1], [[(a, width)], [(b, width)]]), solution).problem(draw)


def front(draw: random.Random) -> Generated:
    """A steep rise across a line or a circle."""
    width, angle = log_uniform(draw, 8e-3, 0.1), draw.uniform(0, math.pi)
    distance = draw.choice([math.cos(angle) * (x - 0.5) + math.sin(angle) * (y - 0.45),
                            sympy.sqrt((x + 0.1) ** 2 + (y + 0.2) ** 2) - draw.uniform(0.5, 1.1)])
    solution = 1 + draw.choice([sympy.tanh, sympy.atan])(distance / width)
    return Exact(Box([1, 1], panels=math.ceil(0.5 / width)), solution, tightest=1e-7).problem(draw)


def outflow_layers(draw: random.Random) -> Generated:
    """A flow toward the top right corner, with a layer at each of the two sides there."""
    diffusion, a, b = log_uniform(draw, 1e-4, 0.1), draw.uniform(0.3, 1), draw.uniform(0.3, 1)
    solution = (1 - exp(a * (x - 1) / diffusion)) * (1 - exp(b * (y - 1) / diffusion))
    return Exact(Box([1, 1], [[(1, diffusion)], [(1, diffusion)]]), solution, sympy.Float(diffusion), velocity=(a, b),
                 has_source=False, tightest=1e-7,
                 kinds_of_goal=("value", "mean", "moment", "square", "energy", "flux")).problem(draw)


def free_outflow(draw: random.Random) -> Generated:
    """The flow leaves through a side without diffusive flux, where only the gradient has a layer."""
    diffusion, smooth = log_uniform(draw, 1e-5, 1e-2), waves(draw, most=3)
    solution = smooth - diffusion * smooth.diff(x).subs(x, 1) * exp((x - 1) / diffusion)
    return Exact(Box([1, 1], [[(1, diffusion)]]), solution, sympy.Float(diffusion), velocity=(1, 0), tightest=1e-7,
                 kinds_of_goal=("value", "mean on side", "squared gradient"),
                 sections={"Boundary right": {"Flux": "0"}}).problem(draw)


def plume(draw: random.Random) -> Generated:
    """The wake of a source upstream of the box, which is Re(w^(-1/2)) exp((Re w - |w|) / (2 mu)) along the flow."""
    diffusion, angle = log_uniform(draw, 3e-4, 0.1), draw.uniform(-0.3, 0.3)
    a, b = x + draw.uniform(0.05, 0.5), y - draw.uniform(0.4, 0.6)
    along, r = math.cos(angle) * a + math.sin(angle) * b, sympy.sqrt(a ** 2 + b ** 2)
    solution = sympy.sqrt(r + along) / r * exp((along - r) / (2 * diffusion))
    return Exact(Box([1, 1], panels=math.ceil(1 / math.sqrt(diffusion))), solution, sympy.Float(diffusion),
                 velocity=(math.cos(angle), math.sin(angle)), has_source=False, tightest=1e-7,
                 kinds_of_goal=("value", "mean", "moment", "square")).problem(draw)


def graded_material(draw: random.Random) -> Generated:
    """The diffusion varies smoothly, by up to a few powers of ten."""
    box = some_box(draw)
    box.panels = 8
    return Exact(box, waves(draw), exp(draw.uniform(1, 5) * waves(draw))).problem(draw)


FAMILIES = (peak, front, outflow_layers, free_outflow, plume, graded_material)
