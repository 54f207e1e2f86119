"""The model as hpgoal shows it, its warnings about the usual mistakes, and the flows that a run ends with."""
import math
import re

import pytest

# Two slabs side by side, each 1 wide and 0.5 high.
SLABS = """
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0};
Point(4) = {2, 0.5, 0}; Point(5) = {1, 0.5, 0}; Point(6) = {0, 0.5, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 6}; Line(6) = {6, 1};
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {2, 3, 4, -7}; Plane Surface(2) = {2};
Physical Surface("copper", 1) = {1}; Physical Surface("steel", 2) = {2};
Physical Curve("heated", 3) = {6}; Physical Curve("cooled", 4) = {3}; Physical Curve("seam", 5) = {7};
"""


def section(title, **entries):
    lines = "".join(f"  set {key.replace('_', ' ')} = {value}\n" for key, value in entries.items())
    return f"subsection {title}\n{lines}end\n"


GOAL = section("Goal J", Expression="u", Take="mean", Relative_tolerance=1e-5)
COPPER = section("Region copper", Diffusion="k", Source=8)
STEEL = section("Region steel", Diffusion=50)


def slabs(regions=COPPER + STEEL, cooling="-25*(u - 20)"):
    return ("set Definitions = k = 400\n" + section("Mesh", File="slabs.geo", Depth=3) + regions
            + section("Boundary heated", Flux=100) + section("Boundary cooled", Flux=cooling) + GOAL)


@pytest.fixture
def run_with(hpgoal, tmp_path):
    def run(text, *flags, script=SLABS, **options):
        (tmp_path / "slabs.geo").write_text(script, encoding="utf-8")
        (tmp_path / "slabs.prm").write_text(text, encoding="utf-8")
        return hpgoal(tmp_path / "slabs.prm", *flags, **options)
    return run


def rows_of(text):
    """The rows of all tables, by their first column."""
    return {cells[0]: cells[1:] for cells in (re.split(r"  +", line.strip()) for line in text.splitlines())}


def flows_of(run):
    assert run.code == 0, run.stderr
    return {(flow["kind"], flow["name"].split(" (")[0]): flow["inflow"] for flow in run.result["flows"]}


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_check_shows_what_each_part_has_got(run_with, ranks):
    run = run_with(slabs(), "--check", ranks=ranks)
    assert (run.code, run.stderr) == (0, "")
    rows = rows_of(run.stdout)
    assert rows["copper (1)"] == ["0.5", "(0.5, 0.25)", "Diffusion = k = 400, Source = 8: 12 flows in"]
    assert rows["steel (2)"] == ["0.5", "(1.5, 0.25)", "Diffusion = 50"]
    assert rows["heated (3)"] == ["0.5", "(0, 0.25)", "Flux = 100: 150 flows in"]
    assert rows["cooled (4)"] == ["0.5", "(2, 0.25)", "Flux = -25*(u - 20)"]
    assert rows["seam (5), inside"] == ["0.5", "(1, 0.25)", "none"]
    assert rows["(unnamed)"] == ["4", "(1, 0.25)", "Flux = 0, so nothing flows through", "(default)"]
    assert rows["J"] == ["the mean of u in the whole model"]
    assert "spans 2 × 0.5, from (0, 0) to (2, 0.5)" in run.stdout
    assert re.search(r"\d+ unknowns. It takes about 0.\d GB", run.stdout)
    assert {path.name for path in run.folder.iterdir()} == {"model.html", "hpgoal-files.txt"}
    assert "copper" in (run.folder / "model.html").read_text(encoding="utf-8")


def test_a_drawing_alone_can_be_checked_but_not_run(hpgoal, problem_file):
    drawing = problem_file(SLABS, "slabs.geo")
    run = hpgoal("--check", drawing)
    assert run.code == 0 and rows_of(run.stdout)["steel (2)"] == ["0.5", "(1.5, 0.25)"]
    assert (run.folder / "model.html").exists()
    run = hpgoal(drawing)
    assert run.code == 2 and "set File = " in run.stderr and not run.folder.exists()


def test_a_check_of_a_drawing_runs_no_command(hpgoal, problem_file, tmp_path):
    run = hpgoal("--check", problem_file(f'SystemCall "touch {tmp_path}/marker";\n' + SLABS, "slabs.geo"))
    assert run.code == 0 and "touch" in run.stderr and not (tmp_path / "marker").exists()


