#!/usr/bin/env python3
"""How time, memory and linear iterations grow with the size of a problem.

The problem is gradient-nonlinear diffusion under h-HG, run for two levels so that the second is locally refined.
Time and memory are counted above those of a run of the smallest size. Iterations are those of the space of u_h on the
second level, for each nonlinear step. A figure that misses its target is marked with (!), and the script then fails.
"""
import csv
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from runs import SQUARE, argument_parser, markdown_table, solve

MOST_GROWTH, MOST_GROWTH_OF_AUTO = 1.5, 1.3
MISSED = " (!)"


@dataclass(frozen=True)
class Size:
    length: float
    refinement: int


@dataclass(frozen=True)
class Family:
    dim: int
    degree: int
    fraction: float
    small: Size
    large: Size
    most_gigabytes: float
    space: str = "discontinuous"
    settings: tuple[str, ...] = ()
    most_growth_of_auto: float = MOST_GROWTH_OF_AUTO


# A bar along the box conducts 10,000 times better than the rest.
TETRAHEDRA = ("Method/Cells=tetrahedra", "Equation/Diffusion=(1 + exp(-s^2))*if(y > 0.5 && z > 0.5, 1e4, 1)")
FAMILIES = {"2D-continuous": Family(2, 3, 0.18, Size(1.75, 4), Size(4.5, 5), 6, "continuous"),
            "2D-discontinuous": Family(2, 3, 0.18, Size(1, 4), Size(2.5, 5), 5),
            "3D-discontinuous": Family(3, 2, 0.115, Size(2, 1), Size(2.5, 2), 10),
            "3D-tetrahedra": Family(3, 2, 0.002, Size(2, 1), Size(2.5, 2), 10, "continuous", TETRAHEDRA, MOST_GROWTH)}


@dataclass(frozen=True)
class Cost:
    dofs: int
    cpu_seconds: float
    megabytes: float
    iterations: float


def measure(program: Path, family: Family, size: Size, solver: str, cpu_limit: int) -> Cost:
    box = f"0, 0 : {size.length}, 1" if family.dim == 2 else f"0, 0, 0 : {size.length}, 1, 1"
    settings = [f"Mesh/Box={box}", f"Mesh/Initial refinement={size.refinement}", "Equation/Source=5",
                "Goal J/Tolerance=1e-14", "Method/Adaptation=h-HG", f"Method/Degree={family.degree}",
                "Method/Marking=fixed fraction", f"Method/Marked fraction={family.fraction}", "Method/Maximum levels=2",
                f"Method/Linear solver={solver}", f"Method/Space={family.space}", *family.settings]
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch)
        run = solve(program, SQUARE, settings, cpu_limit=cpu_limit, output=output)
        if run.seconds is None or len(run.goals.get("J", [])) != 2:
            raise SystemExit("Out of time." if run.process.out_of_time else run.process.message)
        last = list(csv.DictReader((output / "convergence.csv").read_text().splitlines(), skipinitialspace=True))[-1]
    return Cost(int(last["dofs"]), run.process.cpu_seconds, run.process.peak_megabytes,
                int(last["linear_iterations"]) / int(last["nonlinear_iterations"]))


def growth(small: float, large: float, most: float = MOST_GROWTH) -> str:
    return f"{small:.1f} to {large:.1f}, {large / small:.2f} times" + (MISSED if large > most * small else "")


def compare_sizes(program: Path, name: str, solver: str, cpu_limit: int) -> list[str]:
    family = FAMILIES[name]
    start_up = measure(program, Family(2, 1, 0.1, family.small, family.large, 0), Size(1, 0), solver, cpu_limit)
    small, large = (measure(program, family, size, solver, cpu_limit) for size in (family.small, family.large))
    gigabytes = large.megabytes * 1024 ** 2 / 1e9
    small_time, large_time = (1e6 * (cost.cpu_seconds - start_up.cpu_seconds) / cost.dofs for cost in (small, large))
    return [name, solver, f"{small.dofs:,} to {large.dofs:,}",
            growth(small_time, large_time, family.most_growth_of_auto if solver == "auto" else MOST_GROWTH),
            growth(*(1024 * (cost.megabytes - start_up.megabytes) / cost.dofs for cost in (small, large))),
            # The automatic solver may be a different one at either size, and then its counts do not compare.
            growth(small.iterations, large.iterations) if solver == "multigrid" else "",
            f"{gigabytes:.1f}" + (MISSED if gigabytes > family.most_gigabytes else "")]


def main() -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("--only", action="append", choices=FAMILIES, help="default: all")
    parser.add_argument("--solver", action="append", choices=["auto", "direct", "multigrid"],
                        help="default: auto and multigrid")
    parser.set_defaults(cpu_limit=900)
    options = parser.parse_args()
    parts, solvers = options.only or FAMILIES, options.solver or ["auto", "multigrid"]
    program = options.bin / "hpgoal"

    sizes = [compare_sizes(program, name, solver, options.cpu_limit)
             for name in FAMILIES if name in parts for solver in solvers]
    print(markdown_table(("Problem", "Solver", "DoFs", "CPU µs per DoF", "KiB per DoF", "Iterations per step",
                          "Peak GB"), sizes))
    return 1 if any(cell.endswith(MISSED) for row in sizes for cell in row) else 0


if __name__ == "__main__":
    sys.exit(main())
