"""A run that is killed, stopped or out of disk goes on from its checkpoint, and ends as it would have."""
import json
import os
import random
import resource
import shutil
import signal
import struct
import subprocess
import time
import zlib
from pathlib import Path

import pytest

from processes import finish, levels_in, start, wait_until

HERE = Path(__file__).parent
# u = r^(2/3) sin(2 phi/3) at a corner, with a nonlinear law. The goal's value is that of the exact solution.
CORNER, CORNER_VALUE = HERE / "resume" / "corner.prm", 0.5 ** (1 / 3) / 2
CUBE, CUBE_VALUE = HERE / "cases" / "equations" / "cube.prm", 0.020168500318785
LAST, PREVIOUS = "checkpoint.bin", "checkpoint-previous.bin"


def check_end(run, value=CORNER_VALUE, goal="J"):
    assert run.code == 0, run.stderr
    assert abs(run.goal(goal)["value"] - value) <= run.goal(goal)["error_bar"] + 1e-15
    rows = run.rows()
    assert [row["level"] for row in rows] == list(range(run.result["levels"]))
    assert {row["level"] for row in run.rows("iterations.csv")} <= {row["level"] for row in rows}
    times = [row["seconds"] for row in rows] + [run.result["seconds"]]
    assert times == sorted(times)
    assert not list(run.folder.rglob("*.hpgoal-draft"))


def untimed(rows):
    return [{**row, "seconds": None} for row in rows]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def whole(hpgoal):
    run = hpgoal(CORNER)
    check_end(run)
    return run


@pytest.fixture(scope="module")
def four_levels(hpgoal):
    run = hpgoal(CORNER, set={"Method/Maximum levels": 4})
    assert run.code == 3
    return run


@pytest.fixture
def folder(four_levels, tmp_path):
    """That of a run which has ended at its limit of four levels."""
    return Path(shutil.copytree(four_levels.folder, tmp_path / "results"))


@pytest.mark.parametrize("seed", range(5))
def test_a_run_that_is_killed_four_times_loses_at_most_a_level_each_time(hpgoal, whole, tmp_path, seed):
    chance = random.Random(seed)
    times = [0] + [row["seconds"] for row in whole.rows()]
    # Each moment is a level and a fraction of its time. The last two seeds change the number of ranks.
    moments = sorted(chance.sample(range(len(times) - 3), 4))
    rank_counts = [1, 1, 1, 1, 1] if seed < 3 else [1, 2, 1, 1, 3] if seed == 3 else [3, 1, 1, 2, 1]
    for level, ranks in zip(moments, rank_counts):
        process = start(hpgoal.command(CORNER, "--resume", "--output", tmp_path, ranks=ranks))
        wait_until(lambda: (tmp_path / "log.txt").exists() and levels_in(tmp_path) >= level, process)
        time.sleep(chance.random() * min(times[level + 1] - times[level], 0.05))
        process.kill_all()
        assert process.wait() == -signal.SIGKILL or levels_in(tmp_path) > level
        if (tmp_path / "result.json").exists():
            json.loads((tmp_path / "result.json").read_text())

    kept = (tmp_path / "convergence.csv").read_text().splitlines()[:-1]
    run = hpgoal(CORNER, "--resume", output=tmp_path, ranks=rank_counts[-1])
    check_end(run)
    assert (tmp_path / "convergence.csv").read_text().splitlines()[:len(kept)] == kept
    if seed < 3:
        assert untimed(run.rows()) == untimed(whole.rows())
        assert run.rows("iterations.csv") == whole.rows("iterations.csv")


def test_a_finished_run_stays_as_it_is_until_its_tolerance_is_tightened(hpgoal, whole, tmp_path):
    folder = Path(shutil.copytree(whole.folder, tmp_path / "results"))
    assert hpgoal(CORNER, "--resume", output=folder).code == 0
    appended_to = {Path("log.txt"): None, Path("hpgoal-files.txt"): None}
    assert {**contents(folder), **appended_to} == {**contents(whole.folder), **appended_to}

    tolerance = whole.goal()["error_bar"] / 10
    run = hpgoal(CORNER, "--resume", output=folder, ranks=2, set={"Goal J/Tolerance": tolerance})
    check_end(run)
    assert run.goal()["error_bar"] <= tolerance
    assert run.rows()[:len(whole.rows())] == whole.rows()
    assert run.rows()[len(whole.rows())]["seconds"] > whole.result["seconds"]