def test_a_page_of_the_user_is_kept(run_with, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/model.html").write_text("mine")
    check = run_with(slabs(), "--check", output=tmp_path / "out")
    assert check.code == 0 and "The picture was not written" in check.stdout
    assert run_with(slabs(), output=tmp_path / "out").code == 0
    assert (tmp_path / "out/model.html").read_text() == "mine"


@pytest.mark.parametrize("text, said", [
    (slabs(COPPER), r"region steel \(2\), which gets the default: Diffusion = 1\."),
    (slabs(section("Equation", Diffusion=7)), r"regions copper \(1\) and steel \(2\), .* Diffusion = 7\."),
    (slabs(COPPER + section("Region steel", Source=1)), r'"Region steel" sets a Diffusion, so it is 1'),
    (slabs(cooling="25*(u - 20)"), r"On cooled \(4\), Flux = 25\*\(u - 20\) lets more flow in"),
    (slabs(cooling="5e-8*(u^4 - 300^4)"), "lets more flow in"),
], ids=["forgotten", "all-forgotten", "no-law", "film", "radiation"])
def test_the_usual_mistakes_are_warned_of(run_with, text, said):
    run = run_with(text, "--check")
    assert run.code == 0 and run.stderr.count("Warning") == 1 and re.search(said, run.stderr), run.stderr


def test_a_flux_on_a_face_that_is_partly_covered_is_warned_of(run_with):
    run = run_with(slabs(), "--check", script=SLABS.replace('"cooled", 4) = {3}', '"cooled", 4) = {3, 7}'))
    assert run.code == 0 and "cooled" in run.stderr and "partly inside" in run.stderr


@pytest.mark.parametrize("operation, hint", [
    ("BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};", "several pieces"),
    ("Coherence; Physical Curve(1) = CombinedBoundary{Surface{9};};", "overlap")])
def test_the_usual_mistakes_in_a_script_get_a_hint(hpgoal, problem_file, operation, hint):
    cross = 'SetFactory("OpenCASCADE");\nRectangle(1) = {0, 1, 0, 3, 1};\nRectangle(2) = {1, 0, 0, 1, 3};\n'
    run = hpgoal("--check", problem_file(cross + operation, "cross.geo"))
    assert run.code == 2 and hint in run.stderr, run.stderr


def test_a_forgotten_axis_is_suggested(hpgoal, problem_file):
    run = hpgoal("--check", problem_file(
        section("Mesh", Box="0, -1 : 1, 1") + section("Boundary left", Value="y") + GOAL
        + section("Boundary right, bottom, top", Open="true")))
    assert run.code == 2 and "Coordinates = axisymmetric" in run.stderr


def test_a_run_keeps_its_warning_and_ends_with_the_answer(run_with):
    run = run_with(slabs(COPPER))
    assert run.code == 0 and len(run.result["warnings"]) == 1
    assert run.stderr == f"Warning: {run.result['warnings'][0]}\n"
    assert run.stderr in (run.folder / "log.txt").read_text(encoding="utf-8")
    assert re.search(r"Region +steel \(2\) +Diffusion = 1 +\(default\)", run.stdout)
    assert rows_of(run.stdout)["in all"] == ["162", "162"]
    assert "Mind the warning" in run.stdout and run.stdout.splitlines()[-1].startswith("J = ")


def test_a_sweep_warns_once(run_with):
    run = run_with(slabs(COPPER) + section("Sweep k", Values="100; 200; 300"))
    assert run.code == 0 and run.stderr.count("steel (2)") == 1


def test_an_empty_section_says_that_the_default_is_meant(run_with):
    run = run_with(slabs(COPPER + section("Region steel")), "--check")
    assert (run.code, run.stderr) == (0, "")


@pytest.mark.parametrize("ranks, method",
                         [(1, "Space=continuous"), (3, "Space=discontinuous"), (2, "Adaptation=hp-AMA")])
def test_what_comes_in_goes_out(run_with, ranks, method):
    text = slabs() + section("Boundary seam", Flux=-10)
    run = run_with(text, "--set", f"Method/{method}", ranks=ranks)
    assert flows_of(run) == pytest.approx(
        {("flux", "heated"): 150, ("flux", "seam"): -15, ("flux", "cooled"): -147, ("source", "copper"): 12}, rel=1e-6)


def box(corners, *sections, head="", **mesh):
    return head + section("Mesh", Box=corners, **mesh) + "".join(sections)


SQUARES = section("Goal J", Expression="s^2", Relative_tolerance=1e-7)
MAGNETIC = "set Physics = magnetostatics\n"
FLOWS = {
    "pipe": (box("1, 0 : 2, 3", section("Boundary left", Value=1), section("Boundary right", Value=0), SQUARES,
                 Coordinates="axisymmetric"),
             {("flux", "left"): 6 * math.pi / math.log(2), ("flux", "right"): -6 * math.pi / math.log(2)}),
    "fin": (box("0, 0, 0 : 1, 2, 1", section("Equation", Reaction="u"), section("Boundary left", Value=1), SQUARES),
            {("flux", "left"): 2 * math.tanh(1), ("reaction", "the model"): -2 * math.tanh(1)}),
    # u = x + 1
    "channel": (box("0, 0 : 1, 1", section("Equation", Velocity="2; 0", Source=2),
                    section("Boundary left, right", Value="x + 1"), SQUARES),
                {("flux", "left"): -1, ("flux", "right"): 1, ("convection", "left"): 2, ("convection", "right"): -4,
                 ("source", "the model"): 2}),
    "floating": (box("0, 0 : 1, 1", section("Boundary left", Total_flux=5), section("Boundary right", Value=0), SQUARES,
                     Depth=2), {("flux", "left"): 5, ("flux", "right"): -5}),
    # u = y sin(2 pi x)
    "periodic": (box("0, 0 : 1, 1", section("Equation", Source="4*pi^2*y*sin(2*pi*x)"),
                     section("Boundary bottom, top", Value="y*sin(2*pi*x)"),
                     section("Boundary left", Periodic_with="right"), SQUARES),
                 {("flux", "left"): -math.pi, ("flux", "right"): math.pi, ("flux", "bottom"): 0, ("flux", "top"): 0}),
    "open": (box("0, -1 : 1, 1", section("Equation", Source=1), section("Boundary right, bottom, top", Open="true"),
                 section("Goal J", Expression="u", Relative_tolerance=1e-6), Coordinates="axisymmetric"), None),
    # B = (0, 0.5) in both
    "gap": (box("0, 0 : 2, 1", section("Boundary left, right", Value="-x/2"), SQUARES, head=MAGNETIC, Depth=0.1),
            {("magnetic flux", "bottom"): 0.1, ("magnetic flux", "top"): -0.1}),
    "bore": (box("0, 0 : 2, 1", section("Boundary right", Value="x/4"), SQUARES, head=MAGNETIC,
                 Coordinates="axisymmetric"),
             {("magnetic flux", "bottom"): 2 * math.pi, ("magnetic flux", "top"): -2 * math.pi}),
    "ring": (box("1, 0 : 2, 3", section("Equation", Current_density=-7), section("Boundary default", Value=0),
                 section("Goal J", Quantity="energy", Relative_tolerance=1e-3), head=MAGNETIC,
                 Coordinates="axisymmetric"), {("current", "the model"): -21}),
}


@pytest.mark.parametrize("kind", FLOWS)
def test_flows_with_known_values(hpgoal, problem_file, kind):
    text, expected = FLOWS[kind]
    flows = flows_of(hpgoal(problem_file(text), ranks=2 if kind in ("periodic", "floating") else 1))
    if kind == "open":
        assert flows.pop(("source", "the model")) == pytest.approx(2 * math.pi)
        assert sum(flows.values()) == pytest.approx(-2 * math.pi, rel=1e-3)
    else:
        shown = {key: flow for key, flow in flows.items() if key in expected or abs(flow) > 1e-4}
        assert shown == pytest.approx(expected, rel=1e-4, abs=1e-4)


def test_a_magnetic_model_is_shown_in_its_own_terms(run_with):
    text = (MAGNETIC + section("Mesh", File="slabs.geo", Scale=1)
            + section("Region steel", Relative_permeability=1.05, Remanence="0; 1.2")
            + section("Coil A", Regions="copper", Turns=50, Current=2) + section("Boundary default", Value=0)
            + section("Goal J", Quantity="energy", Relative_tolerance=1e-3))
    run = run_with(text, "--check")
    rows = rows_of(run.stdout)
    assert rows["copper (1)"][2:] == ["Relative permeability = 1, Coil A of 50 × 2 A"]
    assert rows["steel (2)"][2:] == ["Relative permeability = 1.05, Remanence = 0; 1.2"]
    assert rows["heated (3)"][2:] == ["Value = 0", "(default)"] and run.stderr == ""
    in_millimetres = run_with(text, "--check", script=SLABS + "Dilate {{0, 0, 0}, 30} { Surface{1, 2}; }\n")
    assert "Scale = 0.001" in in_millimetres.stderr
