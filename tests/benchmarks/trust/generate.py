#!/usr/bin/env python3
"""Write seeded problems with exact answers into a folder, for `run.py --folder FOLDER`.

Their data, laws and goals jump inside cells: along circles, along slanted lines, and just beside lines of the mesh.
"""
import argparse
import math
import random
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Generated:
    """On the unit square. `solution` gives the boundary values."""
    equation: dict[str, str]
    solution: str
    goal: dict[str, str]
    value: float
    relative_tolerances: tuple[float, float, float] = field(default=(1e-2, 1e-4, 1e-6))

    def text(self) -> str:
        tolerances = [f"{abs(self.value) * share:.2e}" for share in self.relative_tolerances]
        goal = {**self.goal, "Tolerance": tolerances[0], "Reference value": repr(self.value)}
        sections = {"Mesh": {"Box": "0, 0 : 1, 1"}, "Equation": self.equation,
                    "Boundary default": {"Value": self.solution}, "Goal J": goal, "Method": {"Maximum DoFs": "60000"}}
        return f"# trust J +- {1e-14 * abs(self.value):.1e} tolerances {' '.join(tolerances)}\n" + "".join(
            f"\nsubsection {name}\n" + "".join(f"  set {key} = {value}\n" for key, value in entries.items()) + "end\n"
            for name, entries in sections.items())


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
    return Generated({"Source": f"if({disc.inside}, 1, 0)"}, f"-{a * a / 4}*log({disc.r2}/{a * a})",
                     {"Expression": f"if({disc.inside}, u, 0)"}, math.pi * a ** 4 / 8)


def magnetized_disc(draw: random.Random) -> Generated:
    disc = Circle(draw)
    return Generated({"Flux source": f"if({disc.inside}, 1, 0); 0"}, f"{disc.radius ** 2 / 2}*(x - {disc.x})/{disc.r2}",
                     {"Expression": f"if({disc.inside}, ux, 0)"}, math.pi * disc.radius ** 2 / 2, (1e-1, 3e-2, 1e-2))


def dielectric_disc(draw: random.Random) -> Generated:
    disc, contrast = Circle(draw), 10 ** draw.uniform(-1, 1)
    strength = (1 - contrast) / (1 + contrast) * disc.radius ** 2
    return Generated({"Diffusion": f"if({disc.inside}, {contrast}, 1)"}, f"(x - {disc.x})*(1 + {strength}/{disc.r2})",
                     {"Expression": "ux", "At": f"{disc.x}, {disc.y}"}, 2 / (1 + contrast), (1e-1, 3e-2, 1e-2))


def hot_area(draw: random.Random) -> Generated:
    disc, width = Circle(draw), draw.uniform(0.05, 0.5)
    bell = f"exp(-{disc.r2}/{width})"
    return Generated({"Source": f"{bell}*(4/{width} - 4*{disc.r2}/{width ** 2})"}, bell,
                     {"Expression": f"if(u > {math.exp(-disc.radius ** 2 / width)}, 1, 0)"}, math.pi * disc.radius ** 2,
                     (1e-2, 1e-5, 1e-8))


def absorbing_half(draw: random.Random) -> Generated:
    line, rate, probe = Line(draw), draw.uniform(2, 12), draw.uniform(-0.3, -0.05)
    d = line.distance
    return Generated({"Reaction": f"if({d} > 0, {rate * rate}, 0)*u"}, f"if({d} > 0, exp(-{rate}*{d}), 1 - {rate}*{d})",
                     {"Expression": "u", "At": line.point_at(probe)}, 1 - rate * probe, (1e-3, 1e-5, 1e-7))


def heated_strip(draw: random.Random) -> Generated:
    start = draw.choice([0.25, 0.5, 0.625]) + draw.choice([-1, 1]) * 10 ** draw.uniform(-4, -1.5)
    return Generated({"Source": f"if(x > {start}, 2, 0)"}, f"if(x > {start}, -(x - {start})^2, 0)",
                     {"Expression": f"if(x > {start}, u, 0)"}, -(1 - start) ** 3 / 3, (1e-4, 1e-6, 1e-8))


def melting(draw: random.Random) -> Generated:
    line, ratio, probe = Line(draw), 10 ** draw.uniform(-0.7, 0.7), draw.uniform(0.05, 0.3)
    d = line.distance
    return Generated({"Diffusion": f"if(u > 1, {ratio}, 1)"}, f"1 + if({d} > 0, {d}/{ratio}, {d})",
                     {"Expression": "u", "At": line.point_at(probe)}, 1 + probe / ratio, (1e-2, 1e-3, 1e-5))


def thermostat(draw: random.Random) -> Generated:
    line, power, probe = Line(draw), draw.uniform(1, 8), draw.uniform(0.05, 0.3)
    d = line.distance
    return Generated({"Reaction": f"if(u < 1, -{power}, 0)"}, f"1 + {d} - if({d} < 0, {power / 2}*{d}^2, 0)",
                     {"Expression": "u", "At": line.point_at(probe)}, 1 + probe, (1e-3, 1e-5, 1e-7))


FAMILIES: tuple[Callable[[random.Random], Generated], ...] = (
    heated_disc, magnetized_disc, dielectric_disc, hot_area, absorbing_half, heated_strip, melting, thermostat)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 5), metavar=("FIRST", "END"))
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    for family in FAMILIES:
        for seed in range(*options.seeds):
            problem = family(random.Random(f"{family.__name__} {seed}"))
            (options.folder / f"{family.__name__}_{seed}.prm").write_text(problem.text())


if __name__ == "__main__":
    main()
