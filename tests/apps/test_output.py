"""What a run leaves on the screen and in its folder, and how it ends when something is wrong."""
import json
import math
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from vtk_files import between_nodes, cell_field, point_field, read_last_step, steps

PROGRAMS = ["hpgoal", "semilinear", "lshape", "carreau", "alternator"]

SMOOTH = """
    subsection Mesh
      set Box = 0, 0 : 1, 1
    end
    subsection Equation
      set Source = 2*pi^2*sin(pi*x)*sin(pi*y)
    end
    subsection Boundary default
      set Value = 0
    end
    subsection Goal J
      set Expression      = u
      set Tolerance       = 1e-7
      set Reference value = 0.40528473456935109
    end
    """


@pytest.fixture(scope="module", params=[1, 2], ids=["1 rank", "2 ranks"])
def smooth(request, hpgoal, problem_file):
    run = hpgoal(problem_file(SMOOTH), ranks=request.param)
    assert run.code == 0, run.stderr
    run.ranks = request.param
    return run


def test_vtk_finds_the_solution_and_the_adjoint(smooth):
    grid = read_last_step(smooth.folder)
    (x, y, _), u = between_nodes(grid, "u")
    assert u == pytest.approx(np.sin(np.pi * x) * np.sin(np.pi * y), abs=1e-3)
    gradient = between_nodes(grid, "gradient")[1]
    assert gradient[:, 0] == pytest.approx(np.pi * np.cos(np.pi * x) * np.sin(np.pi * y), abs=3e-2)
    # The adjoint solves -laplace z = 1.
    adjoint = sum(16 / (np.pi**4 * m * n * (m * m + n * n)) * np.sin(m * np.pi * x) * np.sin(n * np.pi * y)
                  for m in range(1, 100, 2) for n in range(1, 100, 2))
    assert between_nodes(grid, "adjoint_J")[1] == pytest.approx(adjoint, abs=2e-4)
    assert set(cell_field(grid, "rank")) == set(range(smooth.ranks))
    # All cells of this continuous space have the same degree.
    assert (np.sqrt(sum(cell_field(grid, "degree")**2)) + 1)**2 == smooth.result["dofs"]
    assert len(cell_field(grid, "indicator_J")) == len(cell_field(grid, "region")) == smooth.rows()[-1]["cells"]


def test_the_files_and_the_screen_agree(smooth):
    rows, goal = smooth.rows(), smooth.goal()
    assert [row["level"] for row in rows] == list(steps(smooth.folder)) == list(range(smooth.result["levels"]))
    assert (rows[-1]["best_value"], 0, rows[-1]["best_error_bar"]) == (
        goal["value"], goal["estimate"], goal["error_bar"])
    assert len(smooth.rows("iterations.csv")) == sum(row["nonlinear_iterations"] for row in rows)
    assert smooth.log_without_times == smooth.stdout
    assert "\r" not in smooth.stdout and "\033" not in smooth.stdout and smooth.stderr == ""
    value, bar = map(float, re.fullmatch(r"J = (\S+) ± (\S+)", smooth.stdout.splitlines()[-1]).groups())
    assert abs(value - 4 / math.pi**2) <= bar <= 1e-7


def test_the_saved_parameters_repeat_the_run(hpgoal, smooth):
    again = hpgoal(smooth.folder / "parameters.prm", "--quiet", ranks=smooth.ranks)
    assert (again.code, again.stdout, again.result["dofs"]) == (0, "", smooth.result["dofs"])
    assert again.goal()["value"] == pytest.approx(smooth.goal()["value"], rel=1e-12)


@pytest.mark.parametrize("box, adaptation, degree, ranks, cell_type", [
    ("0, 0 : 1, 1", "h-HG", 12, 1, 70),
    ("0, 0 : 1, 1", "h-AMA", 7, 2, 69),
    ("0, 0, 0 : 1, 1, 1", "h-HG", 3, 2, 72),
], ids=["quadrilaterals", "triangles", "hexahedra"])
def test_high_order_cells_hold_a_polynomial_exactly(hpgoal, problem_file, box, adaptation, degree, ranks, cell_type):
    harmonic = "x^3 - 3*x*y^2" + (" + x*y*z" if cell_type == 72 else "")
    run = hpgoal(problem_file(SMOOTH), ranks=ranks, set={
        "Mesh/Box": box, "Equation/Source": 0, "Boundary default/Value": harmonic,
        "Method/Adaptation": adaptation, "Method/Degree": degree, "Method/Maximum levels": 1,
        "Output/Maximum files per level": 1})
    assert run.code in (0, 3), run.stderr
    assert len(list((run.folder / "solution").iterdir())) == 1
    grid = read_last_step(run.folder)
    assert grid.GetCellType(0) == cell_type
    (x, y, z), u = between_nodes(grid, "u")
    assert u == pytest.approx(x**3 - 3 * x * y**2 + x * y * z, abs=1e-8)


