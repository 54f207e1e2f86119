#!/usr/bin/env python3
"""Compare the two spaces on the benchmarks, by unknowns and by CPU time to the default tolerance.

The time includes the start of the program. The script fails if a run misses its tolerance or its error bar.
"""
import sys

from runs import BENCHMARKS, argument_parser, benchmark_named, markdown_table, solve

SPACES = ("discontinuous", "continuous")


def main() -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("benchmarks", nargs="*", type=benchmark_named, metavar="BENCHMARK",
                        default=[BENCHMARKS[name] for name in ("semilinear", "lshape", "alternator")])
    parser.add_argument("--set", action="append", default=[], metavar="SECTION/KEY=VALUE", help="passed to each run")
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--space", choices=SPACES, help="only this one")
    options = parser.parse_args()

    rows, failed = [], False
    for benchmark in options.benchmarks:
        for space in [options.space] if options.space else SPACES:
            run = solve(options.bin / f"hpgoal-{benchmark.name}", None, [f"Method/Space={space}", *options.set],
                        options.ranks, options.cpu_limit)
            levels = run.goals.get("J", [])
            if run.process.code != 0 or levels[-1].best_error_bar is None:
                print(f"{benchmark.name}, {space}: exit {run.process.code}. {run.process.message}", file=sys.stderr)
                failed = True
                continue
            error = abs(levels[-1].best_value - benchmark.reference)
            failed = failed or error > levels[-1].best_error_bar + benchmark.uncertainty
            rows.append([benchmark.name, space, f"{levels[-1].dofs:,}", str(len(levels)), f"{error:.1e}",
                         f"{levels[-1].best_error_bar:.1e}", f"{run.process.cpu_seconds:.1f}",
                         f"{run.process.peak_megabytes:.0f}"])
    print(markdown_table(["Benchmark", "Space", "DoFs", "Levels", "Error", "Error bar", "CPU s", "Peak MB"], rows))
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
