"""What the magnetic families share: units, shapes, and goals for forces and torques.

A place or a vector in the plane is a complex number. Exact values are worked out in the units of the drawing with
mu0 = 1, so that fields, current densities and currents are all in tesla. `Units` turns them into SI.
"""
import cmath
import math
import random
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .open_space import KERNEL
from .problem import Entries, Goal, log_uniform

MU0 = 4e-7 * math.pi
OPEN = {"Boundary default": {"Open": "true"}}
Numbers = NDArray[np.complex128]


def cross(a: complex, b: complex) -> float:
    return (a.conjugate() * b).imag


def direction(draw: random.Random) -> complex:
    return cmath.rect(1, draw.uniform(0, 2 * math.pi))


@dataclass(frozen=True)
class Load:
    force: complex
    torque: float  # about the origin
    uncertainty: float = 0

    def __neg__(self) -> "Load":
        return Load(-self.force, -self.torque, self.uncertainty)


@dataclass(frozen=True)
class Units:
    scale: float
    depth: float

    @staticmethod
    def drawn(draw: random.Random) -> "Units":
        return Units(draw.choice([1, 0.001, 0.0254, log_uniform(draw, 1e-4, 3)]),
                     draw.choice([1, log_uniform(draw, 0.01, 5)]))

    @property
    def force(self) -> float:
        return self.scale * self.depth / MU0

    @property
    def energy(self) -> float:
        """Also the unit of torque."""
        return self.scale * self.force

    def sections(self, definitions: str = "") -> dict[str, Entries]:
        """Expressions may use X and Y, the coordinates of the drawing."""
        names = f"X = x/{self.scale}; Y = y/{self.scale}" + (f"; {definitions}" if definitions else "")
        return {"": {"Physics": "magnetostatics", "Definitions": names},
                "Mesh": {"Scale": repr(self.scale), "Depth": repr(self.depth)}}

    def place(self, z: complex) -> str:
        return f"{z.real * self.scale}, {z.imag * self.scale}"

    def coil(self, draw: random.Random, current: float) -> Entries:
        turns = draw.randint(1, 500)
        return {"Turns": str(turns), "Current": repr(current * self.scale / MU0 / turns)}

    def goal(self, draw: random.Random, body: str, load: Load) -> Goal:
        """A component of the force, or the torque about a random point."""
        about = draw.uniform(0, 2) * direction(draw)
        entries, value, unit = draw.choice([
            ({"Quantity": "force x"}, load.force.real, self.force),
            ({"Quantity": "force y"}, load.force.imag, self.force),
            ({"Quantity": "torque", "About": self.place(about)}, load.torque - cross(about, load.force), self.energy)])
        uncertainty = 3 * load.uncertainty + 1e-12 * (abs(load.force) + abs(load.torque))
        return Goal({**entries, "In": body}, value * unit, uncertainty * unit)


def magnet(remanence: complex, permeability: float = 1) -> Entries:
    return {"Relative permeability": repr(permeability), "Remanence": f"{remanence.real}; {remanence.imag}"}


def gauss_square(order: int) -> tuple[Numbers, NDArray[np.float64]]:
    """Points in the unit square, and weights that add up to 1."""
    t, w = np.polynomial.legendre.leggauss(order)
    return (np.add.outer(t + 1, 1j * (t + 1)) / 2).ravel(), (np.outer(w, w) / 4).ravel()


@dataclass(frozen=True)
class Disc:
    centre: complex
    radius: float

    def script(self, tag: int) -> str:
        return f"Disk({tag}) = {{{self.centre.real}, {self.centre.imag}, 0, {self.radius}}};\n"

    def filaments(self, order: int) -> tuple[Numbers, NDArray[np.float64]]:
        """A uniform current in a disc acts, and is acted on, as if it ran through the centre."""
        return np.array([self.centre]), np.ones(1)


@dataclass(frozen=True)
class Block:
    """A rectangle between two corners, then turned about the origin by a factor of modulus 1."""
    low: complex
    high: complex
    turn: complex = 1

    @property
    def area(self) -> float:
        return (self.high - self.low).real * (self.high - self.low).imag

    def corners(self) -> list[complex]:
        return [self.turn * z for z in (self.low, complex(self.high.real, self.low.imag),
                                        self.high, complex(self.low.real, self.high.imag))]

    def edges(self) -> list[tuple[complex, complex]]:
        corners = self.corners()
        return list(zip(corners, corners[1:] + corners[:1]))

    def script(self, tag: int) -> str:
        size = self.high - self.low
        return (f"Rectangle({tag}) = {{{self.low.real}, {self.low.imag}, 0, {size.real}, {size.imag}}};\n"
                f"Rotate {{{{0, 0, 1}}, {{0, 0, 0}}, {cmath.phase(self.turn)}}} {{ Surface{{{tag}}}; }}\n")

    def filaments(self, order: int) -> tuple[Numbers, NDArray[np.float64]]:
        points, weights = gauss_square(order)
        size = self.high - self.low
        return self.turn * (self.low + size.real * points.real + 1j * size.imag * points.imag), weights


def drawing(around: str, parts: dict[str, Disc | Block]) -> str:
    """Named parts that do not overlap, within what the script `around` has drawn."""
    tags = dict(zip(parts, range(20, 99)))
    return (KERNEL + around + "".join(part.script(tags[name]) for name, part in parts.items())
            + 'BooleanFragments{ Surface{:}; Delete; }{}\nPhysical Surface("all") = Surface{:};\n'
            + "".join(f'Physical Surface("{name}") = {{{tag}}};\n' for name, tag in tags.items()))
