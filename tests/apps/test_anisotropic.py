"""Whole runs with anisotropic remeshing."""
import math

import pytest

HP = {"Method/Adaptation": "hp-AMA", "Output/Solution levels": "none"}

SQUARE = """
    subsection Mesh
      set Box = 0, 0 : 1, 1
    end
    subsection Equation
      set Source = {source}
    end
    subsection Boundary default
      set Value = 0
    end
    subsection Goal J
      set Expression = u
      set Tolerance  = {tolerance}
    end
    """


def largest_miss(run, reference, tolerance):
    """The most DoFs of any level whose error is above the tolerance."""
    return max(row["dofs"] for row in run.rows() if abs(row["value"] - reference) > tolerance)


def assert_within_bar(run, reference, uncertainty=0.):
    assert run.code == 0, run.stderr
    assert abs(run.goal()["value"] - reference) <= run.goal()["error_bar"] + uncertainty


def test_the_semilinear_problem_takes_the_same_meshes_on_one_and_two_ranks(hpgoal):
    runs = [hpgoal(program="semilinear", ranks=ranks, set=HP) for ranks in (1, 2)]
    for run in runs:
        assert_within_bar(run, 1.5849518088246e-3, 1e-15)
    # On the last levels the indicators themselves are touched by round-off.
    first, second = ([(row["cells"], row["dofs"]) for row in run.rows()[:4]] for run in runs)
    assert first == second


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_lshape_is_accurate_from_10000_unknowns_on(hpgoal, ranks):
    run = hpgoal(program="lshape", ranks=ranks, set=HP)
    assert_within_bar(run, 1.721609201866543e-2)
    assert largest_miss(run, 1.721609201866543e-2, 1e-10) < 10000


def test_carreau_is_accurate_from_25000_unknowns_on(hpgoal):
    run = hpgoal(program="carreau", set=HP)
    assert_within_bar(run, 0.280006165179, 2e-11)
    assert largest_miss(run, 0.280006165179, 1e-8) < 25000


def test_the_alternator_is_accurate_from_40000_unknowns_on(hpgoal):
    run = hpgoal(program="alternator", set=HP)
    assert_within_bar(run, 2440.45415, 1e-4)
    assert largest_miss(run, 2440.45415, 2.4e-2) < 40000


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_h_ama_has_the_optimal_rate_despite_a_corner(hpgoal, degree):
    """Uniform meshes reach DoFs^(-2/3) at any degree. The bar, unlike the error, has no lucky zeros."""
    run = hpgoal(program="lshape", set=HP | {"Method/Adaptation": "h-AMA", "Method/Degree": degree,
                                             "Goal J/Tolerance": 1e-13, "Method/Maximum DoFs": 8000})
    assert run.code == 3 and "Maximum DoFs" in run.stderr
    rows = [row for row in run.rows() if row["dofs"] > 1000 and row["error_bar"]]
    assert all(row["dofs"] == row["cells"] * (degree + 1) * (degree + 2) / 2 for row in rows)
    assert all(abs(row["error"]) <= row["error_bar"] for row in rows)
    assert 6000 < rows[-1]["dofs"] <= 8000
    rate = math.log(rows[0]["error_bar"] / rows[-1]["error_bar"]) / math.log(rows[-1]["dofs"] / rows[0]["dofs"])
    assert rate > 0.85 * degree


def test_a_jump_along_a_line_of_the_first_mesh_costs_nothing(hpgoal, problem_file):
    """By symmetry, half of the source gives half of the square's torsion integral."""
    run = hpgoal(problem_file(SQUARE.format(source="if(x < 0.5, 1, 0)", tolerance=1e-11)), set=HP)
    assert_within_bar(run, 0.03514425373878843 / 2)
    assert run.result["dofs"] < 8000


def test_a_resumed_run_ends_as_an_unbroken_one(hpgoal, problem_file):
    path = problem_file(SQUARE.format(source=1, tolerance=1e-11))
    whole = hpgoal(path, set=HP)
    part = hpgoal(path, set=HP | {"Method/Maximum levels": 2})
    assert part.code == 3
    rest = hpgoal(path, "--resume", output=part.folder, set=HP)
    assert rest.code == 0, rest.stderr
    assert [row["dofs"] for row in rest.rows()] == [row["dofs"] for row in whole.rows()]


@pytest.mark.parametrize("ranks", [1, 2])
def test_three_dimensions_are_refused(hpgoal, problem_file, ranks):
    text = SQUARE.format(source=1, tolerance=1e-3).replace("0, 0 : 1, 1", "0, 0, 0 : 1, 1, 1")
    run = hpgoal(problem_file(text), ranks=ranks, set=HP)
    assert run.code == 2
    assert run.stderr.count("2D only") == 1 and "hp-HG" in run.stderr
