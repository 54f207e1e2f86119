#!/usr/bin/env python3
"""Run the four benchmarks with this build and with that of an earlier release, in turns, on one core.

Times are the least CPU times of the repeats, start-up included, and memory is the peak. The script fails if a run does
not meet its tolerance, or if this build takes over 1.1 times the time or the memory.
"""
import sys
from pathlib import Path

from runs import BENCHMARKS, Run, argument_parser, benchmark_named, markdown_table, solve

MOST_RATIO = 1.1
METHODS = {"hp-HG": "Method/Adaptation=hp-HG", "hp-AMA": "Method/Adaptation=hp-AMA",
           "continuous": "Method/Space=continuous"}
# Continuous elements refuse a flow that dominates the cells.
REFUSED = {("carreau", "continuous")}


def solved(program: Path, method: str, cpu_limit: int) -> Run:
    run = solve(program, settings=[METHODS[method]], cpu_limit=cpu_limit)
    if run.process.code != 0:
        raise SystemExit(f"{program} under {method}: {run.process.message}")
    return run


def main() -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("release", type=Path, help="the folder with the programs of the release")
    parser.add_argument("--only", action="append", type=benchmark_named, metavar="BENCHMARK")
    parser.add_argument("--method", action="append", choices=METHODS)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()

    rows, worst = [], 0.0
    for benchmark in options.only or BENCHMARKS.values():
        for method in options.method or METHODS:
            if (benchmark.name, method) in REFUSED:
                continue
            programs = [folder / f"hpgoal-{benchmark.name}" for folder in (options.release, options.bin)]
            turns = [[solved(program, method, options.cpu_limit) for program in programs]
                     for _ in range(options.repeats)]
            seconds = [min(run.process.cpu_seconds for run in runs) for runs in zip(*turns)]
            megabytes = [min(run.process.peak_megabytes for run in runs) for runs in zip(*turns)]
            dofs = [next(iter(run.goals.values()))[-1].dofs for run in turns[0]]
            worst = max(worst, seconds[1] / seconds[0], megabytes[1] / megabytes[0])
            rows.append([benchmark.name, method, f"{dofs[0]:,} to {dofs[1]:,}",
                         f"{seconds[0]:.2f} to {seconds[1]:.2f}", f"{seconds[1] / seconds[0]:.2f}",
                         f"{megabytes[0]:.0f} to {megabytes[1]:.0f}", f"{megabytes[1] / megabytes[0]:.2f}"])
    print(markdown_table(("Benchmark", "Method", "DoFs", "Seconds", "Ratio", "MB", "Ratio"), rows))
    return 0 if worst <= MOST_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
