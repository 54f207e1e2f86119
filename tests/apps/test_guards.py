"""A run does no harm in its output folder, and says what is wrong with its memory or its launcher."""
import csv
import json
import os
import resource
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from processes import finish, levels_in, start, wait_until

SQUARE = Path(__file__).parent / "cases" / "equations" / "square.prm"
CORNER = Path(__file__).parent / "resume" / "corner.prm"


def with_goal(name):
    return f"""subsection Mesh
      set Box = 0, 0 : 1, 1
    end
    subsection Boundary default
      set Value = x
    end
    subsection Goal {name}
      set Expression = u
      set Tolerance = 1e-6
    end"""


@pytest.mark.parametrize("flags", [[], ["--resume"]])
@pytest.mark.parametrize("name", ["result.json", "result.json.hpgoal-draft", "log.txt", "hpgoal-files.txt", "solution",
                                  "checkpoint.bin"])
def test_a_link_leads_no_write_or_deletion_out_of_the_folder(hpgoal, tmp_path, name, flags):
    folder, outside = tmp_path / "results", tmp_path / "outside"
    hpgoal(CORNER, output=folder, set={"Method/Maximum levels": 2})
    if (folder / name).exists():
        shutil.move(folder / name, outside)
    else:
        outside.write_text("kept\n")
    (folder / name).symlink_to(outside)

    def contents():
        return {path: path.read_bytes() for path in [outside, *outside.rglob("*")] if path.is_file()}

    before = contents()
    run = hpgoal(CORNER, *flags, output=folder, set={"Method/Maximum levels": 3})
    assert run.code in (2, 3) and before and contents() == before
    assert run.code == 3 or "link" in run.stderr


def test_a_backup_made_of_hard_links_stays_as_it_was(hpgoal, tmp_path):
    hpgoal(CORNER, output=tmp_path / "results", set={"Method/Maximum levels": 2})
    shutil.copytree(tmp_path / "results", tmp_path / "backup", copy_function=os.link)
    before = {path: path.read_bytes() for path in (tmp_path / "backup").rglob("*") if path.is_file()}
    assert hpgoal(CORNER, "--resume", output=tmp_path / "results", set={"Method/Maximum levels": 3}).code == 3
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize("name", ["a\ufffeb", "a\uffff<&>b"])
def test_any_name_gives_well_formed_xml(hpgoal, problem_file, name):
    run = hpgoal(problem_file(with_goal(name)), ranks=2)
    files = [file for file in run.folder.rglob("*") if file.suffix in (".pvd", ".pvtu", ".vtu")]
    assert run.code == 0 and files
    for file in files:
        ElementTree.parse(file)


@pytest.mark.parametrize("name", ["a;=1+1", "a; @b;-c", "a,b;+1"])
def test_a_name_stays_text_in_a_table_that_is_split_at_semicolons(hpgoal, problem_file, name):
    run = hpgoal(problem_file(with_goal(name)))
    assert run.code == 0 and name in run.result["goals"]
    rows = csv.reader((run.folder / "convergence.csv").read_text().splitlines(), delimiter=";")
    assert not [cell for row in rows for cell in row if cell.strip().startswith(("=", "+", "-", "@"))]


def test_a_refused_run_sets_the_earlier_verdict_aside_and_loses_nothing(hpgoal, tmp_path):
    verdict = hpgoal(SQUARE, output=tmp_path).result
    assert hpgoal(SQUARE, "--check", output=tmp_path).result == verdict
    assert hpgoal(SQUARE, output=tmp_path, set={"Method/Degre": 3}).code == 2
    assert not (tmp_path / "result.json").exists()
    assert json.loads((tmp_path / "result-earlier.json").read_text()) == verdict
    assert hpgoal(SQUARE, "--resume", output=tmp_path).result == verdict
    assert not (tmp_path / "result-earlier.json").exists()


def limited_to(megabytes):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))


def test_running_out_of_memory_keeps_the_finished_levels(hpgoal, tmp_path):
    entries = {"Method/Adaptation": "h-HG", "Goal J/Tolerance": 1e-12, "Method/Linear solver": "direct"}
    codes = []
    # From too little to load the libraries, up to enough for some levels.
    for megabytes in range(512, 4096, 96):
        process = start(hpgoal.command(CORNER, "--output", tmp_path, set=entries), preexec_fn=limited_to(megabytes))
        run = finish(process, tmp_path)
        assert run.code > 0 and ("memory" in run.stderr or "failed to map" in run.stderr), (megabytes, run.stderr)
        codes.append(run.code)
        if levels_in(tmp_path) > 0:
            break
    assert codes[-1] == 3 and "memory" in run.result["reason"]
    assert run.result["levels"] == len(run.rows()) > 0 and "memory" in (tmp_path / "report.html").read_text()


def test_one_rank_uses_one_thread(hpgoal, tmp_path):
    process = start(hpgoal.command(CORNER, "--output", tmp_path, set={"Goal J/Tolerance": 1e-13}))
    wait_until(lambda: levels_in(tmp_path) >= 2, process)
    threads = list(Path(f"/proc/{process.pid}/task").iterdir())
    cores = os.sched_getaffinity(process.pid)
    process.kill_all()
    process.communicate()
    assert cores == os.sched_getaffinity(0)
    # Open MPI keeps one more, which sleeps.
    assert len(threads) <= 2


SRUN = {"SLURM_JOB_ID": "7", "SLURM_JOBID": "7", "SLURM_NODELIST": "localhost", "SLURM_STEP_ID": "0",
        "SLURM_STEPID": "0", "SLURM_PROCID": "0"}


@pytest.mark.parametrize("variables, advice", [
    ({"PMI_RANK": "1", "PMI_SIZE": "2"}, "own mpirun"),
    ({**SRUN, "SLURM_STEP_NUM_TASKS": "4"}, "--mpi=pmix"),
    ({**SRUN, "SLURM_STEP_NUM_TASKS": "1"}, None),
    ({"SLURM_JOB_ID": "7", "SLURM_PROCID": "0", "SLURM_NTASKS": "4"}, None),
])
def test_copies_that_mpi_cannot_connect_say_what_to_do(hpgoal, tmp_path, variables, advice):
    run = finish(start(hpgoal.command(SQUARE, "--output", tmp_path), env={**os.environ, **variables}), tmp_path)
    if advice:
        assert run.code == 2 and advice in run.stderr and not list(tmp_path.iterdir())
    else:
        assert run.code == 0, run.stderr