@pytest.mark.parametrize("method", [
    {"Method/Adaptation": "h-HG", "Method/Degree": 3}, {"Method/Adaptation": "hp-AMA"},
    {"Method/Space": "discontinuous"},
    {"Method/Adaptation": "h-AMA", "Method/Degree": 3, "Method/Space": "continuous"},
], ids=["h-HG", "hp-AMA", "discontinuous", "continuous h-AMA"])
def test_every_kind_of_mesh_and_space_goes_on_past_a_limit_on_other_ranks(hpgoal, method):
    method = {**method, "Goal J/Tolerance": 1e-8}
    first = hpgoal(CORNER, set={**method, "Method/Maximum levels": 2})
    assert first.code == 3
    rows = first.rows()
    run = hpgoal(CORNER, "--resume", output=first.folder, ranks=3, set=method)
    check_end(run)
    assert run.rows()[:2] == rows


def test_a_3d_run_goes_on_past_its_limit_of_unknowns(hpgoal):
    loose = {"Goal volume/Tolerance": 3e-9}
    first = hpgoal(CUBE, ranks=2, set={**loose, "Method/Maximum DoFs": 2000})
    assert first.code == 3 and "Maximum DoFs" in first.stderr
    check_end(hpgoal(CUBE, "--resume", output=first.folder, set=loose), CUBE_VALUE, "volume")


def test_without_a_checkpoint_the_run_starts_afresh_and_says_so(hpgoal, folder):
    for name in LAST, PREVIOUS:
        (folder / name).unlink()
    run = hpgoal(CORNER, "--resume", output=folder, set={"Method/Maximum levels": 1})
    assert run.code == 3 and "starts afresh" in run.stdout
    assert [path.name for path in (folder / "solution").iterdir()] == ["level-000.vtu"]


@pytest.mark.parametrize("entry, value, named", [
    ("Equation/Reaction", "if(abs(x - 0.3) < 1e-9, u, 0)", "Equation/Reaction"),
    ("Method/Adaptation", "hp-AMA", "kind of mesh"),
    ("Method/Space", "discontinuous", "Method/Space"),
    ("Goal J/At", "0.5, 0.25", "Goal J/At"),
])
def test_a_different_problem_is_refused_and_the_folder_is_unharmed(hpgoal, folder, entry, value, named):
    before = contents(folder)
    run = hpgoal(CORNER, "--resume", output=folder, set={entry: value})
    assert run.code == 2 and "different problem" in run.stderr and named in run.stderr
    assert contents(folder) == before


def test_files_count_by_their_contents_and_not_by_their_place(hpgoal, tmp_path):
    first = hpgoal(HERE / "cases" / "materials" / "b_first.prm", set={"Method/Maximum levels": 1})
    moved = Path(shutil.copytree(HERE / "cases" / "materials", tmp_path / "moved #2"))
    for name, old, new, named in [("b_first.csv", "33000.0", "33001.0", "BH table"),
                                  ("iron_and_air.geo", "{0.3, 0,", "{0.300001, 0,", "the mesh")]:
        text = (moved / name).read_text()
        assert old in text
        (moved / name).write_text(text.replace(old, new))
        run = hpgoal(moved / "b_first.prm", "--resume", output=first.folder)
        assert run.code == 2 and named in run.stderr
        (moved / name).write_text(text, newline="\r\n")
    run = hpgoal(moved / "b_first.prm", "--resume", output=first.folder)
    assert run.code == 0 and "Resuming after level 0" in run.stdout, run.stderr


