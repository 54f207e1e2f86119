"""Data, laws and goals that jump inside cells: along circles, along slanted lines, and beside lines of the mesh."""
import math
import random

from .problem import Entries, Generated, Goal


def on_square(equation: Entries, solution: str, goal: Entries, value: float, tightest: float = 1e-6) -> Generated:
    """`solution` gives the boundary values."""
    return Generated({"Mesh": {"Box": "0, 0 : 1, 1"}, "Equation": equation, "Boundary default": {"Value": solution}},
                     Goal(goal, value), tightest)


class Circle:
    def __init__(self, draw: random.Random) -> None:
        self.x, self.y, self.radius = draw.uniform(0.4, 0.6), draw.uniform(0.4, 0.6), draw.uniform(0.03, 0.35)
        self.r2 = f"((x - {self.x})^2 + (y - {self.y})^2)"
        self.inside = f"{self.r2} < {self.radius ** 2}"


class Line:
    """`distance` is the signed distance from it. Every other one runs very close to a line of the mesh."""

    def __init__(self, draw: random.Random) -> None:
        is_close = draw.random() < 0.5
        self.angle = 10 ** draw.uniform(-5, -2) if is_close else draw.uniform(0, math.pi)
        self.x = 0.5 + 10 ** draw.uniform(-4, -1.5) if is_close else draw.uniform(0.35, 0.65)
        self.distance = f"({math.cos(self.angle)}*(x - {self.x}) + {math.sin(self.angle)}*(y - 0.5))"

    def point_at(self, distance: float) -> str:
        return f"{self.x + distance * math.cos(self.angle)}, {0.5 + distance * math.sin(self.angle)}"


def heated_disc(draw: random.Random) -> Generated:
    disc = Circle(draw)
    a = disc.radius
    return on_square({"Source": f"if({disc.inside}, 1, 0)"}, f"-{a * a / 4}*log({disc.r2}/{a * a})",
                     {"Expression": f"if({disc.inside}, u, 0)"}, math.pi * a ** 4 / 8)


def magnetized_disc(draw: random.Random) -> Generated:
    disc = Circle(draw)
    return on_square({"Flux source": f"if({disc.inside}, 1, 0); 0"}, f"{disc.radius ** 2 / 2}*(x - {disc.x})/{disc.r2}",
                     {"Expression": f"if({disc.inside}, ux, 0)"}, math.pi * disc.radius ** 2 / 2, 1e-2)


def dielectric_disc(draw: random.Random) -> Generated:
    disc, contrast = Circle(draw), 10 ** draw.uniform(-1, 1)
    strength = (1 - contrast) / (1 + contrast) * disc.radius ** 2
    return on_square({"Diffusion": f"if({disc.inside}, {contrast}, 1)"}, f"(x - {disc.x})*(1 + {strength}/{disc.r2})",
                     {"Expression": "ux", "At": f"{disc.x}, {disc.y}"}, 2 / (1 + contrast), 1e-2)


def hot_area(draw: random.Random) -> Generated:
    disc, width = Circle(draw), draw.uniform(0.05, 0.5)
    bell = f"exp(-{disc.r2}/{width})"
    return on_square({"Source": f"{bell}*(4/{width} - 4*{disc.r2}/{width ** 2})"}, bell,
                     {"Expression": f"if(u > {math.exp(-disc.radius ** 2 / width)}, 1, 0)"},
                     math.pi * disc.radius ** 2, 1e-8)


def absorbing_half(draw: random.Random) -> Generated:
    line, rate, probe = Line(draw), draw.uniform(2, 12), draw.uniform(-0.3, -0.05)
    d = line.distance
    return on_square({"Reaction": f"if({d} > 0, {rate * rate}, 0)*u"}, f"if({d} > 0, exp(-{rate}*{d}), 1 - {rate}*{d})",
                     {"Expression": "u", "At": line.point_at(probe)}, 1 - rate * probe, 1e-7)


def heated_strip(draw: random.Random) -> Generated:
    start = draw.choice([0.25, 0.5, 0.625]) + draw.choice([-1, 1]) * 10 ** draw.uniform(-4, -1.5)
    return on_square({"Source": f"if(x > {start}, 2, 0)"}, f"if(x > {start}, -(x - {start})^2, 0)",
                     {"Expression": f"if(x > {start}, u, 0)"}, -(1 - start) ** 3 / 3, 1e-8)


def melting(draw: random.Random) -> Generated:
    line, ratio, probe = Line(draw), 10 ** draw.uniform(-0.7, 0.7), draw.uniform(0.05, 0.3)
    d = line.distance
    return on_square({"Diffusion": f"if(u > 1, {ratio}, 1)"}, f"1 + if({d} > 0, {d}/{ratio}, {d})",
                     {"Expression": "u", "At": line.point_at(probe)}, 1 + probe / ratio, 1e-5)


def thermostat(draw: random.Random) -> Generated:
    line, power, probe = Line(draw), draw.uniform(1, 8), draw.uniform(0.05, 0.3)
    d = line.distance
    return on_square({"Reaction": f"if(u < 1, -{power}, 0)"}, f"1 + {d} - if({d} < 0, {power / 2}*{d}^2, 0)",
                     {"Expression": "u", "At": line.point_at(probe)}, 1 + probe, 1e-7)


FAMILIES = (heated_disc, magnetized_disc, dielectric_disc, hot_area, absorbing_half, heated_strip, melting, thermostat)
