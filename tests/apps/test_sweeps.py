"""Sweeps and --define: their files, their failures, and error bars after a start from a neighbouring point."""
import csv
import itertools
import json
import os
import random
import shutil
import signal
import time
from math import acosh, exp, expm1, pi, tanh
from pathlib import Path

import pytest
from femm_models import section
from processes import finish, start, wait_until

CABLE = Path(__file__).parent / "studies" / "eccentric_cable.geo"
SQUARE = section("Mesh", Box="0, 0 : 1, 1")
GROUNDED = section("Boundary left, right", Value=0)
ROD = ("set Definitions = q = 1; k = 1; twice = 2*q; r = hypot(x, y)\n" + SQUARE + GROUNDED
       + section("Equation", Source="twice", Diffusion="k") + section("Goal J", Expression="u", Tolerance=1e-9))
# u = r^n sin(n phi) is singular at the origin, so each point takes several levels.
CORNER = ("set Definitions = n = 0.5\n" + SQUARE
          + section("Boundary default", Value="hypot(x, y)^n*sin(n*atan2(y, x))")
          + section("Goal J", Expression="u", At="0.5, 0.5", Tolerance=1e-8))


def rod(q=1, k=1):
    return q / (6 * k)


def corner(n):
    return ((0.5 + 0.5j) ** n).imag


def cable(listed="offset", file=CABLE):
    return ("set Definitions = offset = 0.001; k = 1\n" + section("Mesh", File=file, Definitions=listed)
            + section("Equation", Diffusion="k") + section("Boundary core", Value=1)
            + section("Boundary shield", Value=0)
            + section("Goal J", Expression="flux", On="core", Relative_tolerance=1e-5))


def capacitance(offset=0.001, k=1, a=0.001, b=0.004):
    return 2 * pi * k / acosh((a * a + b * b - offset * offset) / (2 * a * b))


def sweep(name, *values):
    return section(f"Sweep {name}", Values="; ".join(map(str, values)))


def check_points(points, exact):
    missed = []
    for point in points:
        goal, value = point["goals"]["J"], exact(**point["definitions"])
        if not (point["converged"] and abs(goal["value"] - value) <= goal["error_bar"] + 1e-14 * abs(value)):
            missed.append(f"{point['definitions']}: {goal['value']} ± {goal['error_bar']}, not {value}")
    assert not missed, "\n".join(missed)


def check(run, exact, n_points):
    assert run.code == 0, run.stderr
    assert run.result["converged"] and len(run.result["sweep"]) == n_points
    check_points(run.result["sweep"], exact)
    return run.result["sweep"]


