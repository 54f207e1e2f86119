#!/usr/bin/env python3
"""Time hpgoal and its peers on the four benchmarks, each on one core, and print a Markdown table of the medians.

All times are CPU seconds. "Accurate" is the time from which the true error stays below the benchmark's tolerance, and
"Whole run" the time until the program stops. The FreeFEM scripts have no error estimate: they stop by looking at the
answer. Both of hpgoal's times are divided by FreeFEM's "Accurate". "Start-up" is the time of a run that has nothing to
solve, and is taken off the other two.

hpgoal runs each benchmark with no method chosen, and with the discontinuous hp-HG that the benchmark's file names. (!)
marks a whole run that misses its target of time or memory, and the script then fails. A second table has the 3D parts
of solid_parts.py. The peers need Debian's packages freefem++ libfreefem++ gmsh getdp python3-dolfin.
"""
import math
import re
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass
from functools import partial
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))
from runs import (BENCHMARKS, ROOT, Benchmark, Process, argument_parser, benchmark_named, execute,  # noqa: E402
                  first_to_stay_below, markdown_table, solve)
import solid_parts  # noqa: E402

PEERS = ("FreeFEM", "FEniCS", "GetDP")
FREEFEM = ("FreeFem++", "-nw", "-v", "0")
PYTHON = "/usr/bin/python3"
# GetDP gets a mesh that just reaches the tolerance. FreeFEM, as in its other scripts, goes one level beyond.
FREEFEM_ALTERNATOR = ("freefem", "4", "5")
GETDP_ALTERNATOR = ("getdp", "0.0062")
FENICS_DEGREE = "5"
HEADER = ("Benchmark", "Program", "DoFs", "Accurate", "Whole run", "Accurate / FreeFEM", "Whole run / FreeFEM",
          "Start-up", "Peak MB")


@dataclass(frozen=True)
class Method:
    """One of hpgoal's, with its targets for the whole run."""
    settings: tuple[str, ...]
    most_ratio: float
    most_megabytes: float = math.inf


METHODS = {"hpgoal": Method(("Method/Space=auto", "Method/Adaptation=auto"), 0.2, 400),
           "hpgoal, discontinuous hp-HG": Method((), 0.6)}


@dataclass(frozen=True)
class Timing:
    """What was not reached is infinite, and what was not measured is not a number."""
    dofs: float
    accurate: float
    whole: float
    start_up: float
    megabytes: float


def checked(command: Sequence[str | Path], folder: Path | None = None) -> Process:
    if not shutil.which(command[0]):
        raise SystemExit(f"{command[0]} is missing. Install it, or leave its peer out with --without.")
    process = execute(command, folder=folder)
    if process.code != 0:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{process.stdout[-1000:]}{process.stderr[-1000:]}")
    return process


def peer_timing(benchmark: Benchmark, process: Process, start_up: float = math.nan) -> Timing:
    """From a peer's lines of `dofs J error cpu_seconds`."""
    rows = [[float(word) for word in line.split()] for line in process.stdout.splitlines()
            if re.fullmatch(r"\d+( [-+.\de]+){3,}", line.strip())]
    if not rows:
        raise SystemExit(f"A peer printed no result for {benchmark.name}:\n{process.stdout}{process.stderr}")
    first = first_to_stay_below([row[1] - benchmark.reference for row in rows], benchmark.tolerance)
    dofs, accurate = (rows[-1][0], math.inf) if first is None else (rows[first][0], rows[first][3])
    offset = 0 if math.isnan(start_up) else start_up
    return Timing(dofs, accurate - offset, rows[-1][3] - offset, start_up, process.peak_megabytes)


def solve_alternator(arguments: Sequence[str]) -> Process:
    """The script writes beside itself, so it runs in a copy."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch) / HERE.relative_to(ROOT) / "alternator"
        shutil.copytree(HERE / "alternator", copy)
        shutil.copytree(ROOT / "prm", Path(scratch) / "prm")
        return checked([copy / "run.sh", *arguments])


def time_freefem(benchmark: Benchmark) -> Timing:
    with tempfile.TemporaryDirectory() as scratch:
        empty = Path(scratch) / "empty.edp"
        empty.write_text('load "Element_P3" load "Element_P4" load "qf11to25"\ncout << clock() << endl;\n')
        start_up = float(checked([*FREEFEM, empty]).stdout.split()[-1])
    if benchmark.name == "alternator":
        return peer_timing(benchmark, solve_alternator(FREEFEM_ALTERNATOR), start_up)
    process = checked([*FREEFEM, f"{benchmark.name}.edp", str(benchmark.tolerance)], HERE)
    return peer_timing(benchmark, process, start_up)


def time_fenics(benchmark: Benchmark) -> Timing:
    """Its first mesh is accurate already, which its estimate does not see: asked for 1, it stops there."""
    first, whole = (peer_timing(benchmark, checked([PYTHON, HERE / "semilinear_fenics.py", tolerance, FENICS_DEGREE]))
                    for tolerance in ("1", str(benchmark.tolerance)))
    best = min(first, whole, key=lambda timing: timing.accurate)
    return Timing(best.dofs, best.accurate, whole.whole, math.nan, whole.megabytes)


def time_getdp(benchmark: Benchmark) -> Timing:
    return peer_timing(benchmark, solve_alternator(GETDP_ALTERNATOR))


def time_hpgoal(program: Path, benchmark: Benchmark, settings: list[str], cpu_limit: int) -> Timing:
    start_up = solve(program, HERE / "no such file.prm").process.cpu_seconds
    run = solve(program, None, [*settings, f"Goal J/Tolerance={benchmark.tolerance}"], cpu_limit=cpu_limit)
    if run.process.code != 0:
        print(f"{program.name}: {'out of time' if run.process.out_of_time else run.process.message}", file=sys.stderr)
    levels = run.goals.get("J", [])
    first = first_to_stay_below([level.best_value - benchmark.reference for level in levels], benchmark.tolerance)
    if first is None:
        return Timing(levels[-1].dofs if levels else 0, math.inf, math.inf, start_up, run.process.peak_megabytes)
    # The levels carry wall time, which a busy machine stretches, so they only say how the CPU time is divided.
    whole = max(run.process.cpu_seconds - start_up, 0)
    accurate = whole * levels[first].seconds / (run.seconds or levels[-1].seconds)
    return Timing(levels[first].dofs, accurate, whole if run.process.code == 0 else math.inf, start_up,
                  run.process.peak_megabytes)


def medians(contenders: dict[str, Callable[[], Timing]], repeats: int) -> dict[str, Timing]:
    """The contenders take turns, so that a change in the machine's load falls on all of them."""
    rounds = [{name: measure() for name, measure in contenders.items()} for _ in range(repeats)]
    return {name: Timing(*(statistics.median(column) for column in zip(*(astuple(each[name]) for each in rounds))))
            for name in contenders}