@pytest.mark.parametrize("damage", [lambda data: data[:len(data) // 2],
                                    lambda data: data[:-99] + bytes([data[-99] ^ 1]) + data[-98:]],
                         ids=["cut short", "one bit"])
def test_a_damaged_checkpoint_gives_way_to_the_one_before(hpgoal, whole, folder, damage):
    (folder / LAST).write_bytes(damage((folder / LAST).read_bytes()))
    run = hpgoal(CORNER, "--resume", output=folder, set={"Method/Maximum levels": 5})
    assert run.code == 3 and "damaged" in run.stdout and "Resuming after level 2" in run.stdout
    assert untimed(run.rows()) == untimed(whole.rows()[:5])


def test_with_no_whole_checkpoint_all_ranks_end_with_one_message(hpgoal, folder):
    for name in LAST, PREVIOUS:
        (folder / name).write_bytes(b"")
    before = contents(folder)
    run = hpgoal(CORNER, "--resume", output=folder, ranks=2)
    assert run.code == 2 and run.stderr.count("is damaged") == 1
    assert contents(folder) == before


def test_a_later_format_is_refused(hpgoal, folder):
    data = (folder / LAST).read_bytes()[:-4].replace(b"hpgoal checkpoint 1\n", b"hpgoal checkpoint 2\n")
    (folder / LAST).write_bytes(data + struct.pack("<I", zlib.crc32(data)))
    run = hpgoal(CORNER, "--resume", output=folder)
    assert run.code == 2 and "format 1 only" in run.stderr


def test_a_checkpoint_that_outgrows_the_room_costs_one_level(hpgoal, tmp_path):
    # Enough for the pages and for the first checkpoints.
    room = 143_000
    dense = {"Output/Solution levels": "none", "Mesh/Initial refinement": 3, "Goal J/Tolerance": 1e-9}
    full = subprocess.run(hpgoal.command(CORNER, "--output", tmp_path, set=dense), capture_output=True, text=True,
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert full.returncode == 1 and full.stderr.count(f"Cannot write {tmp_path / LAST}") == 1
    done = levels_in(tmp_path)
    run = hpgoal(CORNER, "--resume", output=tmp_path, set=dense)
    check_end(run)
    assert f"Resuming after level {done - 2}" in run.stdout and "damaged" not in run.stdout


def test_a_checkpoint_of_format_1_stays_readable(hpgoal, tmp_path):
    # Made by: hpgoal corner.prm --set 'Method/Maximum levels=3'. Never renew it: add one for each new format.
    shutil.copy(HERE / "resume" / "format-1.bin", tmp_path / LAST)
    run = hpgoal(CORNER, "--resume", output=tmp_path, set={"Goal J/Tolerance": 1e-6})
    check_end(run)
    assert "Resuming after level 2" in run.stdout


# Release 1.0.0 wrote these just before level 3, and then had these residuals after its first step on that level.
@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("name, method, residual", [
    ("format-1-hanging.bin", {}, 1.79165e-07),
    ("format-1-triangles.bin", {"Method/Adaptation": "hp-AMA"}, 2.78311e-08),
    ("format-1-continuous.bin", {"Method/Space": "continuous"}, 3.35797e-07),
])
def test_the_first_guess_of_format_1_keeps_its_meaning(hpgoal, tmp_path, name, method, residual, ranks):
    shutil.copy(HERE / "resume" / name, tmp_path / LAST)
    run = hpgoal(CORNER, "--resume", output=tmp_path, ranks=ranks, set={**method, "Goal J/Tolerance": 5e-9})
    check_end(run)
    assert "Resuming after level 2" in run.stdout
    first_step = next(row for row in run.rows("iterations.csv") if row["level"] == 3)
    assert first_step["residual"] == pytest.approx(residual, rel=1e-2)


def test_a_checkpoint_goes_on_with_the_box_that_it_was_written_on(hpgoal, tmp_path):
    shutil.copy(HERE / "resume" / "format-1-even-box.bin", tmp_path / LAST)
    run = hpgoal(HERE / "resume" / "layers.prm", "--resume", output=tmp_path)
    assert run.code == 0 and "Resuming after level 1" in run.stdout, run.stderr
    assert 1e-6 < abs(run.goal("heat")["value"] - 2.5) <= run.goal("heat")["error_bar"]


def test_result_json_keeps_every_entry_of_format_1(hpgoal):
    def entries(value, path=""):
        if isinstance(value, dict):
            return {entry for key in value for entry in entries(value[key], f"{path}/{key}")}
        if isinstance(value, list):
            return {entry for item in value for entry in entries(item, f"{path}[]")}
        return {(path, type(value))}

    # Release 1.0.0 wrote it for this very run.
    released = json.loads((HERE / "resume" / "result-format-1.json").read_text())
    result = hpgoal(CORNER, set={"Method/Maximum levels": 3}).result
    assert entries(released) <= entries(result) and result["format"] == 1
    old, new = released["goals"]["J"], result["goals"]["J"]
    assert abs(old["value"] - new["value"]) <= old["error_bar"] + new["error_bar"]


@pytest.mark.parametrize("stop, ranks", [(signal.SIGTERM, 1), (signal.SIGUSR1, 2)])
def test_a_signal_to_one_rank_stops_all_cleanly(hpgoal, tmp_path, stop, ranks):
    process = start(hpgoal.command(CORNER, "--output", tmp_path, ranks=ranks))
    wait_until(lambda: levels_in(tmp_path) >= 1, process)
    os.kill(process.family()[-1], stop)
    run = finish(process, tmp_path)
    assert run.code == 3 and run.stderr.count(stop.name) == 1
    assert not run.result["converged"] and stop.name in run.result["reason"]
    assert len(run.rows()) == run.result["levels"] and (tmp_path / "report.html").exists()
    check_end(hpgoal(CORNER, "--resume", output=tmp_path, set={"Goal J/Tolerance": 1e-6}))


def test_the_time_limit_ends_a_long_level_and_counts_for_each_run_anew(hpgoal, folder):
    long = hpgoal(CUBE, set={"Mesh/Initial refinement": 2, "Method/Maximum seconds": 0.5})
    assert long.code == 3 and "Maximum seconds" in long.stderr and long.result["levels"] == 0

    stopped = hpgoal(CORNER, "--resume", output=folder, set={"Method/Maximum seconds": 0})
    assert stopped.code == 3 and stopped.result["levels"] == 4
    seconds = stopped.result["seconds"]
    run = hpgoal(CORNER, "--resume", output=folder, set={"Method/Maximum seconds": 200, "Goal J/Tolerance": 1e-7})
    check_end(run)
    assert run.result["seconds"] > seconds


def test_a_table_counts_by_its_rows_and_not_by_its_place(hpgoal, tmp_path):
    case = HERE / "cases" / "devices" / "tabulated_conductivity.prm"
    text, copy = case.with_suffix(".csv").read_text(), tmp_path / "copy.csv"
    hpgoal(case, output=tmp_path / "out", set={"Method/Maximum levels": 1})
    for rows, code in ((text.replace("26.5", "27"), 2), (text.replace(", ", "\t"), 0)):
        copy.write_text(rows)
        run = hpgoal(case, "--resume", output=tmp_path / "out", set={"Table k/File": copy})
        assert run.code == code, run.stderr


@pytest.mark.parametrize("name, ranks", [("periodic_sector", 3), ("two_wires", 1),
                                         ("fin_efficiency", 1), ("hot_and_cold_spot", 1)])
def test_a_device_goes_on_from_its_checkpoint(hpgoal, name, ranks):
    path = HERE / "cases" / "devices" / f"{name}.prm"
    whole, first = hpgoal(path), hpgoal(path, set={"Method/Maximum levels": 1})
    rest = hpgoal(path, "--resume", output=first.folder, ranks=ranks)
    assert (whole.code, first.code, rest.code) == (0, 3, 0), rest.stderr
    assert untimed(first.rows())[0] == untimed(whole.rows())[0]
    for name, expected in whole.result["goals"].items():
        assert abs(rest.goal(name)["value"] - expected["value"]) <= rest.goal(name)["error_bar"] + expected["error_bar"]
