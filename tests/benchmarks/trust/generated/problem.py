"""A generated problem, and its text as a problem file for run.py."""
import math
import random
from collections.abc import Callable
from dataclasses import dataclass

Entries = dict[str, str]


@dataclass(frozen=True)
class Goal:
    entries: Entries
    value: float
    uncertainty: float = 0


@dataclass(frozen=True)
class Generated:
    sections: dict[str, Entries]
    goal: Goal
    tightest: float = 1e-8  # the least relative tolerance to ask for
    script: str = ""        # for Gmsh, in place of a Box
    table: str = ""         # for the section "Table k"

    def text(self, name: str, draw: random.Random) -> str:
        size = abs(self.goal.value)
        uncertainty = self.goal.uncertainty + 1e-14 * size
        tolerance = f"{max(size * log_uniform(draw, self.tightest, 3e-2), 100 * uncertainty):.2e}"
        goal = {**self.goal.entries, "Tolerance": tolerance, "Reference value": repr(self.goal.value)}
        sections: dict[str, Entries] = {"Mesh": {}, **self.sections, "Goal J": goal}
        if self.script:
            sections["Mesh"] = {"File": f"{name}.geo", **sections["Mesh"]}
        if self.table:
            sections["Table k"] = {"File": f"{name}.csv", **sections["Table k"]}
        top = "".join(f"set {key} = {value}\n" for key, value in sections.pop("", {}).items())
        return f"# trust J +- {uncertainty:.1e} tolerances {tolerance}\n{top}" + "".join(
            f"\nsubsection {title}\n" + "".join(f"  set {key} = {value}\n" for key, value in entries.items()) + "end\n"
            for title, entries in sections.items())


Family = Callable[[random.Random], Generated]


def log_uniform(draw: random.Random, low: float, high: float) -> float:
    return math.exp(draw.uniform(math.log(low), math.log(high)))
