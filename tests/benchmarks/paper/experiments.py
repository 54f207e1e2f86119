"""The experiments of section 5 of Dolejší and Congreve's paper: which runs there are, and what they found."""
import csv
import re
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from runs import BENCHMARKS, ROOT, Benchmark

FILES = ROOT / "prm" / "paper"
# For each table of the paper, the errors at which the numbers of unknowns are compared. They lie at its end.
MARKS = {
    "semilinear-h-hg-p1": (1e-6,), "semilinear-h-hg-p2": (5e-11,), "semilinear-h-hg-p3": (3e-12,),
    "semilinear-hp-hg": (3e-12,), "semilinear-h-ama-p1": (3e-7,), "semilinear-h-ama-p2": (1e-10,),
    "semilinear-h-ama-p3": (3e-12,), "semilinear-hp-ama": (2.1e-13,), "lshape-hp-ama": (4e-9, 4e-10),
    "carreau-hp-ama": (1e-8,), "alternator-hp-ama": (2e-2,),
}
# An error counts as known if it is this many times the uncertainty of the reference value.
KNOWN_ERROR = 10
TITLES = {"semilinear": "Semilinear", "lshape": "L-shape", "carreau": "Carreau", "alternator": "Alternator"}


class Method(Enum):
    PUBLISHED = "as published"
    PAPER = "the paper's method"
    DIFFERENTIATED = "the same, differentiated adjoint"
    LOCAL = "the same, local problems"
    DEFAULT = "our enriched solves"
    DEFAULT_HANGING = "our enriched solves, hp-HG"


@dataclass(frozen=True)
class Experiment:
    """A problem under one adaptation, such as lshape-hp-ama, solved with one method."""
    table: str
    method: Method

    @property
    def benchmark(self) -> Benchmark:
        return BENCHMARKS[self.table.split("-")[0]]

    @property
    def name(self) -> str:
        return f"{self.table}-{self.method.name.lower().replace('_', '-')}"

    @property
    def adaptation(self) -> str:
        """As in "h-HG, p = 2"."""
        name = re.sub(r"-(hg|ama)\b", lambda match: match[0].upper(), self.table.split("-", 1)[1])
        return re.sub(r"-p(\d)", r", p = \1", name)

    @property
    def title(self) -> str:
        return f"{TITLES[self.benchmark.name]}, {self.adaptation}"

    def paper_file(self) -> Path:
        adjoint = "-differentiated" if self.method == Method.DIFFERENTIATED else "-linearized"
        return FILES / f"{self.table}{adjoint if self.benchmark.name == 'semilinear' else ''}.prm"

    def arguments(self) -> tuple[Path | None, list[str]]:
        """The problem file and the --set flags. The enriched solves take only what defines the experiment."""
        if self.method in (Method.PAPER, Method.DIFFERENTIATED):
            return self.paper_file(), []
        if self.method == Method.LOCAL:
            return self.paper_file(), ["Method/Reconstruction=local"]
        entries = dict(re.findall(r"^\s*set (.+?)\s*= (\S+)", self.paper_file().read_text(), re.MULTILINE))
        kept = ["Maximum DoFs"] if self.method == Method.DEFAULT_HANGING else ["Maximum DoFs", "Adaptation"]
        kept += ["Degree"] if entries["Adaptation"].startswith("h-") else []
        return None, [f"Goal J/Tolerance={entries['Tolerance']}", "Method/Reported value=solution", "Method/Degree=2",
                      *(f"Method/{key}={entries[key]}" for key in kept if key in entries)]


@dataclass(frozen=True)
class Row:
    """One level. The error and the estimate have their signs, except in the paper's tables."""
    dofs: int
    error: float
    estimate: float
    seconds: float
    error_bar: float | None = None


Results = dict[Experiment, list[Row]]


def all_experiments() -> list[Experiment]:
    """Those of the paper with all methods, and the other files of prm/paper as they are."""
    tables = sorted({re.sub("-(linearized|differentiated)$", "", path.stem) for path in FILES.glob("*.prm")})
    experiments = []
    for table in tables:
        methods = [Method.PAPER]
        if table.startswith("semilinear"):
            methods.append(Method.DIFFERENTIATED)
        if table in MARKS:
            methods += [Method.LOCAL, Method.DEFAULT] if "-hp-" in table else [Method.DEFAULT]
        if table in MARKS and not table.startswith("semilinear"):
            methods.append(Method.DEFAULT_HANGING)
        experiments += [Experiment(table, method) for method in methods]
    return experiments


def read_table(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def published() -> Results:
    """The figures of the paper's Tables 1 to 5. Its errors are against its own reference values."""
    results: Results = {}
    for row in read_table(Path(__file__).with_name("published.csv")):
        results.setdefault(Experiment(row["experiment"], Method.PUBLISHED), []).append(
            Row(int(row["dofs"]), float(row["error"]), float(row["estimate"]), float(row["seconds"])))
    return results


def computed(experiment: Experiment, output: Path) -> list[Row]:
    return [Row(int(row["dofs"]), experiment.benchmark.reference - float(row["value"]), float(row["eta"]),
                float(row["seconds"]), float(row["error_bar"]) if row["error_bar"] else None)
            for row in read_table(output / experiment.name / "convergence.csv")]


def levels_before_enriched_solves(rows: list[Row]) -> int:
    """The first error bar needs the enriched solves of its own level and of the one before."""
    return next((number - 1 for number, row in enumerate(rows) if row.error_bar is not None), len(rows))


def rows_with_effectivity(experiment: Experiment, rows: list[Row]) -> list[Row]:
    """Those whose error is known. Local problems count only where no enriched solve has replaced them."""
    if experiment.method == Method.LOCAL:
        rows = rows[:levels_before_enriched_solves(rows)]
    least = 0 if experiment.method == Method.PUBLISHED else KNOWN_ERROR * experiment.benchmark.uncertainty
    return [row for row in rows if abs(row.error) > least]
