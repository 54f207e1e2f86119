"""Domains, each with its mesh and with quadrature rules that are accurate to round-off for the solutions on it."""
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from .problem import Entries

Array = NDArray[np.float64]
Feature = tuple[float, float]  # a place, and the width of what happens there


@dataclass(frozen=True)
class Rule:
    """Points and normals have a row for each coordinate."""
    points: Array
    weights: Array
    normals: Array | None = None


class Domain(Protocol):
    """`side` names the part of the boundary that `on_side` covers."""
    side: str

    def sections(self) -> dict[str, Entries]: ...
    def script(self) -> str: ...
    def inside(self, order: int) -> Rule: ...
    def on_side(self, order: int) -> Rule: ...
    def point(self, draw: random.Random) -> list[float]: ...


def line_rule(length: float, order: int, features: Sequence[Feature] = (), panels: int = 2) -> tuple[Array, Array]:
    """Gauss panels on (0, length), whose sizes halve toward each feature until they are less than its width."""
    ends = set(np.linspace(0, length, panels + 1))
    for place, width in features:
        steps = width / 2 * 2. ** np.arange(math.ceil(math.log2(4 * length / width)))
        ends |= {end for end in (place, *(place + steps), *(place - steps)) if 0 < end < length}
    nodes, weights = np.polynomial.legendre.leggauss(order)
    starts = np.array(sorted(ends))
    halves = np.diff(starts)[:, None] / 2
    return (starts[:-1, None] + halves * (1 + nodes)).ravel(), (halves * weights).ravel()


def product_rule(axes: Sequence[tuple[Array, Array]]) -> Rule:
    points = np.meshgrid(*(axis[0] for axis in axes), indexing="ij")
    weights = np.prod(np.meshgrid(*(axis[1] for axis in axes), indexing="ij"), axis=0)
    return Rule(np.array([coordinate.ravel() for coordinate in points]), weights.ravel())


@dataclass
class Box:
    """From the origin to `lengths`. `features` has a list for each of the first axes."""
    lengths: Sequence[float]
    features: Sequence[Sequence[Feature]] = ()
    panels: int = 3
    side: str = "right"

    def sections(self) -> dict[str, Entries]:
        return {"Mesh": {"Box": f"{', '.join('0' * len(self.lengths))} : {', '.join(map(str, self.lengths))}"}}

    def script(self) -> str:
        return ""

    def axes(self, order: int) -> list[tuple[Array, Array]]:
        return [line_rule(length, order, self.features[d] if d < len(self.features) else (), self.panels)
                for d, length in enumerate(self.lengths)]

    def inside(self, order: int) -> Rule:
        return product_rule(self.axes(order))

    def on_side(self, order: int) -> Rule:
        rule = product_rule([(np.array(self.lengths[:1]), np.ones(1)), *self.axes(order)[1:]])
        return Rule(rule.points, rule.weights, np.eye(len(self.lengths))[:, :1])

    def point(self, draw: random.Random) -> list[float]:
        return [length * draw.uniform(0.05, 0.95) for length in self.lengths]


@dataclass
class Fan:
    """Sectors of radius 1 between increasing `angles`, closed by arcs or by chords, and extruded if there is a height.

    Sector k is the region "part k". The straight sides are "first" and "last", and the rest of the outline is "rim".
    """
    angles: Sequence[float]
    is_round: bool
    mesh_size: float
    height: float = 0
    side: str = "rim"
    pieces: list[tuple[int, float, float]] = field(init=False)

    def __post_init__(self) -> None:
        self.pieces = []
        for part, (start, end) in enumerate(zip(self.angles, self.angles[1:])):
            cuts = np.linspace(start, end, 1 + math.ceil((end - start) / 1.6)).tolist()
            self.pieces += [(part, low, high) for low, high in zip(cuts, cuts[1:])]

    def sections(self) -> dict[str, Entries]:
        return {}

    def script(self) -> str:
        is_closed = math.isclose(self.angles[-1] - self.angles[0], 2 * math.pi)
        corners = [low for _, low, _ in self.pieces] + ([] if is_closed else [self.angles[-1]])
        lines = [f"Point(99) = {{0, 0, 0, {self.mesh_size}}};"]
        for k, angle in enumerate(corners, 1):
            lines += [f"Point({k}) = {{{math.cos(angle)}, {math.sin(angle)}, 0, {self.mesh_size}}};",
                      f"Line({k}) = {{99, {k}}};"]
        for k in range(1, len(self.pieces) + 1):
            after = k % len(corners) + 1
            lines += [f"Circle({20 + k}) = {{{k}, 99, {after}}};" if self.is_round
                      else f"Line({20 + k}) = {{{k}, {after}}};",
                      f"Curve Loop({k}) = {{{k}, {20 + k}, -{after}}}; Plane Surface({k}) = {{{k}}};"]
        if self.height:
            return "\n".join([*lines, f"Extrude {{0, 0, {self.height}}} {{ Surface{{1 : {len(self.pieces)}}}; "
                              "Layers{1}; Recombine; }", f"Recombine Surface{{1 : {len(self.pieces)}}};", ""])
        for part in range(len(self.angles) - 1):
            members = ", ".join(str(k) for k, piece in enumerate(self.pieces, 1) if piece[0] == part)
            lines.append(f'Physical Surface("part {part}") = {{{members}}};')
        lines.append(f'Physical Curve("rim") = {{21 : {20 + len(self.pieces)}}};')
        if not is_closed:
            lines += ['Physical Curve("first") = {1};', f'Physical Curve("last") = {{{len(corners)}}};']
        return "\n".join([*lines, ""])

    def outline(self, order: int) -> tuple[Array, Array, Array, Array]:
        """For points of the rim: their angles, the weights of those, their radii, and the angles of their normals."""
        columns = []
        for _, low, high in self.pieces:
            offsets, weights = line_rule(high - low, order, panels=3)
            angles = low + offsets
            normals = angles if self.is_round else np.full_like(angles, (low + high) / 2)
            radii = (1 if self.is_round else math.cos((high - low) / 2)) / np.cos(angles - normals)
            columns.append([angles, weights, radii, normals])
        angles, weights, radii, normals = np.concatenate(columns, axis=1)
        return angles, weights, radii, normals

    def inside(self, order: int) -> Rule:
        angles, weights, radii, _ = self.outline(order)
        shares, radial_weights = line_rule(1, order, [(0, 1e-15 if self.height else 1e-50)])
        r = np.outer(radii, shares)
        plane = [(r * np.cos(angles)[:, None]).ravel(), (r * np.sin(angles)[:, None]).ravel()]
        areas = (r * np.outer(weights * radii, radial_weights)).ravel()
        if not self.height:
            return Rule(np.array(plane), areas)
        levels, heights = line_rule(self.height, 4, panels=1)
        return Rule(np.array([*(np.repeat(row, 4) for row in plane), np.tile(levels, areas.size)]),
                    np.outer(areas, heights).ravel())

    def on_side(self, order: int) -> Rule:
        angles, weights, radii, normals = self.outline(order)
        return Rule(radii * np.array([np.cos(angles), np.sin(angles)]), weights * radii / np.cos(angles - normals),
                    np.array([np.cos(normals), np.sin(normals)]))

    def point(self, draw: random.Random) -> list[float]:
        _, low, high = draw.choice(self.pieces)
        radius, angle = draw.uniform(0.05, 0.65), low + (high - low) * draw.uniform(0.1, 0.9)
        return [radius * math.cos(angle), radius * math.sin(angle)] + ([0.4 * self.height] if self.height else [])
