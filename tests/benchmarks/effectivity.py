#!/usr/bin/env python3
"""How sharp the estimate and how safe the error bar are on the four benchmarks, and how many DoFs they take.

Each run goes on until J_h(u_h) itself meets the tolerance, since that is the value which the estimate is about.
The figures count the levels from the fourth on whose error is above ten times the reference's uncertainty. A figure
that misses its target is marked with (!), and the script then fails. The targets for DoFs are those of hp-HG.
"""
import statistics
import sys

from runs import (BENCHMARKS, Benchmark, Level, argument_parser, benchmark_named, first_to_stay_below, markdown_table,
                  solve)

# The error to stay below, and from how many DoFs on. The others are measured at their default tolerance.
DOF_TARGETS = {"semilinear": (3e-12, 2300), "lshape": (1e-10, 6000)}
MISSED = " (!)"
HEADER = ("Benchmark", "Exit", "Levels counted", "Median effectivity", "Within 0.7 to 1.3", "Bars that cover",
          "Median bar/error", "Error stays below", "Last DoFs", "CPU s")
TARGETS = ("target", "0", "", "0.9 to 1.1", "80% or more", "all", "10 or less", "", "", "")


def marked(text: str, met: bool) -> str:
    return text if met else text + MISSED


def sharpness(benchmark: Benchmark, levels: list[Level]) -> list[str]:
    pairs = [(level, benchmark.reference - level.value) for level in levels[3:]]
    counted = [(level, error) for level, error in pairs if abs(error) > 10 * benchmark.uncertainty]
    effectivities = [level.eta / error for level, error in counted]
    margins = [level.error_bar / abs(error) for level, error in counted if level.error_bar is not None]
    cells = [f"{len(counted)} of {len(levels)}"]
    if effectivities:
        median = statistics.median(effectivities)
        share = statistics.mean(0.7 <= effectivity <= 1.3 for effectivity in effectivities)
        cells += [marked(f"{median:.2f}", 0.9 <= median <= 1.1), marked(f"{share:.0%}", share >= 0.8)]
    else:
        cells += 2 * ["none" + MISSED]
    if margins:
        covering, margin = sum(margin >= 1 for margin in margins), statistics.median(margins)
        cells += [marked(f"{covering} of {len(margins)}", covering == len(margins)),
                  marked(f"{margin:.1f}", margin <= 10)]
    else:
        cells += 2 * ["none" + MISSED]
    return cells


def economy(benchmark: Benchmark, levels: list[Level]) -> str:
    target, most_dofs = DOF_TARGETS.get(benchmark.name, (benchmark.tolerance, None))
    first = first_to_stay_below([benchmark.reference - level.value for level in levels], target)
    if first is None:
        return f"{target:g} never{MISSED}"
    text = f"{target:g} from {levels[first].dofs:,} DoFs"
    return marked(f"{text}, target {most_dofs:,}", levels[first].dofs <= most_dofs) if most_dofs else text


def print_levels(benchmark: Benchmark, levels: list[Level]) -> None:
    print(f"{benchmark.name}\nlevel    DoFs      error  effectivity  bar/error  seconds")
    for number, level in enumerate(levels):
        error = benchmark.reference - level.value
        effectivity = f"{level.eta / error:.2f}" if error else ""
        margin = f"{level.error_bar / abs(error):.1f}" if error and level.error_bar is not None else ""
        print(f"{number:5}{level.dofs:8}{error:11.2e}{effectivity:>13}{margin:>11}{level.seconds:9.2f}", flush=True)


def main() -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("benchmarks", nargs="*", type=benchmark_named, metavar="BENCHMARK", help="default: all four")
    parser.add_argument("--set", action="append", default=[], metavar="SECTION/KEY=VALUE", help="passed to each run")
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--levels", action="store_true", help="also print every level")
    options = parser.parse_args()

    rows = []
    for benchmark in options.benchmarks or BENCHMARKS.values():
        run = solve(options.bin / f"hpgoal-{benchmark.name}", None,
                    ["Method/Reported value=solution", *options.set], options.ranks, options.cpu_limit)
        levels = run.goals.get("J", [])
        if run.process.code != 0:
            print(f"{benchmark.name}: {'out of time' if run.process.out_of_time else run.process.message}",
                  file=sys.stderr)
        if options.levels:
            print_levels(benchmark, levels)
        rows.append([benchmark.name, marked(str(run.process.code), run.process.code == 0),
                     *sharpness(benchmark, levels), economy(benchmark, levels),
                     f"{levels[-1].dofs if levels else 0:,}", f"{run.process.cpu_seconds:.1f}"])
    print(markdown_table(HEADER, [TARGETS, *rows]))
    return 1 if any(cell.endswith(MISSED) for row in rows for cell in row) else 0


if __name__ == "__main__":
    sys.exit(main())
