"""A plain run starts its own ranks, which the user deals with as with one process. A lone failure ends all ranks."""
import os
import re
import resource
import signal
from pathlib import Path

import pytest

from processes import finish, is_alive, levels_in, start, wait_until

CORNER = Path(__file__).parent / "resume" / "corner.prm"
SHORT = {"Goal J/Tolerance": 1e-6}
ENDLESS = {"Method/Adaptation": "h-HG", "Method/Degree": 1}
# The first level is large enough for more ranks in the one, and the second level in the other.
LARGE = {"Mesh/Initial refinement": 3, "Method/Degree": 9}
GROWING = {**ENDLESS, "Mesh/Initial refinement": 4, "Method/Marking": "fixed fraction", "Method/Marked fraction": 1,
           "Method/Maximum DoFs": 70000}

# None of the settings that the tests give their own mpirun.
PLAIN = {name: value for name, value in os.environ.items() if not name.startswith("OMPI_")}
with_two_cores = pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")


@pytest.fixture
def begin(hpgoal, tmp_path):
    def begin(*flags, set=None, env=PLAIN, cores=2):
        mask = sorted(os.sched_getaffinity(0))[:cores]
        return start(hpgoal.command(CORNER, "--output", tmp_path, *flags, ranks=0, set=set), env=env,
                     preexec_fn=lambda: os.sched_setaffinity(0, mask))
    return begin


def ranks_of(run):
    found = re.search(r"busiest of the (\d+) ranks", run.stdout)
    return int(found[1]) if found else 1


def test_a_small_run_stays_on_one_rank(begin, tmp_path):
    run = finish(begin(), tmp_path)
    assert run.code == 0 and "ranks" not in run.stdout.replace(str(tmp_path), "")


@with_two_cores
def test_a_growing_run_moves_to_the_cores_of_its_mask(begin, tmp_path):
    run = finish(begin(set=GROWING), tmp_path)
    assert run.stdout.index("\n    0 ") < run.stdout.index("large enough")
    assert ranks_of(run) == 2
    assert run.code == 3 and run.stderr == run.result["reason"] + "\n"
    assert run.stdout == run.log_without_times.replace(run.stderr, "")
    rows = run.rows()
    assert [row["level"] for row in rows] == [0, 1]
    assert [row["seconds"] for row in rows] == sorted(row["seconds"] for row in rows)
    assert abs(run.goal()["value"] - 2 ** (-4 / 3)) <= abs(rows[-1]["eta"]) < 5e-6


@pytest.mark.parametrize("flags, cores, path", [(["--ranks", 1], 2, None), ([], 1, None), ([], 2, "/nowhere")],
                         ids=["by the flag", "by the mask", "without mpirun"])
def test_a_large_run_is_kept_on_one_rank(begin, tmp_path, flags, cores, path):
    process = begin(*flags, set={**LARGE, "Method/Maximum seconds": 0}, cores=cores,
                    env={**PLAIN, "PATH": path or PLAIN["PATH"]})
    run = finish(process, tmp_path)
    assert run.code == 3 and "large enough" not in run.stdout and run.stderr.count("\n") == 1


@with_two_cores
def test_a_run_goes_on_alone_if_mpirun_fails(begin, tmp_path, tmp_path_factory):
    folder = tmp_path_factory.mktemp("bin")
    (folder / "mpirun").write_text("#!/bin/sh\nexit 1\n")
    (folder / "mpirun").chmod(0o755)
    run = finish(begin(set={**LARGE, "Method/Maximum seconds": 0}, env={**PLAIN, "PATH": str(folder)}), tmp_path)
    assert "large enough" in run.stdout and "uses one core" in run.stderr
    assert run.code == 3 and "Maximum seconds" in run.result["reason"]


def test_under_mpirun_no_rank_starts_more(hpgoal):
    assert ranks_of(hpgoal(CORNER, "--ranks", 3, ranks=2, set=SHORT)) == 2


def test_wrong_input_gives_its_code_and_one_line(begin, tmp_path):
    run = finish(begin("--ranks", 3, set={"Method/Degree": 99}), tmp_path)
    assert run.code == 2 and run.stderr.count("\n") == 1 and "Degree" in run.stderr


def test_sigterm_is_passed_on(begin, tmp_path):
    process = begin("--ranks", 2, set=ENDLESS)
    wait_until(lambda: levels_in(tmp_path) >= 1, process)
    process.terminate()
    run = finish(process, tmp_path)
    assert run.code == 3 and "SIGTERM" in run.result["reason"] and run.stderr == run.result["reason"] + "\n"


@pytest.mark.parametrize("victim", [0, -1], ids=["the first process", "a rank"])
def test_sigkill_leaves_no_process_behind(begin, tmp_path, victim):
    process = begin("--ranks", 2, set=ENDLESS)
    wait_until(lambda: levels_in(tmp_path) >= 1, process)
    family = process.family()
    assert len(family) == 4
    os.kill(family[victim], signal.SIGKILL)
    run = finish(process, tmp_path)
    wait_until(lambda: not any(map(is_alive, family)))
    assert run.result["reason"] == "The run has not finished."
    assert run.code == -signal.SIGKILL if victim == 0 else run.code == 1 and "--resume" in run.stderr


def test_one_rank_out_of_memory_ends_all_with_one_message(begin, tmp_path):
    process = begin("--ranks", 2, set=ENDLESS)
    wait_until(lambda: levels_in(tmp_path) >= 1, process)
    rank = process.family()[-1]
    size = int(Path(f"/proc/{rank}/statm").read_text().split()[0]) * resource.getpagesize()
    resource.prlimit(rank, resource.RLIMIT_AS, (size, size))
    run = finish(process, tmp_path)
    assert run.code in (1, 3) and run.stderr.count("Maximum DoFs") == 1


def test_an_error_that_only_one_rank_knows_of_ends_all(hpgoal, tmp_path):
    words = hpgoal.command(CORNER, "--output", tmp_path)
    run = finish(start(["mpirun", "-np", "1", *words, ":", "-np", "2", *words, "--misspelt"]), tmp_path)
    assert run.code == 2 and run.stderr.count("--misspelt") == 1