def table(run):
    with open(run.folder / "sweep.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def journal(folder):
    """The finished points. A killed run may leave half a line."""
    lines = [line for path in sorted(folder.glob("journal/*.txt")) for line in path.read_text().splitlines(True)]
    return [json.loads(line) for line in lines if line.endswith("}\n")]


@pytest.fixture
def solve(hpgoal, problem_file):
    return lambda text, *arguments, **options: hpgoal(problem_file(text), *arguments, timeout=30, **options)


# Files

def test_every_combination_is_listed_with_the_last_sweep_fastest(solve):
    run = solve(ROD + sweep("k", 2, "1/2", 2) + section("Sweep q", Range="0.2 : -0.1", Points=4),
                set={"Goal J/Sensitivities": "q"})
    points = check(run, rod, 12)
    order = list(itertools.product([2, 0.5, 2], [0.2, 0.1, 0, -0.1]))
    assert run.result["format"] == 1
    assert [list(point["definitions"].items()) for point in points] == [[("k", k), ("q", q)] for k, q in order]
    rows = table(run)
    assert list(rows[0]) == ["k", "q", "J", "J_error_bar", "dJ/dq", "converged", "dofs", "seconds", "reason"]
    for row, point, (k, q) in zip(rows, points, order, strict=True):
        goal = point["goals"]["J"]
        assert [float(row[key]) for key in ("k", "q", "J", "J_error_bar")] == [k, q, goal["value"], goal["error_bar"]]
        assert float(row["dJ/dq"]) == goal["sensitivities"]["q"]["value"] == pytest.approx(1 / (6 * k))
    assert not list(run.folder.rglob("*.vtu"))
    assert (run.folder / "report.html").read_text().count('class="bar"') == 12
    assert "11 left" in run.stdout and " 0 left" in run.stdout


def test_names_are_text_to_a_spreadsheet_and_a_browser(solve):
    names = ["=1+1", "@SUM(1)", "<script>alert(1)</script>", "-a, b"]
    goals = "".join(section(f"Goal {name}", Expression="u", Tolerance=1e-6) for name in names)
    run = solve(ROD + goals + sweep("q", 1, 2))
    assert list(check(run, rod, 2)[0]["goals"]) == ["J", *names]
    assert not [title for title in table(run)[0] if title[0] in "=+-@"]
    assert "<script>alert" not in (run.folder / "report.html").read_text()


def test_a_users_files_stay(solve, tmp_path):
    own = [tmp_path / "notes.txt", tmp_path / "journal" / "monday.txt", tmp_path / "sweep.csv"]
    (tmp_path / "journal").mkdir()
    for path in own:
        path.write_text("mine")
    run = solve(ROD + sweep("q", 1, 2), output=tmp_path)
    assert run.code == 2 and "sweep.csv" in run.stderr
    assert own[-1].read_text() == "mine"
    own.pop().unlink()

    check(solve(ROD + sweep("q", 1, 2), output=tmp_path), rod, 2)
    assert solve(ROD, output=tmp_path).code == 0
    assert not (tmp_path / "sweep.csv").exists() and not (tmp_path / "journal" / "0.txt").exists()
    assert [path.read_text() for path in own] == ["mine", "mine"]


# Failing points

def test_a_bad_geometry_or_law_fails_only_its_point_on_three_ranks(solve):
    run = solve(cable() + sweep("k", -1, 2) + sweep("offset", 0.001, 0.0035, 0.002), ranks=3)
    points = run.result["sweep"]
    assert run.code == 3 and not run.result["converged"] and "4 of the 6 points" in run.stderr
    assert [point["converged"] for point in points] == [False, False, False, True, False, True]
    assert [bool(row["reason"]) for row in table(run)] == [True, True, True, False, True, False]
    check_points(points[3::2], capacitance)
    assert len(list(run.folder.glob("journal/*"))) == 3


def test_a_point_without_a_solution_does_not_spoil_the_next(solve):
    """-u'' = c exp(u) has no solution for c above 3.52. With c = t^2/(2 cosh(t/4)^2), the flux is -t tanh(t/4)."""
    run = solve("set Definitions = t = 1\n" + SQUARE + GROUNDED
                + section("Equation", Reaction="-(t^2/(2*cosh(t/4)^2) + if(t == 3, 2, 0))*exp(u)")
                + section("Goal J", Expression="flux", On="left", Tolerance=1e-6) + sweep("t", 4, 3, 2),
                set={"Method/Maximum steps": 30})
    assert run.code == 3 and not run.result["sweep"][1]["converged"]
    check_points(run.result["sweep"][::2], lambda t: -t * tanh(t / 4))


def test_a_fault_of_every_point_is_wrong_input(solve):
    run = solve(ROD + section("Boundary tpo", Value=0) + sweep("q", 1, 2))
    assert run.code == 2 and "tpo" in run.stderr


# Starts from a neighbour

def test_a_peak_that_moves_and_vanishes(solve):
    run = solve("set Definitions = p = 0.5; q = 1\n" + SQUARE + GROUNDED
                + section("Equation", Source="1 + q*exp(-((x - p)^2 + (y - p)^2)/0.01^2)/0.01^2")
                + section("Goal J", Expression="flux", On="right", Tolerance=1e-5)
                + sweep("q", 1, 0) + sweep("p", 0.2, 0.21, 0.83), set={"Method/Adaptation": "hp-HG"})
    check(run, lambda p, q: -0.5 - pi * p * q, 6)


def test_a_layer_that_changes_sides(solve):
    run = solve("set Definitions = v = 1\n" + SQUARE + GROUNDED + section("Equation", Source=1, Velocity="v; 0")
                + section("Goal J", Expression="u", Relative_tolerance=1e-6) + sweep("v", 1, 300, -300, 2, 600),
                set={"Method/Adaptation": "hp-AMA"})
    check(run, lambda v: (0.5 - 1 / v + 1 / expm1(v)) / v, 5)


def test_a_layer_that_comes_and_goes_in_3d(solve):
    run = solve("set Definitions = c = 1\n" + section("Mesh", Box="0, 0, 0 : 1, 1, 1") + GROUNDED
                + section("Equation", Source="c^2", Reaction="c^2*u")
                + section("Goal J", Expression="u", Tolerance=1e-3) + sweep("c", 1, 10, 2))
    check(run, lambda c: 1 - 2 * tanh(c / 2) / c, 3)


def test_the_mesh_coarsens_once_a_layer_has_gone(solve):
    run = solve("set Definitions = c = 1\n" + SQUARE + section("Boundary default", Value="exp(-c*x)")
                + section("Equation", Reaction="c^2*u") + section("Goal J", Expression="u", Relative_tolerance=1e-7)
                + sweep("c", 200, *range(1, 9)), set={"Method/Adaptation": "hp-HG"})
    points = check(run, lambda c: (1 - exp(-c)) / c, 9)
    assert points[-1]["dofs"] < points[0]["dofs"] / 2


def test_a_swept_initial_guess_chooses_the_solution(solve):
    """If u solves this problem, so does -u."""
    run = solve("set Definitions = g = 1\n" + SQUARE + GROUNDED + section("Equation", Reaction="100*(u^3 - u)")
                + section("Method", Initial_guess="g") + section("Goal J", Expression="u", Tolerance=1e-6)
                + sweep("g", 1, -1))
    assert run.code == 0, run.stderr
    first, second = (point["goals"]["J"]["value"] for point in run.result["sweep"])
    assert first > 0.5 and second == pytest.approx(-first, abs=2e-6)


# Stopping and going on

def test_a_stopped_sweep_keeps_its_finished_points(hpgoal, problem_file, tmp_path):
    path, chance = problem_file(CORNER + section("Sweep n", Range="0.6 : 0.9", Points=20)), random.Random(1)
    for stop in (signal.SIGKILL, signal.SIGTERM):
        before = len(journal(tmp_path))
        process = start(hpgoal.command(path, "--resume", "--output", tmp_path))
        wait_until(lambda: len(journal(tmp_path)) > before, process)
        time.sleep(0.03 * chance.random())
        process.send_signal(stop)
        run = finish(process, tmp_path)
        assert run.stdout.count(" left)") <= len(journal(tmp_path)) - before
        assert not run.result["converged"]
        assert stop == signal.SIGKILL or (run.code == 3 and "--resume" in run.stderr)
    with open(tmp_path / "journal" / "0.txt", "a") as file:
        file.write('{"converged":true,"defini')
    kept = journal(tmp_path)
    check(hpgoal(path, "--resume", output=tmp_path), corner, 20)
    assert len(journal(tmp_path)) == 20 and journal(tmp_path)[:len(kept)] == kept


def test_resuming_takes_more_values_and_other_limits_but_no_other_problem(hpgoal, problem_file):
    path = problem_file(CORNER.replace("n = 0.5", "n = 0.5; k = 1") + sweep("n", 1, 0.6))
    first = hpgoal(path, set={"Method/Maximum levels": 3})
    assert first.code == 3 and [point["converged"] for point in first.result["sweep"]] == [True, False]
    solved = first.result["sweep"][0]

    run = hpgoal(path, "--resume", output=first.folder, set={"Sweep n/Values": "0.7; 0.6; 1"})
    assert check(run, corner, 3)[2] == solved
    refused = hpgoal(path, "--resume", "--define", "k=2", output=first.folder)
    assert refused.code == 2 and "another problem" in refused.stderr
    assert len(journal(first.folder)) == 4


def test_resuming_notices_an_edit_of_a_file_that_the_drawing_includes(hpgoal, problem_file):
    path = problem_file(cable(file="cable.geo") + sweep("offset", 0.001))
    (path.parent / "cable.geo").write_text('Include "sizes.geo";\n' + CABLE.read_text().replace("0.004", "b"))
    (path.parent / "sizes.geo").write_text("b = 0.004;\n")
    first = hpgoal(path)
    check(first, capacitance, 1)
    (path.parent / "sizes.geo").write_text("b = 0.008;\n")
    run = hpgoal(path, "--resume", output=first.folder)
    if run.code != 2:
        check(run, lambda offset: capacitance(offset, b=0.008), 1)


def test_resuming_does_not_wipe_out_a_single_run_for_a_sweep(solve):
    folder = solve(ROD).folder
    assert solve(ROD + sweep("q", 1, 2), "--resume", output=folder).code == 2
    assert (folder / "checkpoint.bin").exists()


def test_resuming_does_not_wipe_out_a_sweep_for_a_single_run(solve):
    folder = solve(ROD + sweep("q", 1, 2)).folder
    assert solve(ROD, "--resume", output=folder).code == 2
    assert len(journal(folder)) == 2


def test_the_time_limit_holds_for_the_whole_sweep(solve):
    run = solve(CORNER + section("Sweep n", Range="0.6 : 0.9", Points=10000), set={"Method/Maximum seconds": 0.5})
    assert run.code == 3 and "--resume" in run.stderr
    assert run.result["seconds"] < 5 and all(point["converged"] for point in journal(run.folder))


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2 or not shutil.which("mpirun"), reason="needs two cores")
def test_a_long_sweep_is_handed_over_to_more_cores_and_a_signal_stops_them_all(hpgoal, problem_file, tmp_path):
    path = problem_file(CORNER + section("Sweep n", Range="0.6 : 0.9", Points=2000))
    process = start(hpgoal.command(path, "--output", tmp_path, ranks=0))
    try:
        wait_until(lambda: any(file.stat().st_size for file in tmp_path.glob("journal/1.txt")), process)
        process.terminate()
        too_many = len(journal(tmp_path)) + 20 * len(os.sched_getaffinity(0))
        wait_until(lambda: process.poll() is not None or len(journal(tmp_path)) > too_many)
        assert len(journal(tmp_path)) <= too_many, "Some ranks went on after SIGTERM."
    finally:
        process.kill_all()
    run = finish(process, tmp_path)
    assert run.code == 3 and "shared among" in run.stdout
    solved = [point for point in run.result["sweep"] if point["converged"]]
    assert len(solved) == len(journal(tmp_path)) >= 2
    check_points(solved, corner)