def shown(number: float) -> str:
    return "" if math.isnan(number) else "never" if math.isinf(number) else f"{number:.2f}"


def table_rows(benchmark: Benchmark, timings: dict[str, Timing]) -> tuple[list[list[str]], bool]:
    """The rows, and whether hpgoal's meet their targets."""
    rows, met = [], True
    unit = timings["FreeFEM"].accurate if "FreeFEM" in timings else math.nan
    for name, timing in timings.items():
        ratios = [shown(timing.accurate / unit), shown(timing.whole / unit)]
        memory = f"{timing.megabytes:.0f}"
        if name in METHODS and timing.whole > METHODS[name].most_ratio * unit:
            ratios[1], met = ratios[1] + " (!)", False
        if name in METHODS and timing.megabytes > METHODS[name].most_megabytes:
            memory, met = memory + " (!)", False
        rows.append([benchmark.name, name, f"{timing.dofs:,.0f}", shown(timing.accurate), shown(timing.whole), *ratios,
                     shown(timing.start_up), memory])
    return rows, met


def blas_of(program: str | Path) -> str:
    """The folder of the BLAS that a program loads, which on Debian names the implementation."""
    found = re.search(r"lib(?:open)?blas\.so\S* => (/\S+)", execute(["ldd", program]).stdout)
    return Path(found[1]).resolve().parent.name if found else "unknown"


def common_blas(programs: list[str | Path]) -> str:
    used = {str(program): blas_of(program) for program in programs}
    if len(set(used.values())) > 1:
        raise SystemExit(f"The programs load different BLAS libraries: {used}. Choose one with update-alternatives.")
    return next(iter(used.values()), "unknown")


def benchmark_setting(text: str) -> tuple[str, str]:
    name, _, setting = text.partition(":")
    return benchmark_named(name.strip()).name, setting.strip()


def main() -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("names", nargs="*", metavar="BENCHMARK", help="or a part; default: all of both")
    parser.add_argument("--set", action="append", default=[], type=benchmark_setting,
                        metavar="BENCHMARK:SECTION/KEY=VALUE", help="passed to hpgoal for that benchmark")
    parser.add_argument("--without", action="append", default=[], choices=(*PEERS, "hpgoal"), help="leave one out")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be 1 or more")
    known = [*BENCHMARKS, *solid_parts.PARTS]
    names = options.names or known
    if not set(names) <= set(known):
        parser.error(f"choose among {', '.join(known)}")

    binaries = {"hpgoal": options.bin / "hpgoal-lshape", "FreeFEM": FREEFEM[0], "GetDP": "getdp"}
    blas = common_blas([path for name, binary in binaries.items()
                        if name not in options.without and (path := shutil.which(binary))])
    rows, all_met = [], True
    for benchmark in (BENCHMARKS[name] for name in names if name in BENCHMARKS):
        print(f"Timing {benchmark.name}", file=sys.stderr)
        settings = [setting for name, setting in options.set if name == benchmark.name]
        hpgoal = partial(time_hpgoal, options.bin / f"hpgoal-{benchmark.name}", benchmark, cpu_limit=options.cpu_limit)
        contenders: dict[str, Callable[[], Timing]] = {name: partial(hpgoal, [*method.settings, *settings])
                                                       for name, method in METHODS.items()}
        contenders["FreeFEM"] = partial(time_freefem, benchmark)
        if benchmark.name == "semilinear" and "FEniCS" not in options.without:
            time_fenics(benchmark)  # compiles its forms
            contenders["FEniCS"] = partial(time_fenics, benchmark)
        if benchmark.name == "alternator":
            contenders["GetDP"] = partial(time_getdp, benchmark)
        chosen = {name: measure for name, measure in contenders.items() if name.split(",")[0] not in options.without}
        new_rows, met = table_rows(benchmark, medians(chosen, options.repeats))
        rows += new_rows
        all_met &= met

    rows_of_parts = []
    for name in names:
        if name in solid_parts.PARTS and not {"hpgoal", "GetDP"} & set(options.without):
            print(f"Timing {name}", file=sys.stderr)
            new_rows, met = solid_parts.part_rows(options.bin / "hpgoal", name, options.repeats)
            rows_of_parts += new_rows
            all_met &= met

    print("\n\n".join(markdown_table(*table) for table in ((HEADER, rows), (solid_parts.HEADER, rows_of_parts))
                      if table[1]))
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"\nCPU seconds on one core{f' of {processor[1]}' if processor else ''}, median of {options.repeats}; "
          f"BLAS: {blas}.")
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
