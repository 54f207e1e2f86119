"""From a known solution to a problem: the source that it needs, and a random goal with its value."""
import random
from dataclasses import dataclass, field, replace

import numpy as np
import sympy
from sympy import Expr
from sympy.printing.str import StrPrinter

from .domains import Box, Domain, Rule
from .problem import Entries, Generated, Goal

x, y, z, u, s, ux, uy, mu, flux, nx, ny, nz = sympy.symbols("x y z u s ux uy mu flux nx ny nz", real=True)
stored_energy = sympy.Symbol("stored_energy", real=True)


class exp(sympy.Function):  # type: ignore[misc]
    """SymPy's own takes constant terms out of its argument, and they overflow in a thin layer."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return self


class Printer(StrPrinter):  # type: ignore[misc]
    """Writes an expression as a problem file does."""

    def _print_Float(self, number: Expr) -> str:
        return repr(float(number))

    def _print_Piecewise(self, choice: Expr) -> str:
        text = self.doprint(choice.args[-1].args[0])
        for value, condition in (branch.args for branch in reversed(choice.args[:-1])):
            text = f"if({self.doprint(condition)}, {self.doprint(value)}, {text})"
        return str(text)

    def _print_Abs(self, size: Expr) -> str:
        return f"abs({self.doprint(size.args[0])})"


def written(expression: Expr | float) -> str:
    return str(Printer().doprint(sympy.sympify(expression)))


@dataclass
class Exact:
    """-div(diffusion grad u) + velocity . grad u + reaction = f on the domain, with u = `solution` on its boundary.

    `sections` add to those of the problem file, or replace them. A `matrix` multiplies `diffusion`.
    """
    domain: Domain
    solution: Expr
    diffusion: Expr = sympy.Integer(1)
    reaction: Expr = sympy.Integer(0)
    velocity: tuple[float, ...] = ()
    has_source: bool = True
    tightest: float = 1e-8
    kinds_of_goal: tuple[str, ...] = ("value", "slope", "mean", "moment", "square", "energy", "flux", "weighted flux")
    sections: dict[str, Entries] = field(default_factory=dict)
    matrix: sympy.Matrix | None = None
    is_revolved: bool = False

    def __post_init__(self) -> None:
        self.axes = (x, y, z)[:len(self.domain.point(random.Random(0)))]
        self.gradient = [self.solution.diff(axis) for axis in self.axes]
        self.state = {u: self.solution, s: sympy.sqrt(sum(part ** 2 for part in self.gradient))}
        matrix = sympy.eye(len(self.axes)) if self.matrix is None else self.matrix.xreplace(self.state)
        turned = matrix * sympy.Matrix(self.gradient)
        self.fluxes = [self.diffusion.xreplace(self.state) * part for part in turned]

    def source(self) -> Expr:
        return (-sum(part.diff(axis) for part, axis in zip(self.fluxes, self.axes)) + self.reaction.xreplace(self.state)
                + sum(speed * part for speed, part in zip(self.velocity, self.gradient))
                - (self.fluxes[0] / x if self.is_revolved else 0))

    def integral(self, integrand: Expr, rule: Rule) -> tuple[float, float]:
        """Its value, and that of its absolute value."""
        normal = (nx, ny, nz)[:len(self.axes)]
        known = integrand.xreplace({**self.state, ux: self.gradient[0], uy: self.gradient[1],
                                    mu: self.diffusion.xreplace(self.state),
                                    stored_energy: sum(a * b for a, b in zip(self.fluxes, self.gradient)) / 2,
                                    flux: sum(part * n for part, n in zip(self.fluxes, normal))})
        function = sympy.lambdify([*self.axes, *normal], known, "numpy", cse=True)
        with np.errstate(all="ignore"):
            terms = rule.weights * function(*rule.points, *(rule.points if rule.normals is None else rule.normals))
        return float(terms.sum()), float(np.abs(terms).sum())

    def goal(self, draw: random.Random) -> Goal:
        kind = draw.choice(self.kinds_of_goal)
        weight = 1 + draw.uniform(-2, 2) * x + sympy.sin(draw.uniform(1, 5) * y)
        integrand = {"value": u, "slope": draw.choice([ux, uy]), "mean": u, "moment": weight * draw.choice([u, ux]),
                     "square": u ** 2, "energy": mu * s ** 2 / 2, "flux": flux, "weighted flux": weight * flux,
                     "mean on side": u, "squared gradient": s ** 2, "stored energy": stored_energy,
                     "average": u, "average on side": draw.choice([u, flux]) if kind == "average on side" else u}[kind]
        entries = {"Expression": written(integrand)}
        if kind in ("value", "slope"):
            place = self.domain.point(draw)
            entries["At"] = ", ".join(map(str, place))
            rules = [Rule(np.array(place)[:, None], np.ones(1))]
        elif kind in ("flux", "weighted flux", "mean on side", "average on side"):
            entries["On"] = self.domain.side
            rules = [self.domain.on_side(order) for order in (12, 16)]
        else:
            rules = [self.domain.inside(order) for order in ((12, 16) if len(self.axes) == 2 else (8, 10))]
        if self.is_revolved and "At" not in entries:
            rules = [replace(rule, weights=2 * np.pi * rule.points[0] * rule.weights) for rule in rules]
        if kind.startswith("average"):
            entries["Take"] = "mean"
            rules = [replace(rule, weights=rule.weights / rule.weights.sum()) for rule in rules]
        results = [self.integral(integrand, rule) for rule in rules]
        value, size = results[-1]
        return Goal(entries, value, abs(value - results[0][0]) + 1e-13 * size)

    def problem(self, draw: random.Random) -> Generated:
        # Solutions are of size 1, so a goal near zero has vanished by symmetry, or lies in the shadow of a layer.
        goals = (self.goal(draw) for _ in range(30))
        goal = next(each for each in goals if abs(each.value) > max(1e-4, 1e9 * each.uncertainty))
        entries = [1] if self.matrix is None else self.matrix.flat()
        equation = {"Diffusion": "; ".join(written(self.diffusion * entry) for entry in entries)}
        if self.reaction != 0:
            equation["Reaction"] = written(self.reaction)
        if self.velocity:
            equation["Velocity"] = "; ".join(map(str, self.velocity))
        if self.has_source:
            equation["Source"] = written(self.source())
        sections = {**self.domain.sections(), "Equation": equation,
                    "Boundary default": {"Value": written(self.solution)}, **self.sections}
        if self.is_revolved:
            sections["Mesh"] = {**sections.get("Mesh", {}), "Coordinates": "axisymmetric"}
        return Generated(sections, goal, self.tightest, self.domain.script())


def some_box(draw: random.Random, dim: int = 2) -> Box:
    return Box([draw.choice([1, round(draw.uniform(0.5, 2.5), 2)]), *[1] * (dim - 1)])


def waves(draw: random.Random, dim: int = 2, most: float = 6) -> Expr:
    """A smooth function of size 1 with no symmetry."""
    return sum(draw.uniform(0.2, 0.6) * sympy.sin(sum(draw.uniform(-most, most) * axis for axis in (x, y, z)[:dim])
                                                  + draw.uniform(0, 6)) for _ in range(2))
