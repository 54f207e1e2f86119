"""A uniform source in a box with u = 0 around it, solved by sine series. No data is made to fit, so the solution has
the weak singularities at corners and edges that real ones have."""
import cmath
import math
import random

import numpy as np

from .problem import Generated, Goal, log_uniform

ROUND_OFF = 3e-12


class Rectangle:
    """-laplace u + rate u = 1 on (0, a) x (0, b): that of the slab 0 < x < a, less a series for its two ends."""

    def __init__(self, a: float, b: float, rate: float) -> None:
        self.a, self.b, self.rate, self.root = a, b, rate, cmath.sqrt(rate)
        self.odd = np.arange(1., 2e4 + 100 * a * abs(self.root), 2)
        self.waves = self.odd * math.pi / a
        self.decay = np.sqrt(rate + self.waves ** 2 + 0j)

    def integral(self) -> float:
        slab = (self.a ** 3 / 12 if self.rate == 0
                else (self.a - 2 * cmath.tanh(self.root * self.a / 2) / self.root) / self.rate)
        ends = 16 / (self.a * self.waves ** 2) * np.tanh(self.decay * self.b / 2) / self.decay ** 3
        return float((self.b * slab - ends.sum()).real)

    def flux_at_bottom(self) -> float:
        terms = 8 / (self.a * self.waves ** 2) * np.tanh(self.decay * self.b / 2) / self.decay
        return -float(terms.sum().real + 2 * self.a ** 2 / (math.pi ** 3 * (self.odd[-1] + 1) ** 2))

    def value(self, x: float, y: float) -> float:
        slab = (x * (self.a - x) / 2 if self.rate == 0 else
                (1 - (cmath.exp(-self.root * x) + cmath.exp(self.root * (x - self.a)))
                 / (1 + cmath.exp(-self.root * self.a))) / self.rate)
        profile = (np.exp(-self.decay * y) + np.exp(self.decay * (y - self.b))) / (1 + np.exp(-self.decay * self.b))
        ends = 4 / (self.odd * math.pi) * np.sin(self.waves * x) * profile / self.decay ** 2
        return float((slab - ends.sum()).real)


def heated(draw: random.Random, a: float, rate: float) -> Generated:
    """The source is scaled so that u is of size 1."""
    exact, source = Rectangle(a, 1, rate), max(rate, 10)
    x, y = a * draw.uniform(0.05, 0.95), draw.uniform(0.02, 0.5)
    entries, value = draw.choice([
        ({"Expression": "u"}, exact.integral()),
        ({"Expression": f"(s^2 + {rate}*u^2)/{source}"}, exact.integral()),
        ({"Expression": "flux", "On": "bottom"}, exact.flux_at_bottom()),
        ({"Expression": "u", "At": f"{x}, {y}"}, exact.value(x, y))])
    equation = {"Source": repr(source), **({"Reaction": f"{rate}*u"} if rate else {})}
    return Generated({"Mesh": {"Box": f"0, 0 : {a}, 1"}, "Equation": equation, "Boundary default": {"Value": "0"}},
                     Goal(entries, source * value, ROUND_OFF * abs(source * value)))


def torsion(draw: random.Random) -> Generated:
    return heated(draw, draw.choice([1, log_uniform(draw, 0.03, 5)]), 0)


def wall_layers(draw: random.Random) -> Generated:
    return heated(draw, draw.uniform(0.5, 2), log_uniform(draw, 3, 1e4) ** 2)


def negative_reaction(draw: random.Random) -> Generated:
    """Just below the first eigenvalue, or anywhere among the next ones."""
    a = draw.uniform(0.6, 2)
    lowest = math.pi ** 2 * (1 + 1 / a ** 2)
    return heated(draw, a, -lowest * draw.choice([1 - log_uniform(draw, 1e-3, 0.5), draw.uniform(1.1, 8)]))


def hot_conductor(draw: random.Random) -> Generated:
    """With mu = exp(c u), Kirchhoff's w = (exp(c u) - 1) / c solves the linear problem."""
    a, c, source = draw.uniform(0.5, 2), draw.uniform(0.5, 4), draw.uniform(5, 50)
    exact, x, y = Rectangle(a, 1, 0), a * draw.uniform(0.05, 0.95), draw.uniform(0.05, 0.5)
    entries, value = draw.choice([
        ({"Expression": f"expm1({c}*u)/{c}"}, source * exact.integral()),
        ({"Expression": "flux", "On": "bottom"}, source * exact.flux_at_bottom()),
        ({"Expression": "u", "At": f"{x}, {y}"}, math.log1p(c * source * exact.value(x, y)) / c)])
    return Generated({"Mesh": {"Box": f"0, 0 : {a}, 1"}, "Boundary default": {"Value": "0"},
                      "Equation": {"Diffusion": f"exp({c}*u)", "Source": repr(source)}},
                     Goal(entries, value, ROUND_OFF * abs(value)))


def heated_brick(draw: random.Random) -> Generated:
    """The solution of the endless bar, less a double series for its two ends."""
    a, c, rate = draw.uniform(0.5, 2), draw.uniform(0.5, 2), draw.choice([0, draw.uniform(-8, 100)])
    along_x, along_y = np.meshgrid(*(np.arange(1., 1200, 2) * math.pi / length for length in (a, 1)))
    decay = np.sqrt(rate + along_x ** 2 + along_y ** 2)
    ends = 128 / (a * (along_x * along_y) ** 2) * np.tanh(decay * c / 2) / decay ** 3
    value = float(c * Rectangle(a, 1, rate).integral() - ends.sum())
    expression = draw.choice(["u", f"s^2 + {rate}*u^2"])
    return Generated({"Mesh": {"Box": f"0, 0, 0 : {a}, 1, {c}"}, "Boundary default": {"Value": "0"},
                      "Equation": {"Source": "1", "Reaction": f"{rate}*u"}},
                     Goal({"Expression": expression}, value, 1e-9 * value), tightest=1e-5)


FAMILIES = (torsion, wall_layers, negative_reaction, hot_conductor, heated_brick)
