#!/usr/bin/python3
"""Measures how runs share their work and memory between ranks. doc/performance.md has the results.

costs     the time that a cell of each degree adds to a level, which lib/hpgoal/adapt/cell_cost.cc follows
balance   load and memory of an hp-adaptive run on 1, 4 and 16 ranks, however few cores there are
speed-up  two ranks against one on over 300,000 unknowns; its wall times need two idle cores

"Busy" is a rank's CPU time without its waits for the others, and without that of starting the program.
"""
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from runs import SQUARE, argument_parser, execute, markdown_table

CUBE = "Mesh/Box=0, 0, 0 : 1, 1, 1"
# Rings on which the source has a kink: the mesh grows fine along them, and the degrees spread in between.
RINGS = ["Equation/Source=abs(sin(9*sqrt(x^2 + y^2)))^3", "Goal J/Tolerance=1e-14", "Mesh/Initial refinement=2",
         "Method/Space=discontinuous", "Method/Adaptation=hp-HG"]


@dataclass(frozen=True)
class Cost:
    """The lists have an entry for each rank."""
    busy: list[float]
    megabytes: list[float]
    seconds: float = 0
    dofs: int = 0
    cells: int = 0
    excess_load: float = 0


class Meter:
    def __init__(self, program: Path, folder: Path) -> None:
        self.program, self.folder = program, folder
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", Path(__file__).with_name("busy_time.c"), "-o", "busy_time.so"],
                       cwd=folder, check=True)

    def call(self, ranks: int, flags: Sequence[str], preload: bool = True) -> tuple[Cost, str]:
        log = self.folder / "busy.txt"
        log.write_text("")
        command = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "-np", str(ranks)]
        if preload:
            command += ["--mca", "mpi_yield_when_idle", "1", "-x", f"BUSY_TIME_FILE={log}",
                        "-x", f"LD_PRELOAD={self.folder / 'busy_time.so'}"]
        # mpirun would kill the other ranks as soon as one ends with exit code 3.
        command += ["--mca", "orte_abort_on_non_zero_status", "0", str(self.program), str(SQUARE), *flags]
        process = execute(command, one_core=False, folder=self.folder)
        if "Results are in" not in process.stdout and "is valid" not in process.stdout:
            raise SystemExit(process.message)
        rows = [line.split() for line in log.read_text().splitlines()]
        return Cost([float(row[0]) for row in rows], [float(row[1]) for row in rows]), process.stdout

    def run(self, ranks: int, settings: Sequence[str], preload: bool = True) -> Cost:
        """Time and memory are those above a start of the program on as many ranks."""
        idle = self.call(ranks, ["--check"])[0]
        flags = ["--output", "results", *(word for setting in settings for word in ("--set", setting))]
        cost, screen = self.call(ranks, flags, preload)
        result = json.loads((self.folder / "results" / "result.json").read_text())
        last_row = (self.folder / "results" / "convergence.csv").read_text().splitlines()[-1]
        excess = re.search(r"ranks had (\S+)% more", screen)
        return Cost([busy - mean(idle.busy) for busy in cost.busy],
                    [size - mean(idle.megabytes) for size in cost.megabytes], result["seconds"], result["dofs"],
                    int(last_row.split(",")[2]), float(excess[1]) if excess else 0)


def costs(meter: Meter) -> bool:
    rows = []
    refinements = {2: {1: 4, 2: 4, 3: 3, 4: 3, 6: 3, 8: 2, 10: 2, 12: 2}, 3: {1: 1, 2: 1, 3: 0, 4: 0, 6: 0}}
    for dim in refinements:
        for degree, refinement in refinements[dim].items():
            cost = meter.run(1, [*[CUBE] * (dim == 3), f"Method/Degree={degree}", "Method/Maximum levels=1",
                                 "Method/Space=discontinuous", f"Mesh/Initial refinement={refinement}"])
            rows.append([f"{dim}D", str(degree), str(cost.cells), f"{1e6 * cost.busy[0] / cost.cells:.0f}"])
    print(markdown_table(["", "Degree", "Cells", "Microseconds for a cell"], rows))
    return True


def balance(meter: Meter) -> bool:
    runs = {ranks: meter.run(ranks, [*RINGS, "Method/Maximum DoFs=100000"]) for ranks in (1, 4, 16)}
    print(markdown_table(
        ["Ranks", "Unknowns", "Largest load above the mean", "Most busy, s", "Mean busy, s", "Most memory, MB"],
        [[str(ranks), str(run.dofs), f"{run.excess_load:.1f}%", f"{max(run.busy):.2f}", f"{mean(run.busy):.2f}",
          f"{max(run.megabytes):.0f}"] for ranks, run in runs.items()]))
    memory = [max(run.megabytes) for run in runs.values()]
    return runs[16].excess_load <= 15 and memory == sorted(memory, reverse=True)


def speed_up(meter: Meter) -> bool:
    settings = ["Method/Degree=5", "Mesh/Initial refinement=5", "Method/Maximum levels=1"]
    timed = [meter.run(ranks, settings, preload=False) for ranks in (1, 2)]
    busy = [max(meter.run(ranks, settings).busy) for ranks in (1, 2)]
    pairs = {"Wall time, s": [run.seconds for run in timed], "Most busy, s": busy}
    rows = [[name, f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}"] for name, (one, two) in pairs.items()]
    print(markdown_table([f"{timed[0].dofs} unknowns", "1 rank", "2 ranks", "Ratio"], rows))
    return timed[0].seconds >= 1.6 * timed[1].seconds


def main() -> int:
    measurements = {"costs": costs, "balance": balance, "speed-up": speed_up}
    parser = argument_parser(__doc__)
    parser.add_argument("measurement", choices=measurements)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        is_met = measurements[arguments.measurement](Meter((arguments.bin / "hpgoal").resolve(), Path(folder)))
    if not is_met:
        print("The target is missed.", file=sys.stderr)
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