def test_a_magnet_has_its_flux_density_field_and_reluctivity(hpgoal):
    run = hpgoal(program="alternator", ranks=2, set={"Method/Maximum levels": 1})
    assert run.code == 3, run.stderr
    grid = read_last_step(run.folder)
    gradient, b, h, nu = (point_field(grid, name) for name in ("gradient", "B", "H", "reluctivity"))
    np.testing.assert_allclose(b[:, :2], np.column_stack([gradient[:, 1], -gradient[:, 0]]), atol=1e-12)
    np.testing.assert_allclose(h, nu[:, None] * b, rtol=1e-12, atol=1e-9)
    s8 = np.linalg.norm(b, axis=1)**8
    in_air = np.isclose(nu * 1.256e-6, 1, rtol=1e-10, atol=0)
    in_iron = np.isclose(nu * 1.256e-6, 3e-4 + (1 - 3e-4) * s8 / (16000 + s8), rtol=1e-10, atol=0)
    assert in_air.any() and in_iron.any() and (in_air | in_iron).all()


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("right, wrong, named", [
    ("set Source", "set Sorce", r"problem\.prm:6: .*Sorce.*Source"),
    ("set Box = 0, 0 : 1, 1", "set File = absent.msh", r"absent\.msh"),
], ids=["wrong key", "missing mesh"])
def test_wrong_input_gives_one_message_and_keeps_older_results(hpgoal, problem_file, smooth, right, wrong, named,
                                                               ranks, tmp_path):
    folder = Path(shutil.copytree(smooth.folder, tmp_path / "results"))
    run = hpgoal(problem_file(SMOOTH.replace(right, wrong)), ranks=ranks, output=folder, timeout=60)
    assert run.code == 2
    assert len(re.findall(rf"(?m)^.*{named}.*$", run.stderr)) == 1, run.stderr
    assert ranks > 1 or len(run.stderr.splitlines()) == 1
    assert json.loads((folder / "result-earlier.json").read_text()) == smooth.result
    assert not (folder / "result.json").exists() and (folder / "report.html").exists()


@pytest.mark.parametrize("ranks", [1, 2])
def test_an_unwritable_folder_gives_one_message(hpgoal, problem_file, ranks):
    problem = problem_file(SMOOTH)
    # Permissions do not stop root, but nobody can create a folder inside a file.
    run = hpgoal(problem, output=problem / "results", ranks=ranks, timeout=60)
    assert run.code == 2
    assert run.stderr.count("--output") == 1 and str(problem / "results") in run.stderr


@pytest.mark.parametrize("ranks", [1, 2])
def test_an_unreachable_tolerance_exits_3_with_all_levels_written(hpgoal, problem_file, ranks):
    run = hpgoal(problem_file(SMOOTH), ranks=ranks, set={"Goal J/Tolerance": 1e-30, "Method/Maximum DoFs": 1500})
    assert run.code == 3
    assert run.stderr.count(run.result["reason"]) == 1
    assert not run.result["converged"] and not run.goal()["converged"]
    assert len(run.rows()) == len(steps(run.folder)) == run.result["levels"] > 1
    assert re.search("not met|no error bar", run.stdout.splitlines()[-1])


@pytest.mark.parametrize("program, flag, shown", [
    ("hpgoal", "--help", "--resume"), ("lshape", "--help", "--output"), ("hpgoal", "--version", "1.0.0"),
    ("hpgoal", "--print-parameters", "set Maximum DoFs"), ("hpgoal", "--examples", "prm/examples\n"),
    *((program, "--check", "") for program in PROGRAMS)])
def test_flags_that_solve_nothing_write_no_result(hpgoal, problem_file, tmp_path, program, flag, shown):
    arguments = [problem_file(SMOOTH)] if (program, flag) == ("hpgoal", "--check") else []
    run = subprocess.run(hpgoal.command(*arguments, flag, program=program), cwd=tmp_path, capture_output=True,
                         text=True, timeout=60)
    assert (run.returncode, run.stderr) == (0, "")
    assert shown in run.stdout
    written = {path.name for path in tmp_path.rglob("*") if path.is_file()}
    assert written == ({"model.html", "hpgoal-files.txt"} if flag == "--check" else set())
