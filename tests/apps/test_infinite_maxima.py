"""Boundary data that does not fit at a corner makes the gradient grow as log r. Goals that see this have no maximum."""
import math

import pytest

SQUARE, CUBE = "Box = 0, 0 : 1, 1", "Box = 0, 0, 0 : 1, 1, 1"
# A cylinder of radius 1 and height 1.
CYLINDER = '''SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 0, 0, 1, 1};
Physical Surface("wall") = {1};
Physical Surface("top") = {2};
Physical Surface("bottom") = {3};
'''
# Toward (1, 0), uy goes to minus infinity, while ux stays between -10 and 0.
COOLED = {"bottom": "Value = 10", "right": "Flux = -u"}
# u = x^2 - y^2 + x
FITTING = {"bottom, top": "Value = x^2 - y^2 + x", "left": "Flux = -1", "right": "Flux = 3 + (2 - y^2 - u)"}


def problem(conditions, expression="s", take="maximum", on=None, mesh=SQUARE, diffusion=1):
    boundaries = "".join(f"subsection Boundary {names}\n  set {entry}\nend\n" for names, entry in conditions.items())
    return (f"subsection Mesh\n  set {mesh}\nend\nsubsection Equation\n  set Diffusion = {diffusion}\nend\n"
            f"{boundaries}subsection Goal J\n  set Expression = {expression}\n  set Take = {take}\n"
            + (f"  set On = {on}\n" if on else "") + "  set Tolerance = 1e-2\nend\n")


@pytest.mark.parametrize("text, place", [
    (problem(COOLED), "corner (1, 0)"),
    (problem(COOLED, diffusion="1 + u^2"), "corner (1, 0)"),
    (problem(COOLED, "uy", "minimum"), "corner (1, 0)"),
    (problem(COOLED, "flux", on="bottom"), "corner (1, 0)"),
    (problem(COOLED, "s", on="right"), "corner (1, 0)"),
    (problem(COOLED, mesh=CUBE), "edge through (1, "),
    (problem({"bottom": "Value = x"}, "uy"), "corner (0, 0)"),
    (problem({"bottom": "Value = x"}, "uy", "minimum"), "corner (1, 0)"),
    (problem({"top": "Value = 0", "bottom": "Flux = if(x < 0.5, 1, 0)"}, "ux", "minimum"), "corner (0.5, 0)"),
    (problem({"top": "Value = 0", "bottom": "Flux = if(x < 0.5, 1, 0.999)"}), "corner (0.5, 0)"),
    (problem({"top": "Value = 0", "bottom": "Flux = if(x < 0.5, 1, -u)"}), "corner (0.5, 0)"),
    (problem({"default": "Value = abs(x - 0.5)*(1 - y)"}, "uy"), "corner (0.5, 0)"),
], ids=lambda _: "")
def test_logarithm_is_refused_with_its_place(hpgoal, problem_file, text, place):
    run = hpgoal(problem_file(text))
    assert run.code == 2 and "log r" in run.stderr and place in run.stderr, run.stderr


@pytest.mark.parametrize("text, exact", [
    (problem(FITTING), math.sqrt(13)),
    (problem(COOLED, "flux", "minimum", on="right"), -10),
    (problem({"top": "Value = 0", "bottom": "Flux = 2 - u"}), 1),
    (problem({"bottom": "Value = 300*(sin(x)^2 + cos(x)^2)", "top": "Value = 301"}), 1),
], ids=lambda _: "")
def test_finite_maximum_is_found(hpgoal, problem_file, text, exact):
    run = hpgoal(problem_file(text))
    assert run.code == 0, run.stderr
    assert abs(run.goal()["value"] - exact) <= run.goal()["error_bar"] + 1e-12


@pytest.mark.parametrize("text", [
    problem(COOLED, "uy"),
    problem(COOLED, "abs(ux)"),
    problem({"top": "Value = 0", "bottom": "Flux = if(x < 0.5, 1, 0)"}, "ux"),
    problem({"top": "Value = 0", "bottom": "Flux = if(x < 0.5, 1, -u)"}, "ux"),
    problem({"default": "Value = abs(x - 0.5)*(1 - y)"}, "uy", "minimum"),
    problem({"default": "Value = abs(x - 0.5)^1.1"}),
], ids=lambda _: "")
def test_goal_that_stays_finite_at_the_corner_is_accepted(hpgoal, problem_file, text):
    run = hpgoal(problem_file(text), "--check")
    assert run.code == 0, run.stderr


@pytest.mark.parametrize("conditions, code", [
    ({"bottom": "Value = 10", "wall": "Flux = -u"}, 2),
    ({"bottom": "Value = x", "wall": "Flux = nx"}, 0),
    ({"bottom": "Value = x^3 - 3*x"}, 2),
    ({"bottom": "Value = x*(3 - x^2 - y^2)"}, 0),
    ({"bottom": "Value = 0", "top": "Flux = x^2 + y^2 - 1", "wall": "Value = 0"}, 0),
])
def test_curved_edges_are_judged_by_their_data_alone(hpgoal, problem_file, conditions, code):
    path = problem_file(problem(conditions, mesh="File = cylinder.geo"))
    path.with_name("cylinder.geo").write_text(CYLINDER)
    run = hpgoal(path, "--check")
    assert run.code == code and ("log r" in run.stderr) == (code == 2), run.stderr


def test_triangles_are_refused_alike(hpgoal, problem_file):
    for take, code in ("minimum", 2), ("maximum", 0):
        run = hpgoal(problem_file(problem(COOLED, "uy", take)), "--check", set={"Method/Adaptation": "hp-AMA"})
        assert run.code == code, run.stderr
