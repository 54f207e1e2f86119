"""Tetrahedra with every space and solver, on several ranks, through checkpoints, and in the output."""
import math
import re
import resource
from pathlib import Path

import numpy as np
import pytest

from processes import finish, start
from vtk_files import between_nodes, cell_field, read_last_step

CASES = Path(__file__).parent / "cases" / "parts"
FICHERA, FICHERA_VALUE = CASES / "fichera.prm", 0.39796885
# u = exp(x) cos(y) + z^2 in a cylinder of radius and height 1, with a nonlinear law.
ROD, ROD_VALUE = CASES / "rod.prm", 4 * math.pi / 3


def check(run, value, uncertainty=0):
    assert run.code == 0, run.stdout + run.stderr
    assert abs(run.goal()["value"] - value) <= run.goal()["error_bar"] + uncertainty


@pytest.mark.parametrize("entries, ranks", [
    ({"Method/Space": "discontinuous"}, 1),
    ({"Method/Space": "discontinuous", "Method/Linear solver": "multigrid"}, 3),
    ({"Method/Linear solver": "multigrid"}, 3),
    ({"Method/Reconstruction": "local"}, 1),
    ({"Method/Cells": "tetrahedra", "Method/Adaptation": "h-HG", "Method/Degree": 3}, 1),
    ({"Method/Cells": "tetrahedra", "Method/Linear solver": "BiCG"}, 1),
    ({"Mesh/Initial refinement": 1}, 2),
], ids=lambda value: "-".join(map(str, value.values())) if isinstance(value, dict) else None)
def test_every_method_meets_the_tolerance(hpgoal, entries, ranks):
    run = hpgoal(ROD, set=entries, ranks=ranks)
    check(run, ROD_VALUE)
    assert read_last_step(run.folder).GetCell(0).GetNumberOfFaces() == 4


def test_the_patches_of_the_paper_are_refused(hpgoal):
    run = hpgoal(ROD, set={"Method/Cells": "tetrahedra", "Method/Reconstruction": "patch"})
    assert run.code == 2 and "does not work on tetrahedra" in run.stderr


def test_the_error_falls_exponentially_with_the_degree(hpgoal):
    errors = [abs(hpgoal(ROD, set={"Method/Degree": degree, "Method/Maximum levels": 1, "Method/Shape accuracy": 1e-11})
                  .rows()[0]["value"] - ROD_VALUE) for degree in (2, 4, 6)]
    assert errors[1] < errors[0] / 30 and errors[2] < errors[1] / 30


def test_vtk_interpolates_curved_cells(hpgoal):
    run = hpgoal(ROD, set={"Method/Degree": 5}, ranks=2)
    grid = read_last_step(run.folder)
    (x, y, z), u = between_nodes(grid, "u")
    assert u == pytest.approx(np.exp(x) * np.cos(y) + z ** 2, abs=2e-3)
    assert np.hypot(x, y).max() < 1 and set(cell_field(grid, "rank")) == {0, 1}


def test_a_graded_run_resumes_on_other_ranks(hpgoal, tmp_path):
    whole = hpgoal(FICHERA)
    check(whole, FICHERA_VALUE, 1e-8)
    assert whole.rows()[-1]["cells"] > whole.rows()[1]["cells"] > whole.rows()[0]["cells"]
    assert hpgoal(FICHERA, output=tmp_path, ranks=3, set={"Method/Maximum levels": 2}).code == 3
    resumed = hpgoal(FICHERA, "--resume", output=tmp_path, ranks=2)
    assert [row["dofs"] for row in resumed.rows()] == [row["dofs"] for row in whole.rows()]
    assert resumed.goal()["value"] == pytest.approx(whole.goal()["value"], rel=1e-9)


def test_a_shape_that_limits_the_goal_is_fitted_again(hpgoal, tmp_path):
    ball = CASES / "ball.prm"
    rough = hpgoal(ball, set={"Method/Shape accuracy": 1e-6})
    assert rough.code == 3 and "curved boundary" in rough.result["reason"]
    run = hpgoal(ball, output=tmp_path)
    assert "starts again with a closer fit" in run.stdout
    check(run, 8 * math.pi / 15)
    again = hpgoal(ball, "--resume", output=tmp_path)
    assert "has ended" in again.stdout and again.goal() == run.goal()


def test_a_level_that_will_not_fit_is_not_started(hpgoal, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    entries = {"Mesh/Initial refinement": 3, "Method/Degree": 5}
    run = finish(start(hpgoal.command(FICHERA, "--output", tmp_path, set=entries), preexec_fn=limit), tmp_path)
    need = re.search(r"would need about (\S+) GB of memory, and there are 2.1 GB", run.result["reason"])
    assert run.code == 3 and need and float(need[1]) > 10


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_hottest_spot_of_a_heat_sink_is_not_held_up_by_its_edges(hpgoal, problem_file, root, ranks):
    run = hpgoal(problem_file(f"""
        subsection Mesh
          set File  = {root}/prm/examples/cooler.step
          set Scale = 0.001
        end
        subsection Region sink
          set Diffusion = 200
        end
        subsection Region pad
          set Diffusion = 390
        end
        subsection Boundary 27
          set Flux = 15/144e-6
        end
        subsection Boundary default
          set Flux = 40*(25 - u)
        end
        subsection Goal J
          set Expression = u
          set Take       = maximum
          set Tolerance  = 1.5
        end
        """), set={"Method/Maximum levels": 3}, ranks=ranks)
    # That is the value of a goal at the middle of the heated face, with its bar.
    check(run, 59.995, 0.09)


@pytest.mark.parametrize("cells, tolerance", [("hexahedra", 1e-3), ("tetrahedra", 1e-2), ("tetrahedra", 1e-6)])
def test_an_unnamed_interface_that_misses_its_drawing_is_within_the_bar(hpgoal, problem_file, cells, tolerance):
    # With so large a size the hexahedra cannot be bent, and the ball has half of its volume.
    ball = problem_file("""
        SetFactory("OpenCASCADE");
        Box(1) = {0, 0, 0, 3, 2, 1.5};
        Sphere(2) = {1, 1, 0.75, 0.5};
        BooleanFragments{Volume{1, 2}; Delete;}{}
        Physical Volume("ball") = {2};
        Physical Volume("box") = {3};
        Mesh.MeshSizeMin = 0.45;
        """, "ball.geo")
    run = hpgoal(problem_file(f"""
        subsection Mesh
          set File = {ball}
        end
        subsection Boundary default
          set Value = 1
        end
        subsection Goal J
          set Expression = u
          set In         = ball
          set Tolerance  = {tolerance}
        end
        """), set={"Method/Cells": cells, "Method/Degree": 1})
    assert run.code == (3 if cells == "hexahedra" else 0), run.stderr
    assert abs(run.goal()["value"] - math.pi / 6) <= run.goal()["error_bar"]
