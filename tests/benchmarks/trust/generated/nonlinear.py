"""Laws that depend on the solution or on its gradient."""
import random

import sympy
from sympy import Expr

from .domains import Box
from .exact import Exact, exp, s, some_box, u, waves, written, x, y
from .problem import Generated, log_uniform


def gradient_law(draw: random.Random) -> Expr:
    """Saturating iron, a shear-thinning fluid, a power law, or the L-shape's law. The flux rises with s in each."""
    knee = draw.uniform(0.7, 3)
    return draw.choice([log_uniform(draw, 3e-3, 0.3) + s ** 8 / (knee ** 8 + s ** 8),
                        0.1 + (1 + (s / knee) ** 2) ** draw.uniform(-0.4, -0.1),
                        (0.01 + s ** 2) ** draw.uniform(0.2, 1.2),
                        1 + exp(-(s / knee) ** 2)])


def law_of_gradient(draw: random.Random) -> Generated:
    box = some_box(draw)
    box.panels = 16
    return Exact(box, waves(draw, most=4) + draw.uniform(0, 1) * x, gradient_law(draw), tightest=1e-7).problem(draw)


def law_of_value(draw: random.Random) -> Generated:
    law = draw.choice([exp(draw.uniform(-2, 2) * u), 1 + draw.uniform(1, 20) * u ** 2, (2 + u) ** -2,
                       1.2 + sympy.tanh(draw.uniform(1, 6) * u)])
    box = some_box(draw)
    box.panels = 12
    return Exact(box, waves(draw), law).problem(draw)


def nonlinear_reaction(draw: random.Random) -> Generated:
    """The last one has the sign of a heat source, and is weak enough to leave the solution unique."""
    strength = log_uniform(draw, 1, 1e3)
    reaction = draw.choice([strength * u ** 3, strength * sympy.sinh(2 * u), strength * u / (2 + u),
                            -draw.uniform(0.5, 2) * exp(u / 2)])
    return Exact(some_box(draw), waves(draw), reaction=reaction).problem(draw)


def radiating_side(draw: random.Random) -> Generated:
    solution = 1.5 + waves(draw, most=4)
    loss = draw.choice([log_uniform(draw, 0.01, 10) * u ** 4, log_uniform(draw, 0.1, 1e3) * u])
    condition = {"Flux": written(solution.diff(x) + loss.xreplace({u: solution}) - loss)}
    return Exact(some_box(draw), solution, kinds_of_goal=("value", "mean", "energy", "flux", "mean on side"),
                 sections={"Boundary right": condition}).problem(draw)


def charged_layer(draw: random.Random) -> Generated:
    """Poisson and Boltzmann's equation beside a charged wall, with Gouy and Chapman's solution."""
    width = log_uniform(draw, 1e-3, 0.2)
    decay = draw.uniform(0.2, 0.9) * exp((x - 1) / width)
    return Exact(Box([1, 1], [[(1, width / 20)]]), 2 * sympy.log((1 + decay) / (1 - decay)),
                 reaction=sympy.sinh(u) / width ** 2, has_source=False,
                 kinds_of_goal=("mean", "moment", "square", "energy", "flux"),
                 sections={"Boundary bottom, top": {"Flux": "0"}}).problem(draw)


def degenerate_law(draw: random.Random) -> Generated:
    """A power law under a uniform source. At the top of u the diffusion is 0 or infinite, and u is a power of r."""
    power = draw.choice([draw.uniform(1.4, 1.9), draw.uniform(2.2, 5)])
    a, b = (draw.choice([0.5, draw.uniform(0.2, 0.8)]) for _ in range(2))
    exponent = power / (power - 1)
    solution = 1 - ((x - a) ** 2 + (y - b) ** 2) ** (exponent / 2) / exponent
    return Exact(Box([1, 1], [[(a, 1e-6)], [(b, 1e-6)]]), solution, s ** (power - 2), has_source=False, tightest=1e-7,
                 kinds_of_goal=("value", "mean", "moment", "energy", "flux"),
                 sections={"Equation": {"Diffusion": written(s ** (power - 2)), "Source": "2"}}).problem(draw)


def law_in_3d(draw: random.Random) -> Generated:
    law = draw.choice([1 + u ** 2, 1 + exp(-s ** 2), exp(x * y)])
    return Exact(some_box(draw, 3), waves(draw, 3, 2.5), law, tightest=1e-5).problem(draw)


FAMILIES = (law_of_gradient, law_of_value, nonlinear_reaction, radiating_side, charged_layer, degenerate_law,
            law_in_3d)
