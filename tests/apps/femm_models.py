"""Writes FEMM models for tests, and checks a run against exact values. A place is a complex number, x + iy.

    model = Model(".feh", LengthUnits="millimeters")
    model.box(0, 4 + 1j, left=model.boundary("cold", 0, Tset=300))
    model.label(2 + 0.5j, model.material("steel", Kx=50, Ky=50, qv=1e6))
    run = hpgoal(model.save(folder))
"""
import math
from pathlib import Path
from typing import Any, Sequence

from conftest import Run

MU0 = 4e-7 * math.pi
EPS0 = 8.85418781762e-12

Rows = Sequence[tuple[float, float]]


class Model:
    """Keywords are the keys of FEMM's files. Methods that add a property return its number."""

    def __init__(self, ending: str, **header: object) -> None:
        self.ending = ending
        self.is_magnetic = ending == ".fem"
        self.header = {"Format": "4.0" if self.is_magnetic else 1, "LengthUnits": "meters", "Depth": 1,
                       "ProblemType": "planar", "Coordinates": "cartesian", **header}
        self.conductor_word = "Circuit" if self.is_magnetic else "Conductor"
        self.properties: dict[str, list[str]] = {"Point": [], "Bdry": [], "Block": [], self.conductor_word: []}
        self.nodes: dict[complex, list[object]] = {}
        self.segments: list[list[object]] = []
        self.arcs: list[list[object]] = []
        self.holes: list[list[object]] = []
        self.labels: list[list[object]] = []

    def _add(self, kind: str, name: str, keys: dict[str, object], table: Rows = ()) -> int:
        lines = [f'<{kind}Name> = "{name}"', *(f"<{key}> = {value}" for key, value in keys.items())]
        if table:
            lines.append(f"<{'BH' if self.is_magnetic else 'TK'}Points> = {len(table)}")
            lines += [f"  {a}\t{b}" for a, b in table]
        self.properties[kind].append("\n    ".join([f"  <Begin{kind}>", *lines]) + f"\n  <End{kind}>")
        return len(self.properties[kind])

    def point_property(self, name: str, **keys: object) -> int:
        return self._add("Point", name, keys)

    def boundary(self, name: str, kind: int, **keys: object) -> int:
        return self._add("Bdry", name, {"BdryType": kind, **keys})

    def fixed(self, name: str, value: float = 0) -> int:
        return self.boundary(name, 0, **{{".fem": "A_0", ".fee": "Vs", ".feh": "Tset"}[self.ending]: value})

    def pair(self, name: str, sign: int = 1) -> int:
        """A periodic boundary, or with sign -1 an antiperiodic one."""
        return self.boundary(name, (3 if self.ending == ".fee" else 4) + (sign < 0))

    def material(self, name: str, table: Rows = (), **keys: object) -> int:
        return self._add("Block", name, keys, table)

    def medium(self, name: str, coefficient: float = 1, source: float = 0) -> int:
        """A material of any kind of model, with -div(coefficient grad u) = source in SI units."""
        if self.is_magnetic:
            return self.material(name, Mu_x=1 / (MU0 * coefficient), Mu_y=1 / (MU0 * coefficient), J_re=source / 1e6)
        if self.ending == ".fee":
            return self.material(name, ex=coefficient / EPS0, ey=coefficient / EPS0, qv=source)
        return self.material(name, Kx=coefficient, Ky=coefficient, qv=source)

    def circuit(self, name: str, current: float, kind: int = 1, **keys: object) -> int:
        """In series, or with kind 0 in parallel."""
        return self._add("Circuit", name, {"TotalAmps_re": current, "CircuitType": kind, **keys})

    def conductor(self, name: str, value: float | None = None, total: float = 0) -> int:
        """Without a value it floats, and `total` is its charge or heat flow."""
        return self._add("Conductor", name, {"Vc" if self.ending == ".fee" else "Tc": value or 0, "qc": total,
                                             "ConductorType": int(value is not None)})

    def _conductor_column(self, conductor: int) -> list[object]:
        return [] if self.is_magnetic else [conductor]

    def node(self, place: complex, point_property: int = 0, conductor: int = 0) -> int:
        key = complex(round(place.real, 12), round(place.imag, 12))
        if key not in self.nodes or point_property or conductor:
            self.nodes[key] = [place.real, place.imag, point_property, 0, *self._conductor_column(conductor)]
        return list(self.nodes).index(key)

    def segment(self, start: complex, end: complex, boundary: int = 0, conductor: int = 0, hidden: int = 0) -> None:
        """A segment that is there already is kept as it is."""
        ends = [self.node(start), self.node(end)]
        if all(row[:2] not in (ends, ends[::-1]) for row in self.segments):
            self.segments.append([*ends, -1, boundary, hidden, 0, *self._conductor_column(conductor)])

    def arc(self, start: complex, end: complex, degrees: float, boundary: int = 0, conductor: int = 0) -> None:
        self.arcs.append([self.node(start), self.node(end), degrees, 5, boundary, 0, 0,
                          *self._conductor_column(conductor)])

    def polygon(self, *corners: complex, boundary: int = 0) -> None:
        for start, end in zip(corners, corners[1:] + corners[:1]):
            self.segment(start, end, boundary)

    def box(self, lower: complex, upper: complex, around: int = 0, **sides: int) -> None:
        """`sides` gives boundaries to bottom, right, top and left, and `around` to the others."""
        corners = [lower, complex(upper.real, lower.imag), upper, complex(lower.real, upper.imag), lower]
        for k, side in enumerate(("bottom", "right", "top", "left")):
            self.segment(corners[k], corners[k + 1], sides.get(side, around))

    def circle(self, centre: complex, radius: float, boundary: int = 0, conductor: int = 0) -> None:
        """In an axisymmetric model, a circle about a point of the axis is drawn as its right half."""
        self.arc(centre - 1j * radius, centre + 1j * radius, 180, boundary, conductor)
        if self.header["ProblemType"] != "axisymmetric" or centre.real != 0:
            self.arc(centre + 1j * radius, centre - 1j * radius, 180, boundary, conductor)

    def axis(self, *heights: float) -> None:
        for low, high in zip(heights, heights[1:]):
            self.segment(1j * low, 1j * high)

    def hole(self, place: complex) -> None:
        self.holes.append([place.real, place.imag, 0])

    def label(self, place: complex, material: int, group: int = 0, circuit: int = 0, turns: int = 1,
              direction: float | str = 0, external: bool = False, default: bool = False) -> None:
        """A direction that is a string is a formula."""
        row: list[object] = [place.real, place.imag, material, -1]
        flags = external + 2 * default
        if not self.is_magnetic:
            row += [group, flags]
        elif isinstance(direction, str):
            row += [circuit, 0, group, turns, flags, f'"{direction}"']
        else:
            row += [circuit, direction, group, turns, flags]
        self.labels.append(row)

    def text(self) -> str:
        lines = [f"[{key}] = {value}" for key, value in self.header.items()]
        for kind, entries in self.properties.items():
            lines += [f"[{kind}Props] = {len(entries)}", *entries]
        for key, rows in (("Points", list(self.nodes.values())), ("Segments", self.segments),
                          ("ArcSegments", self.arcs), ("Holes", self.holes), ("BlockLabels", self.labels)):
            lines += [f"[Num{key}] = {len(rows)}", *("\t".join(map(str, row)) for row in rows)]
        return "\n".join(lines) + "\n"

    def save(self, folder: Path, sections: str | None = None) -> Path:
        """The model's file, or with `sections` a problem file that builds on it."""
        path = folder / f"model{self.ending}"
        path.write_text(self.text(), encoding="utf-8")
        if sections is None:
            return path
        (folder / "problem.prm").write_text(f"set Model = {path.name}\n{sections}", encoding="utf-8")
        return folder / "problem.prm"


def section(title: str, **keys: object) -> str:
    """A part of a problem file. An underscore in a key stands for a space."""
    return "".join([f"subsection {title}\n", *(f"  set {key.replace('_', ' ')} = {value}\n"
                                               for key, value in keys.items()), "end\n"])


def goal(name: str, **keys: Any) -> str:
    return section(f"Goal {name}", **{"Relative_tolerance": 1e-4, **keys})


def check(run: Run, exact: dict[str, float], known_to: float = 1e-12) -> None:
    """Every error bar must cover the error. `known_to` is the relative accuracy of the exact values."""
    assert run.code == 0, run.stderr
    missed = [f"{name} is {run.goal(name)['value']} ± {run.goal(name)['error_bar']}, not {value}"
              for name, value in exact.items()
              if not abs(run.goal(name)["value"] - value) <= run.goal(name)["error_bar"] + known_to * abs(value)]
    assert not missed, "\n".join(missed)
