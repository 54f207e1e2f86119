"""The four benchmark programs, and the paper's method on them."""
import statistics

import pytest

REFERENCES = {"semilinear": (1.5849518088246e-3, 1e-15), "lshape": (1.721609201866543e-2, 1e-17),
              "carreau": (0.280006165179, 2e-11), "alternator": (2440.45415, 1e-4)}


def assert_trusted(run, program, tolerance):
    assert run.code == 0, run.stderr
    reference, uncertainty = REFERENCES[program]
    assert run.goal()["error_bar"] <= tolerance
    for row in run.rows():
        if row["error_bar"] is not None:
            assert abs(row["value"] - reference) <= row["error_bar"] + uncertainty, row
            assert abs(row["best_value"] - reference) <= row["best_error_bar"] + uncertainty, row


@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize("program, tolerance", [("semilinear", 1e-12), ("lshape", 1e-10)])
def test_default_tolerance_is_met(hpgoal, program, tolerance, ranks):
    assert_trusted(hpgoal(program=program, ranks=ranks), program, tolerance)


@pytest.mark.parametrize("program, tolerance", [("carreau", 1e-5), ("alternator", 5)])
def test_larger_benchmarks_meet_a_looser_tolerance(hpgoal, program, tolerance):
    assert_trusted(hpgoal(program=program, ranks=2, set={"Goal J/Tolerance": tolerance}), program, tolerance)


@pytest.mark.parametrize("program, error, dofs", [("semilinear", 3e-12, 2300), ("lshape", 1e-10, 6000)])
def test_hp_needs_few_unknowns_and_its_estimate_is_sharp(hpgoal, program, error, dofs):
    rows = hpgoal(program=program, set={"Method/Reported value": "solution"}).rows()
    assert all(abs(row["error"]) < error for row in rows if row["dofs"] >= dofs or row is rows[-1])
    assert 0.9 <= statistics.median(row["effectivity"] for row in rows[3:]) <= 1.1


def test_the_cubic_term_is_there(hpgoal):
    linear = hpgoal(program="semilinear", set={"Constants/Reaction factor": 0}).goal()["value"]
    assert REFERENCES["semilinear"][0] - linear == pytest.approx(-1.390050765e-7, abs=2e-12)


def test_the_textbook_carreau_law_is_one_parameter_away(hpgoal):
    goal = hpgoal(program="carreau", set={"Constants/Power": 2, "Goal J/Tolerance": 3e-5}).goal()
    assert abs(goal["value"] - 0.280245856) <= goal["error_bar"] <= 3e-5


@pytest.mark.parametrize("choices", [
    *({"Linearization": name, "Adjoint": adjoint} for name in ("Kacanov", "Zarantonello", "L-scheme")
      for adjoint in ("differentiated", "linearized")),
    {"Adjoint": "linearized"}, {"Reconstruction": "patch"}, {"Reconstruction": "local"}, {"Symmetry term": "secant"},
    {"Adaptation": "h-HG"}, {"Linear solver": "BiCG", "Preconditioner": "multigrid"},
    {"Linear solver": "BiCG"}, {"Linear solver": "GMRES"}, {"Linear solver": "direct"}, {"Marking": "fixed fraction"},
], ids=str)
def test_every_method_solves_the_lshape(hpgoal, choices):
    entries = {f"Method/{key}": value for key, value in choices.items()}
    assert_trusted(hpgoal(program="lshape", set={"Goal J/Tolerance": 1e-6, **entries}), "lshape", 1e-6)


def test_the_papers_solvers_iterate_as_far_as_asked(hpgoal):
    def per_step(solver, reduction):
        run = hpgoal(program="lshape", set={"Method/Linear solver": solver, "Method/C_I": reduction,
                                            "Method/Maximum levels": 1})
        return run.rows("iterations.csv")[0]["linear_iterations"]

    for solver in ("BiCG", "GMRES"):
        assert per_step("direct", 1e-2) < per_step(solver, 1e-2) < per_step(solver, 1e-8)


def test_a_fixed_fraction_marks_a_tenth_of_the_cells(hpgoal):
    rows = hpgoal(program="semilinear", set={"Method/Adaptation": "h-HG", "Method/Marking": "fixed fraction",
                                             "Mesh/Initial refinement": 2, "Method/Maximum levels": 2}).rows()
    assert 0.1 <= (rows[1]["cells"] - rows[0]["cells"]) / 3 / rows[0]["cells"] <= 0.12


@pytest.mark.parametrize("degree, ranks", [(1, 1), (2, 3), (3, 1)])
def test_patches_estimate_as_well_as_in_the_paper(hpgoal, root, degree, ranks):
    run = hpgoal(root / f"prm/paper/semilinear-h-hg-p{degree}-linearized.prm", program="semilinear", ranks=ranks,
                 set={"Method/Maximum DoFs": 4000})
    assert 0.5 <= statistics.median(abs(row["effectivity"]) for row in run.rows()) <= 2


def test_stopping_by_the_estimate_saves_steps_and_costs_no_accuracy(hpgoal):
    entries = {"Method/Linearization": "Kacanov", "Method/Maximum levels": 3}
    balanced = hpgoal(program="lshape", set=entries).rows()
    thorough = hpgoal(program="lshape", set={**entries, "Method/Nonlinear residual": 1e-12}).rows()
    assert 2 * sum(row["nonlinear_iterations"] for row in balanced) <= sum(
        row["nonlinear_iterations"] for row in thorough)
    for first, second in zip(balanced[1:], thorough[1:]):
        assert first["dofs"] == second["dofs"]
        assert abs(first["value"] - second["value"]) < first["error_bar"] / 5


def test_every_level_ends_with_a_test_that_passes(hpgoal):
    steps = hpgoal(program="lshape", set={"Method/Linearization": "Kacanov", "Goal J/Tolerance": 1e-6}).rows(
        "iterations.csv")
    last = {step["level"]: step for step in steps}.values()
    assert all(step["algebraic"] <= step["threshold"] and step["refreshed"] for step in last)
    assert sum(step["refreshed"] for step in steps) < len(steps) / 2


def test_an_iteration_that_does_not_finish_says_so(hpgoal):
    run = hpgoal(program="lshape", set={"Method/Linearization": "Kacanov", "Method/Maximum steps": 2})
    assert run.code == 3 and "does not converge" in run.stderr
    assert not run.result["converged"]


def test_round_off_is_noticed_early(hpgoal):
    run = hpgoal(program="lshape", set={"Goal J/Tolerance": 1e-25})
    assert run.code == 3 and "round-off" in run.stderr
    assert 2 <= len(run.rows()) <= 4


def test_a_goal_that_steps_between_the_sampled_values_is_not_taken_for_zero(hpgoal, problem_file):
    # u = 1 - r^2 around a point that no quadrature point is near, so the area above 1 - 1e-5 is pi * 1e-5.
    run = hpgoal(problem_file("""
        subsection Mesh
          set Box = 0, 0 : 1, 1
        end
        subsection Equation
          set Source = 4
        end
        subsection Boundary default
          set Value = 1 - (x - 0.3)^2 - (y - 0.6)^2
        end
        subsection Goal J
          set Expression = if(u > 1 - 1e-5, 1, 0)
          set Tolerance  = 1e-5
        end"""))
    assert run.code == 0, run.stderr
    assert abs(run.goal()["value"] - 3.14159265e-5) <= run.goal()["error_bar"]
