"""With no method named, a run chooses one, says why, and stops on its best value."""
import pytest

CASES = "tests/apps/cases"
LAYERS = f"{CASES}/anisotropic/thin_wall_layers.prm"
AUTO = {"Method/Space": "auto", "Method/Adaptation": "auto"}


def square(equation, method=""):
    return f"""
        subsection Mesh
          set Box = 0, 0 : 1, 1
        end
        subsection Equation
          set Source = 1
          {equation}
        end
        subsection Boundary default
          set Value = 0
        end
        subsection Goal J
          set Expression = u
          set Tolerance  = 1e-5
        end
        subsection Method
          {method}
        end
        """


def choices(run):
    lines = (line for line in run.stdout.splitlines() if line.startswith(("Space = ", "Adaptation = ", "Degree = ")))
    return [line.split(",")[0] for line in lines]


@pytest.mark.parametrize("equation, method, expected", [
    ("", "", ["Space = continuous", "Adaptation = hp-HG", "Degree = 3"]),
    ("set Velocity = y; 1", "", ["Space = continuous", "Adaptation = hp-HG", "Degree = 3"]),
    ("set Velocity = 1e4*exp(-((y - 0.37)/1e-3)^2); 0", "",
     ["Space = discontinuous", "Adaptation = hp-HG", "Degree = 3"]),
    ("", "set Linear solver = BiCG", ["Space = discontinuous", "Adaptation = hp-HG", "Degree = 2"]),
    ("", "set Adaptation = h-HG", ["Space = continuous", "Degree = 2"]),
    ("", "set Degree = 5", ["Space = continuous", "Adaptation = hp-HG"]),
], ids=["diffusion", "slow flow", "narrow jet", "BiCG", "fixed degree", "named degree"])
def test_only_what_is_not_set_is_chosen(hpgoal, problem_file, equation, method, expected):
    run = hpgoal(problem_file(square(equation, method)), set={"Method/Maximum levels": 1})
    assert choices(run) == expected
    assert "Space = auto" in " ".join((run.folder / "parameters.prm").read_text().split())


@pytest.mark.parametrize("entries, degree", [
    ({"Goal J/Relative tolerance": 1e-2}, 2), ({"Mesh/Initial refinement": 3}, 2), ({"Mesh/Initial refinement": 6}, 1)])
def test_the_degree_suits_the_tolerance_and_the_mesh(hpgoal, problem_file, entries, degree):
    run = hpgoal("--check", problem_file(square("")), set=entries)
    per_side = 4 * 2 ** entries.get("Mesh/Initial refinement", 0) * degree + 1
    assert f" {per_side ** 2} unknowns" in run.stdout


def test_a_wrong_degree_names_auto_among_the_choices(hpgoal, problem_file):
    run = hpgoal("--check", problem_file(square("", "set Degree = 0")))
    assert run.code == 2 and "from 1 to 12, or auto" in run.stderr


def test_the_best_value_is_reported_and_gets_there_first(hpgoal):
    best = hpgoal(program="semilinear", set={**AUTO, "Goal J/Tolerance": 1e-10})
    plain = hpgoal(program="semilinear", set={**AUTO, "Goal J/Tolerance": 1e-10, "Method/Reported value": "solution"})
    assert best.code == 0 and plain.code == 0
    assert len(best.rows()) < len(plain.rows())

    last = best.rows()[-1]
    assert list(last)[-3:] == ["best_value", "best_error_bar", "enriched_dofs"]
    assert (best.goal()["value"], best.goal()["error_bar"]) == (last["best_value"], last["best_error_bar"])
    assert last["best_error_bar"] <= 1e-10 < last["error_bar"] and last["enriched_dofs"] > last["dofs"]
    assert best.goal()["value"] + best.goal()["estimate"] == pytest.approx(last["value"] + last["eta"], abs=1e-16)
    assert abs(float(best.stdout.split()[-3]) - 1.5849518088246e-3) <= float(best.stdout.split()[-1]) <= 1e-10

    assert all((row["best_value"], row["best_error_bar"]) == (row["value"], row["error_bar"]) for row in plain.rows())
    assert plain.goal()["value"] == plain.rows()[-1]["value"]


def test_layers_go_over_to_stretched_cells_and_corners_do_not(hpgoal, root):
    assert "Adaptation = hp-AMA from here on" in choices(hpgoal(root / LAYERS, set={"Method/Maximum levels": 3}))
    corner = hpgoal(program="lshape", set=AUTO)
    assert corner.code == 0 and "hp-AMA" not in corner.stdout


@pytest.mark.parametrize("levels", [1, 2, 3])
def test_a_run_goes_on_alike_from_before_and_after_the_change_of_method(hpgoal, root, levels):
    # With a constant source the indicators between the layers are round-off, which the repeated level does not share.
    source = {"Equation/Source": "1e10*(2 + sin(3*x + 2*y))"}
    whole = hpgoal(root / LAYERS, set=source | {"Method/Maximum levels": 4})
    first = hpgoal(root / LAYERS, set=source | {"Method/Maximum levels": levels})
    assert ("hp-AMA from here on" in first.stdout) == (levels > 1) and "hp-AMA from here on" in whole.stdout
    resumed = hpgoal(root / LAYERS, "--resume", output=first.folder, set=source | {"Method/Maximum levels": 4})
    assert [row["cells"] for row in resumed.rows()] == [row["cells"] for row in whole.rows()]
    assert resumed.goal("volume")["value"] == pytest.approx(whole.goal("volume")["value"], rel=1e-10)


def test_the_change_of_method_is_the_same_on_three_ranks(hpgoal, root):
    one, three = (hpgoal(root / LAYERS, ranks=ranks, set={"Method/Maximum levels": 3}) for ranks in (1, 3))
    assert choices(one) == choices(three)
    assert [row["cells"] for row in one.rows()][:2] == [row["cells"] for row in three.rows()][:2]


@pytest.mark.parametrize("method", [{"Method/Space": "discontinuous", "Method/Adaptation": "h-HG", "Method/Degree": 1},
                                    {"Method/Adaptation": "h-AMA", "Method/Degree": 3}], ids=["h-HG", "h-AMA"])
def test_a_checkpoint_goes_on_with_the_method_that_wrote_it(hpgoal, problem_file, method):
    problem, tight = problem_file(square("")), {"Goal J/Tolerance": 1e-12, "Method/Maximum levels": 3}
    whole = hpgoal(problem, set={**method, **tight})
    first = hpgoal(problem, set={**method, **tight, "Method/Maximum levels": 2})
    resumed = hpgoal(problem, "--resume", output=first.folder, set=tight)
    assert [row["dofs"] for row in resumed.rows()] == [row["dofs"] for row in whole.rows()]
    assert len(whole.rows()) == 3
