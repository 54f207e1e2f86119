#!/usr/bin/python3
"""Repeat the experiments of section 5 of Dolejší and Congreve's paper, and write its tables and figures.

Each file in prm/paper is solved as it is. The paper's own experiments are also solved with hpgoal's enriched solves,
and those that adapt the degree with `Reconstruction = local`. The output folder gets summary.md, levels.md, the
figures, and a folder with the report of each run.
"""
import os
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

from matplotlib.figure import Figure

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
import curves  # noqa: E402
import tables  # noqa: E402
from experiments import Experiment, Method, Results, all_experiments, computed, published  # noqa: E402
from pictures import PICTURES  # noqa: E402
from runs import BENCHMARKS, ROOT, Process, argument_parser, solve  # noqa: E402

# A run that ends at one of these limits has done what a convergence study asks.
STATED_LIMITS = ('"Maximum DoFs"', '"Maximum levels"')


def run(experiment: Experiment, programs: Path, output: Path, settings: list[str], cpu_limit: int) -> Process:
    problem, own_settings = experiment.arguments()
    is_pictured = experiment.method == Method.PAPER and experiment.benchmark.name in PICTURES
    own_settings.append(f"Output/Solution levels={'all' if is_pictured else 'last'}")
    return solve(programs / f"hpgoal-{experiment.benchmark.name}", problem, own_settings + settings,
                 cpu_limit=cpu_limit, output=output / experiment.name, pinned=False).process


def run_all(experiments: list[Experiment], programs: Path, output: Path, settings: list[str], cpu_limit: int,
            jobs: int) -> bool:
    """Returns whether every run has ended as it should."""
    start, all_ended_well = time.monotonic(), True
    print(f"Solving {len(experiments)} problems, {jobs} at a time. Each has its log.txt in {output}.", flush=True)
    with ProcessPoolExecutor(jobs) as pool:
        # The alternator and Carreau take longest, so they start first.
        order = sorted(experiments, key=lambda each: each.benchmark.name not in ("alternator", "carreau"))
        pending = {pool.submit(run, each, programs, output, settings, cpu_limit): each for each in order}
        for count, future in enumerate(as_completed(pending), 1):
            experiment, process = pending[future], future.result()
            is_at_limit = process.code == 3 and any(limit in process.message for limit in STATED_LIMITS)
            all_ended_well = all_ended_well and (process.code == 0 or is_at_limit)
            outcome = "tolerance met" if process.code == 0 else "ended at its limit" if is_at_limit else \
                f"FAILED: {'out of time' if process.out_of_time else process.message}"
            minutes, seconds = divmod(round(time.monotonic() - start), 60)
            print(f"[{count:2}/{len(experiments)}] {minutes:2}:{seconds:02}  {experiment.title}, "
                  f"{experiment.method.value}: {outcome} ({process.cpu_seconds:.0f} s)", flush=True)
    return all_ended_well


def figures(results: Results, output: Path) -> Iterator[tuple[str, Figure]]:
    """Those for which there are results, with their names."""
    if any(each.benchmark.name == "semilinear" and each.method == Method.PAPER for each in results):
        yield "semilinear-adjoints", curves.semilinear(results, ("linearized", Method.PAPER, "estimate"),
                                                       ("differentiated", Method.DIFFERENTIATED, "estimate"))
        yield "semilinear-errors", curves.semilinear(results, ("estimate", Method.PAPER, "estimate"),
                                                     ("error", Method.PAPER, "error"))
    for name, picture in PICTURES.items():
        if (experiment := Experiment(f"{name}-hp-ama", Method.PAPER)) in results:
            yield f"{name}-convergence", curves.convergence(experiment, results, output)
            yield f"{name}-mesh", picture(output / experiment.name)
    tables_with_local = [f"{name}-hp-{'hg' if name == 'semilinear' else 'ama'}" for name in BENCHMARKS]
    if compared := [each for table in tables_with_local if (each := Experiment(table, Method.LOCAL)) in results]:
        yield "effectivity", curves.effectivity(compared, results)


def main() -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("only", nargs="*", metavar="START", help="run only names that start so, such as lshape-hp-ama")
    parser.add_argument("--output", type=Path, default=ROOT / "output" / "paper", metavar="DIR")
    parser.add_argument("--set", action="append", default=[], metavar="SECTION/KEY=VALUE", help="passed to each run")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)), help="runs at a time, of up to 4 GB")
    parser.add_argument("--draw-only", action="store_true", help="use the runs that are in the output folder")
    parser.set_defaults(cpu_limit=1800)
    options = parser.parse_args()
    chosen = [each for each in all_experiments() if each.name.startswith(tuple(options.only or [""]))]
    if not chosen or options.jobs < 1:
        parser.error("--jobs must be at least 1" if chosen else
                     f"no name starts so. They are: {', '.join(each.name for each in all_experiments())}")

    options.output.mkdir(parents=True, exist_ok=True)
    is_whole = options.draw_only or run_all(chosen, options.bin, options.output, options.set, options.cpu_limit,
                                            options.jobs)
    results = {each: rows for each in all_experiments() if (rows := computed(each, options.output))}
    if not results:
        parser.exit(1, f"{options.output} has no finished level of any run.\n")
    results |= published()
    (options.output / "summary.md").write_text(tables.summaries(results))
    (options.output / "levels.md").write_text(tables.all_levels(results))
    print(f"\n{tables.summaries(results)}\nWrote summary.md and levels.md in {options.output}", flush=True)
    for name, figure in figures(results, options.output):
        figure.savefig(options.output / f"{name}.png", dpi=120)
        print(f"Wrote {name}.png", flush=True)
    return 0 if is_whole else 1


if __name__ == "__main__":
    sys.exit(main())
