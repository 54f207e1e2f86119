"""What the measuring scripts share: the four benchmarks, and running a program to read its levels."""
import argparse
import csv
import json
import os
import resource
import signal
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SQUARE = ROOT / "tests" / "benchmarks" / "square.prm"


@dataclass(frozen=True)
class Benchmark:
    name: str
    reference: float
    uncertainty: float
    tolerance: float


BENCHMARKS = {benchmark.name: benchmark for benchmark in (
    Benchmark("semilinear", 1.5849518088246e-3, 1e-15, 1e-12),
    Benchmark("lshape", 1.721609201866543e-2, 1e-17, 1e-10),
    Benchmark("carreau", 0.280006165179, 2e-11, 1e-8),
    Benchmark("alternator", 2440.45415, 1e-4, 2.4e-2),
)}


@dataclass(frozen=True)
class Process:
    code: int
    stdout: str
    stderr: str
    cpu_seconds: float
    peak_megabytes: float

    @property
    def out_of_time(self) -> bool:
        # A shell or mpirun reports a child's signal as 128 plus its number.
        return self.code in (-signal.SIGXCPU, 128 + signal.SIGXCPU)

    @property
    def message(self) -> str:
        return " ".join(self.stderr.split())


@dataclass(frozen=True)
class Level:
    """One goal on one level."""
    dofs: int
    value: float
    eta: float
    error_bar: float | None
    seconds: float
    best_value: float
    best_error_bar: float | None


@dataclass(frozen=True)
class Run:
    process: Process
    goals: dict[str, list[Level]]
    seconds: float | None  # the program's own clock at its end


def execute(command: Sequence[str | Path], cpu_limit: int | None = None, one_core: bool = True,
            folder: Path | None = None) -> Process:
    """Run a command with a single-threaded BLAS. Time and memory include the children that it waits for."""
    cores = sorted(os.sched_getaffinity(0))
    core = cores[os.getpid() % len(cores)]

    def confine() -> None:
        if one_core:
            os.sched_setaffinity(0, {core})
        if cpu_limit:
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_CPU, (cpu_limit, cpu_limit + 5))

    environment = {"FF_LOADPATH": "/usr/lib/freefem++", **os.environ,
                   "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryFile("w+", errors="replace") as out, tempfile.TemporaryFile("w+", errors="replace") as err:
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=err, cwd=folder,
                                 env=environment, preexec_fn=confine)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        return Process(child.returncode, out.read(), err.read(), usage.ru_utime + usage.ru_stime,
                       usage.ru_maxrss / 1024)


def read_levels(output: Path) -> dict[str, list[Level]]:
    goals: dict[str, list[Level]] = {}
    table = output / "convergence.csv"
    if table.exists():
        for row in csv.DictReader(table.read_text().splitlines(), skipinitialspace=True):
            # Earlier releases have no columns for the best value.
            bars = (row["error_bar"], row.get("best_error_bar", row["error_bar"]))
            bar, best_bar = (float(text) if text else None for text in bars)
            level = Level(int(row["dofs"]), float(row["value"]), float(row["eta"] or "nan"), bar, float(row["seconds"]),
                          float(row.get("best_value", row["value"])), best_bar)
            goals.setdefault(row["goal"], []).append(level)
    return goals


def solve(program: Path, problem: Path | None = None, settings: Sequence[str] = (), ranks: int = 1,
          cpu_limit: int | None = None, output: Path | None = None, pinned: bool = True) -> Run:
    """Run one of the programs. Without `output`, its files are thrown away. One rank is `pinned` to one core."""
    if not program.is_file():
        raise SystemExit(f"{program} does not exist. Build it, or name its folder with --bin.")
    with tempfile.TemporaryDirectory() as scratch:
        output = output or Path(scratch)
        command: list[str | Path] = [program, *([problem] if problem else []), "--output", output]
        command += [word for setting in settings for word in ("--set", setting)]
        if ranks == 1:
            command += ["--ranks", "1"]
        else:
            command = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-np", str(ranks), *command]
        process = execute(command, cpu_limit, one_core=pinned and ranks == 1)
        result = output / "result.json"
        seconds = json.loads(result.read_text())["seconds"] if process.code in (0, 3) and result.exists() else None
        return Run(process, read_levels(output), seconds)


def first_to_stay_below(errors: Sequence[float], target: float) -> int | None:
    """The index from which no error exceeds the target."""
    index = len(errors)
    while index > 0 and abs(errors[index - 1]) <= target:
        index -= 1
    return index if index < len(errors) else None


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--bin", type=Path, default=ROOT / "build" / "bin", metavar="DIR", help="the programs' folder")
    parser.add_argument("--cpu-limit", type=int, default=300, metavar="SECONDS",
                        help="CPU time after which a process is stopped (default: %(default)s)")
    return parser


def benchmark_named(name: str) -> Benchmark:
    if name not in BENCHMARKS:
        raise argparse.ArgumentTypeError(f"{name} is none of {', '.join(BENCHMARKS)}")
    return BENCHMARKS[name]


def markdown_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)
