"""Solids as a CAD program draws them, which get tetrahedra. Each is the image of a cuboid of parameters."""
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy
from sympy import Expr

from .domains import Array, Fan, Feature, Rule, line_rule, product_rule
from .problem import Entries

a, b, c = PARAMETERS = sympy.symbols("a b c", real=True)


@dataclass
class Body:
    """`place` maps the unit cube of (a, b, c), and is right-handed. The surface "outer" is the image of a = 1.

    `drawing` makes the volumes, and the list outer().
    """
    place: Sequence[Expr]
    drawing: str
    features: Sequence[Sequence[Feature]] = ((), (), ())
    side: str = "outer"

    def sections(self) -> dict[str, Entries]:
        return {}

    def script(self) -> str:
        return (f'SetFactory("OpenCASCADE");\n{self.drawing}\nPhysical Volume("body") = Volume{{:}};\n'
                'Physical Surface("outer") = outer();\n')

    def at(self, parts: Sequence[Expr], parameters: Array) -> Array:
        return np.array([np.broadcast_to(sympy.lambdify(PARAMETERS, part, "numpy")(*parameters), parameters[0].shape)
                         for part in parts])

    def axes(self, order: int) -> list[tuple[Array, Array]]:
        return [line_rule(1, order, features, panels=6) for features in self.features]

    def area_vector(self) -> sympy.Matrix:
        place = sympy.Matrix(self.place)
        return place.diff(b).cross(place.diff(c))

    def inside(self, order: int) -> Rule:
        rule = product_rule(self.axes(order))
        determinant = sympy.Matrix(self.place).diff(a).dot(self.area_vector())
        return Rule(self.at(self.place, rule.points), rule.weights * self.at([determinant], rule.points)[0])

    def on_side(self, order: int) -> Rule:
        rule = product_rule([(np.ones(1), np.ones(1)), *self.axes(order)[1:]])
        areas = self.at(self.area_vector().flat(), rule.points)
        sizes = np.linalg.norm(areas, axis=0)
        return Rule(self.at(self.place, rule.points), rule.weights * sizes, areas / sizes)

    def point(self, draw: random.Random) -> list[float]:
        parameters = np.array([[draw.uniform(0.1, 0.9)] for _ in range(3)])
        return [float(coordinate) for coordinate in self.at(self.place, parameters)[:, 0]]


def brick(lengths: Sequence[float], features: Sequence[Sequence[Feature]] = ((), (), ())) -> Body:
    return Body([length * parameter for length, parameter in zip(lengths, PARAMETERS)],
                f"Box(1) = {{0, 0, 0, {', '.join(map(str, lengths))}}};\nouter() = {{2}};", features)


def hollowed(solid: str, inner: float) -> str:
    """`solid` has a gap for its number and one for its radius. outer() loses the surfaces that are narrower than it."""
    drawing = solid.format(1, 1)
    if inner > 0:
        drawing += f"\n{solid.format(2, inner)}\nBooleanDifference{{Volume{{1}}; Delete;}}{{Volume{{2}}; Delete;}}"
    return drawing + "\nouter() = Surface{:};\nouter() -= Surface In BoundingBox{-0.99, -0.99, -9, 0.99, 0.99, 9};"


def pipe(inner: float, length: float) -> Body:
    """Of outer radius 1, along z."""
    radius, angle = inner + (1 - inner) * a, 2 * math.pi * b
    ends = "".join(f"\nouter() -= Surface In BoundingBox{{-2, -2, {end - 0.01}, 2, 2, {end + 0.01}}};"
                   for end in (0, length))
    return Body([radius * sympy.cos(angle), radius * sympy.sin(angle), length * c],
                hollowed(f"Cylinder({{}}) = {{{{0, 0, 0, 0, 0, {length}, {{}}}}}};", inner) + ends)


def on_sphere(radius: Expr) -> list[Expr]:
    polar, angle = math.pi * b, 2 * math.pi * c
    return [radius * sympy.sin(polar) * sympy.cos(angle), radius * sympy.sin(polar) * sympy.sin(angle),
            radius * sympy.cos(polar)]


def shell(inner: float) -> Body:
    """Of outer radius 1."""
    return Body(on_sphere(inner + (1 - inner) * a), hollowed("Sphere({}) = {{0, 0, 0, {}}};", inner))


def coated_ball(core: float) -> Body:
    """Of radius 1, with the core as a volume of its own."""
    return Body(on_sphere(a), f"Sphere(1) = {{0, 0, 0, 1}};\nSphere(2) = {{0, 0, 0, {core}}};\n"
                "BooleanFragments{Volume{:}; Delete;}{}\nouter() = CombinedBoundary{Volume{:};};",
                [[(core, 1)], (), ()])


def ring(thickness: float) -> Body:
    """A torus around a circle of radius 1."""
    radius, angle = 1 + thickness * a * sympy.cos(2 * math.pi * c), 2 * math.pi * b
    return Body([radius * sympy.cos(angle), radius * sympy.sin(angle), thickness * a * sympy.sin(2 * math.pi * c)],
                f"Torus(1) = {{0, 0, 0, 1, {thickness}}};\nouter() = {{1}};")


def taper(top: float, height: float) -> Body:
    """A cone of base radius 1, cut off at the radius `top`."""
    radius, angle = a * (1 + (top - 1) * c), 2 * math.pi * b
    return Body([radius * sympy.cos(angle), radius * sympy.sin(angle), height * c],
                f"Cone(1) = {{0, 0, 0, 0, 0, {height}, 1, {top}}};\nouter() = {{1}};")


class TetrahedralFan(Fan):
    """Extruded without layers."""

    def script(self) -> str:
        flat = Fan(self.angles, self.is_round, self.mesh_size).script().splitlines()
        return "\n".join([*(line for line in flat if not line.startswith("Physical")),
                          f"Extrude {{0, 0, {self.height}}} {{ Surface{{1 : {len(self.pieces)}}}; }}",
                          *(line.replace("Surface", "Volume") for line in flat if "Physical Surface" in line), ""])