# Definitions and mistakes

def test_define_acts_through_later_definitions_and_follows_a_sweep(solve):
    check(solve(ROD + sweep("q", 1, 3), "--define", "k = q^2"), lambda q: rod(q, q * q), 2)


def test_an_unlisted_constant_keeps_its_default_with_a_warning(solve):
    run = solve(cable(listed=""))
    assert run.code == 0 and run.stderr.count("Warning") == 1 and '"offset"' in run.stderr
    assert abs(run.goal()["value"] - capacitance(0.0002)) <= run.goal()["error_bar"]


MISTAKES = {
    "unknown name": (ROD, ["--define", "Q=1"], "not among"),
    "decimal comma": (ROD, ["--define", "q=1,5"], "--define"),
    "defined and swept": (ROD + sweep("q", 1, 2), ["--define", "q=1"], "is swept"),
    "commas": (ROD + sweep("q", "1, 2"), [], "semicolons"),
    "spaces": (ROD + sweep("q", "0 -1 -2"), [], "semicolons"),
    "too many": (ROD + section("Sweep q", Range="0 : 1", Points=5001) + sweep("k", 1, 2), [], "10000"),
    "listed but not drawn": (cable("offset, k"), [], "does not use"),
    "unlisted and swept": (cable("") + sweep("offset", 0), [], "does not reach"),
    "unlisted and differentiated": (cable(""), ["--set", "Goal J/Sensitivities=offset"], "does not reach"),
}


@pytest.mark.parametrize("text, arguments, words", MISTAKES.values(), ids=MISTAKES)
def test_mistakes_are_refused(solve, text, arguments, words):
    run = solve(text, *arguments)
    assert run.code == 2 and words in run.stderr, run.stderr


def test_a_sweep_of_a_size_that_the_script_sets_itself_gets_a_warning(solve, tmp_path):
    script = CABLE.read_text().replace("DefineConstant[ offset = 0.0002, a = 0.001 ];", "offset = 0.0002; a = 0.001;")
    (tmp_path / "cable.geo").write_text(script)
    run = solve(cable("", tmp_path / "cable.geo") + sweep("offset", 0.001, 0.002))
    assert run.code == 0 and 'sets its own "offset"' in run.stderr
