"""Runs the programs as a user does.

    def test_plate(hpgoal, problem_file):
        run = hpgoal(problem_file("subsection Mesh ..."), ranks=2, set={"Goal J/Tolerance": 1e-6})
        assert run.code == 0, run.stderr
        assert abs(run.goal("J")["value"] - 1.5) <= run.goal("J")["error_bar"]

HPGOAL_BUILD names the build folder, by default build/.
"""
import csv
import json
import os
import re
import subprocess
import tempfile
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("HPGOAL_BUILD", ROOT / "build")).resolve()

# One node, shared with other tests: probe no network, pin no rank to a core, and do not spin while waiting.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OMPI_MCA_orte_top_session_dir": f"{tempfile.gettempdir()}/hpgoal-test-mpi-{os.getpid()}",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
}
os.environ.update(MPI_ENVIRONMENT)


@dataclass
class Run:
    code: int
    stdout: str
    stderr: str
    folder: Path

    @property
    def result(self) -> dict[str, Any]:
        return json.loads((self.folder / "result.json").read_text())

    @property
    def log_without_times(self) -> str:
        """The log alone has the table of the phases."""
        whole = (self.folder / "log.txt").read_text(encoding="utf-8")
        log, n_tables = re.subn(r"\nphase .*\n(.+\n)*?total .*\n", "", whole)
        assert n_tables == 1
        return log

    def goal(self, name: str = "J") -> dict[str, Any]:
        return self.result["goals"][name]

    def rows(self, name: str = "convergence.csv") -> list[dict[str, Any]]:
        """Numbers as floats, and None for an empty field."""
        with open(self.folder / name, newline="", encoding="utf-8") as file:
            return [{key: text if key == "goal" else float(text) if text else None for key, text in row.items()}
                    for row in csv.DictReader(file)]


class Launcher:
    """Calls a program: `hpgoal` itself, or with program="lshape" a benchmark."""

    def __init__(self, folders: pytest.TempPathFactory) -> None:
        self.folders = folders

    @staticmethod
    def command(*arguments: object, program: str = "hpgoal", ranks: int = 1,
                set: dict[str, object] | None = None) -> list[str]:
        """For tests that start the process themselves. With ranks=0 the program chooses."""
        name = program if program.startswith("hpgoal") else f"hpgoal-{program}"
        words = ["mpirun", "-np", str(ranks)] if ranks > 1 else []
        words += [str(BUILD / "bin" / name), *map(str, arguments)]
        if ranks == 1:
            words += ["--ranks", "1"]
        for key, value in (set or {}).items():
            words += ["--set", f"{key}={value}"]
        return words

    def __call__(self, *arguments: object, output: Path | None = None, cwd: Path | None = None,
                 timeout: float = 300, **options: Any) -> Run:
        """Runs in a new folder and writes to a new one, unless told otherwise. `options` are those of command()."""
        cwd = cwd or self.folders.mktemp("run")
        output = output or cwd / "results"
        words = self.command(*arguments, "--output", output, **options)
        with subprocess.Popen(words, cwd=cwd, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                              encoding="utf-8", errors="replace") as process:
            try:
                stdout, stderr = process.communicate(timeout=timeout)
            except subprocess.TimeoutExpired:
                # mpirun passes SIGTERM on to its ranks, which SIGKILL would leave running.
                process.terminate() if words[0] == "mpirun" else process.kill()
                pytest.fail(f"No end after {timeout} s: {' '.join(words)}")
        return Run(process.returncode, stdout, stderr, cwd / output)


@pytest.fixture(scope="session")
def hpgoal(tmp_path_factory: pytest.TempPathFactory) -> Launcher:
    return Launcher(tmp_path_factory)


@pytest.fixture(scope="session")
def problem_file(tmp_path_factory: pytest.TempPathFactory) -> Callable[..., Path]:
    """Saves the text of a problem in a new folder."""
    def save(text: str, name: str = "problem.prm") -> Path:
        path = tmp_path_factory.mktemp("problem") / name
        path.write_text(textwrap.dedent(text), encoding="utf-8")
        return path
    return save


@pytest.fixture(scope="session")
def root() -> Path:
    """The top of the source tree."""
    return ROOT


@pytest.fixture(scope="session")
def build() -> Path:
    return BUILD
