"""report.html and model.html, as Chromium shows them on a desktop and on a phone."""
import math
import re

import pytest

from browser import DESKTOP, PHONE, Browser

SQUARE = """
    subsection Mesh
      set Box = 0, 0 : 1, 1
    end
    subsection Boundary default
      set Value = x + 2*y
    end
    subsection Goal J
      set Expression = u
      set Tolerance  = 1e-6
    end
    """

# A box with a core, which no view of the outside shows. The solution is linear, so every picture is known.
BALL_IN_BOX = """
    SetFactory("OpenCASCADE");
    Box(1) = {0, 0, 0, 3, 2, 1.5};
    Sphere(2) = {1, 1, 0.75, 0.5};
    BooleanFragments{Volume{1, 2}; Delete;}{}
    Physical Volume("<b>core") = {2};
    Physical Volume("box") = {3};
    Physical Surface("floor") = Surface In BoundingBox{-1, -1, -1, 4, 3, 0.1};
    Mesh.MeshSizeMin = 0.45;
    """
BRICK_IN_BOX = BALL_IN_BOX.replace("Sphere(2) = {1, 1, 0.75, 0.5}", "Box(2) = {0.5, 0.5, 0.5, 1, 1, 0.5}")
LINEAR = """
    subsection Mesh
      set File = model.geo
    end
    subsection Region box
      set Diffusion = 1
    end
    subsection Boundary floor
      set Value = x + 2*y
    end
    subsection Boundary default
      set Value = x + 2*y + 4*z
    end
    subsection Goal J
      set Expression = u
      set Tolerance  = 1
    end
    """
DISC_IN_PLATE = """
    SetFactory("OpenCASCADE");
    Rectangle(1) = {0, 0, 0, 3, 2};
    Disk(2) = {1, 1, 0, 0.5};
    BooleanFragments{Surface{1, 2}; Delete;}{}
    Physical Surface("<b>disc") = {2};
    Physical Surface("box") = {3};
    Physical Curve("floor") = Curve In BoundingBox{-1, -1, -1, 4, 0.1, 1};
    Mesh.MeshSizeMin = 0.45;
    """

# From a copy, since Chromium warns of a canvas that is read twice.
PIXELS = """(() => {
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  return new Uint32Array(copy.getImageData(0, 0, canvas.width, canvas.height).data.buffer);
})()"""
# The volume within the skin of each region, and how far the solution on the skins is from x + 2 y + 4 z.
SKINS = """(() => {
  const solid = new Solid(picture.surface), volumes = picture.regions.map(() => 0);
  const place = vertex => [0, 1, 2].map(d => solid.lower[d] + solid.size * solid.place(vertex)[d]);
  for (const { first, last, region } of solid.patches)
    for (let k = first; k < last; k += 3) {
      const [a, b, c] = [0, 1, 2].map(n => place(solid.corners[k + n]));
      volumes[region] += dot(a, cross(b, c)) / 6;
    }
  return { volumes, error: rangeOf(solid.values.map((u, vertex) => Math.abs(u - dot(place(vertex), [1, 2, 4])))).high };
})()"""
# The middle plane of the grid across y, seen from the front: the area of each region, and the error of the solution.
CUT = """(() => {
  const solid = new Solid(picture.surface), grid = new VolumeGrid(picture.grid, solid), pixel = 0.004;
  const index = intervalOf(grid.planes[1], 1 / solid.size), at = grid.planes[1][index];
  const camera = new Camera({ azimuth: -Math.PI / 2, elevation: 0, centre: solid.boxOf(solid.patches).centre, pixel,
                              width: 250, height: 250 });
  const image = solid.project(camera, () => SKIN, { axis: 1, at, valueAt: grid.valuesOn(1, index) });
  const place = i => [0, 1, 2].map(d =>
    solid.lower[d] + solid.size * camera.coordinate(d, i % 250, Math.floor(i / 250), image.nearness[i]));
  const errors = [...image.ids.keys()].filter(i => image.ids[i] <= CUT)
    .map(i => Math.abs(image.values[i] - dot(place(i), [1, 2, 4])));
  const areaOf = region => image.ids.filter(id => id === CUT - region).length * (pixel * solid.size) ** 2;
  return { y: solid.lower[1] + solid.size * at, error: errors.reduce((a, b) => Math.max(a, b)),
           areas: [...picture.regions.keys()].map(areaOf) };
})()"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("browser"))
    yield browser
    browser.close()


@pytest.fixture
def with_mesh(problem_file):
    def save(geometry):
        path = problem_file(LINEAR)
        (path.parent / "model.geo").write_text(geometry)
        return path
    return save


def show(browser, page, size=DESKTOP):
    """Returns its text."""
    text = page.read_text(encoding="utf-8")
    assert page.stat().st_size < 2e6
    assert not re.search(r"""(src|href)\s*=|url\(|@import""", text)
    browser.open(page, size)
    assert browser.evaluate("document.documentElement.scrollWidth") <= size[0]
    return browser.evaluate("document.body.innerText")


def is_on_first_screen(browser, selector, size):
    boxes = browser.boxes(selector)
    return boxes and all(box["left"] >= 0 and box["right"] <= size[0] and box["top"] >= 0 and box["bottom"] <= size[1]
                         and box["width"] > 0 for box in boxes)


def colour_counts(browser, selector):
    return browser.each(selector, f"canvas => new Set({PIXELS}).size")


def fingerprint(browser, selector):
    return browser.each(selector, f"canvas => {PIXELS}.reduce((hash, pixel) => (31 * hash + pixel) | 0, 0)")


def scale_ends(browser, within):
    return [float(end.strip("≤≥ ")) for end in browser.each(f"{within} .scale span")[:2]]


def labels(browser):
    """Their names, and whether they are marked as defaults. They must not cover each other."""
    boxes = browser.boxes(".label")
    assert all(a["right"] <= b["left"] or b["right"] <= a["left"] or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]
               for k, a in enumerate(boxes) for b in boxes[:k])
    found = browser.each(".label", "label => [label.firstChild.textContent, label.classList.contains('default')]")
    return {name.split(" (")[0]: is_default for name, is_default in found}


def test_the_report_has_the_answer_the_picture_the_plots_and_the_maps(hpgoal, browser):
    run = hpgoal(program="lshape", ranks=2, set={"Goal J/Tolerance": 1e-7})
    assert run.code == 0, run.stderr
    text = show(browser, run.folder / "report.html")
    assert browser.each(".answer") == run.stdout.splitlines()[-1:]
    assert is_on_first_screen(browser, ".goal, #solution canvas, #solution .scale", DESKTOP)
    assert "Tolerance 1e-07 met" in text and run.result["phases"][0]["name"] in text
    captions = browser.each("figcaption")
    assert captions[:8] == ["Solution u, with a line every 0.1", "Error of J", "Parts of the estimate of J",
                            "Effectivity for J", "Nonlinear iteration", "Mesh by polynomial degree", "Solution u",
                            "Adjoint of J"]
    assert captions[-1].startswith("Mesh at (0, 0), ×")

    lines = browser.each("g[data-name]",
                         "line => [line.dataset.name, [...line.querySelectorAll('title')].map(tip => tip.textContent)]")
    plotted = {name: [float(tip.split()[-1]) for tip in tips] for name, tips in lines}
    for line, column in [("error", "error"), ("estimate", "eta"), ("error bar", "error_bar"),
                         ("discretization", "eta_S"), ("estimate / error", "effectivity")]:
        assert plotted[line] == pytest.approx([abs(row[column]) for row in run.rows() if row[column]], rel=0.01, abs=0)
    assert len(plotted["algebraic error"]) == sum(bool(row["algebraic"]) for row in run.rows("iterations.csv"))

    colours = colour_counts(browser, "#solution canvas, #maps canvas")
    assert len(colours) == 7 and min(colours) > 10
    # u = r^(2/3) sin(2 phi/3) is largest in the corner (-1, 1).
    for within in ["#solution", "#maps"]:
        assert scale_ends(browser, within) == pytest.approx([0, 2**(1 / 3)], abs=0.02)
    browser.drag("#maps button:nth-child(2)", (0, 0))
    assert scale_ends(browser, "#maps")[1] < 0.2


def test_on_a_phone_a_plane_report_zooms_with_two_fingers_and_tells_of_the_model(hpgoal, browser, with_mesh):
    run = hpgoal(with_mesh(DISC_IN_PLATE), set={"Boundary default/Value": "x + 2*y"})
    assert run.code == 0, run.stderr
    show(browser, run.folder / "report.html", PHONE)
    assert is_on_first_screen(browser, ".goal, .warning, #solution canvas", PHONE)
    assert browser.each(".warning") == run.result["warnings"] and "<b>disc" in run.result["warnings"][0]
    # The gradient (1, 2) lets 2 out through each unit of the floor's length.
    flows = browser.each(".flows tr", "row => [...row.children].map(cell => cell.textContent)")
    assert [row[1:] for row in flows if "floor" in row[0]] == [["", "6"]]
    assert labels(browser).items() >= {"<b>disc": True, "box": False, "floor": False}.items()

    assert scale_ends(browser, "#solution") == pytest.approx([0, 7], abs=0.03)
    browser.drag("#solution canvas", (-40, 0), (40, 0))
    low, high = scale_ends(browser, "#solution")
    assert 2 < low < 3.5 < high < 5


def test_the_model_page_draws_a_circle_round_and_puts_each_name_in_its_place(hpgoal, browser, with_mesh):
    run = hpgoal(with_mesh(DISC_IN_PLATE), "--check", set={"Boundary default/Value": "x + 2*y"})
    assert run.code == 0, run.stderr
    show(browser, run.folder / "model.html")
    assert is_on_first_screen(browser, ".warning, canvas, .label, .parts", DESKTOP)
    assert browser.each("b") == ["J"] and len(labels(browser)) == len(browser.each("[data-part]")) == 4

    (circle,), (floor,) = (browser.evaluate(f"outlines[{part}]") for part in [0, 2])
    assert circle[0] == circle[-1]
    assert [math.dist([(a + b) / 2 for a, b in zip(*chord)], (1, 1)) for chord in zip(circle, circle[1:])] == \
        pytest.approx([0.5] * (len(circle) - 1), abs=1e-3)
    assert sum(sorted(floor), []) == pytest.approx([0, 0, 3, 0], abs=1e-6)
    disc, _, below, _ = browser.boxes(".label")
    canvas = browser.boxes("canvas")[0]
    assert disc["right"] < canvas["x"] + canvas["width"] / 2 and below["top"] > canvas["y"] + 0.8 * canvas["height"]

    browser.drag("[data-part='2']", (0, 0))
    assert labels(browser) == {"floor": False}


@pytest.mark.parametrize("cells, ranks, size", [("tetrahedra", 1, DESKTOP), ("hexahedra", 2, PHONE)])
def test_a_solid_can_be_turned_and_cut_and_shows_its_inner_region(hpgoal, browser, with_mesh, cells, ranks, size):
    is_ball = cells == "tetrahedra"
    run = hpgoal(with_mesh(BALL_IN_BOX if is_ball else BRICK_IN_BOX), ranks=ranks,
                 set={"Method/Cells": cells, "Method/Degree": 2 if is_ball else 1, "Method/Maximum levels": 1})
    assert run.result["levels"] == 1, run.stderr
    show(browser, run.folder / "report.html", size)
    assert is_on_first_screen(browser, ".goal, #solution canvas", size)
    assert colour_counts(browser, "#solution canvas")[0] > 200
    assert scale_ends(browser, "#solution") == pytest.approx([0, 13], abs=0.02)

    skins, cut = browser.evaluate(SKINS), browser.evaluate(CUT)
    disc = math.pi * (0.25 - (cut["y"] - 1)**2)
    volume, area, reach = (math.pi / 6, disc, 21**0.5 / 2) if is_ball else (0.5, 0.5, 2.5)
    regions = browser.evaluate("picture.regions")
    assert dict(zip(regions, skins["volumes"])) == pytest.approx({"<b>core": volume, "box": 9 - volume}, abs=0.01)
    assert dict(zip(regions, cut["areas"])) == pytest.approx({"<b>core": area, "box": 4.5 - area}, abs=0.05)
    assert skins["error"] < 0.01 and cut["error"] < 0.03

    seen = [fingerprint(browser, "#solution canvas")]
    for act in [lambda: browser.drag("#solution canvas", (60, 30)),
                lambda: browser.choose("#solution [aria-label=Cut]", "Cut at y"),
                lambda: browser.choose("#solution [aria-label=Region]", "<b>core")]:
        act()
        assert (now := fingerprint(browser, "#solution canvas")) not in seen
        seen.append(now)
    assert scale_ends(browser, "#solution") == pytest.approx([6 - reach, 6 + reach], abs=0.05)

    show(browser, run.folder / "model.html", size)
    assert is_on_first_screen(browser, ".warning, canvas", size)
    assert labels(browser).items() >= {"<b>core": True, "box": False, "floor": False}.items()
    before = fingerprint(browser, "canvas")
    browser.drag("canvas", (60, 30))
    assert fingerprint(browser, "canvas") != before
    browser.drag("[data-part='0']", (0, 0))
    assert labels(browser) == {"<b>core": True} and browser.each("b") == ["J"]


def test_a_name_stays_text(hpgoal, browser, problem_file):
    name = '<script>console.error("run")</script> & {title}'
    run = hpgoal(problem_file(SQUARE.replace("Goal J", f"Goal {name}"), name="<b>.prm"))
    assert run.code == 0, run.stderr
    text = show(browser, run.folder / "report.html", PHONE)
    assert browser.each(".answer")[0].startswith(f"{name} = 1.5") and f"Adjoint of {name}" in text
    assert "<b>" in text and len(browser.each("script")) == 4
    assert list(run.result["goals"]) == [run.rows()[0]["goal"]] == [name]


def test_a_run_without_a_level_has_a_report_that_says_why(hpgoal, browser, problem_file):
    run = hpgoal(problem_file(SQUARE), set={"Equation/Reaction": "sqrt(-1 - u^2)"})
    assert run.code == 3, run.stderr
    assert run.result["reason"] in show(browser, run.folder / "report.html")
    assert browser.each(".answer") == ["J has no value"]


def test_a_large_mesh_gives_a_small_report(hpgoal, browser, problem_file):
    # With five adjoints to show, fewer cells count as large.
    more_goals = "".join(f"subsection Goal x{n}\nset Expression = x^{n}*u\nset Tolerance = 1\nend\n" for n in range(4))
    run = hpgoal(problem_file(SQUARE + more_goals), set={
        "Mesh/Box": "0, 0 : 2, 1", "Mesh/Initial refinement": 4, "Method/Adaptation": "h-HG", "Method/Degree": 1,
        "Method/Maximum levels": 1})
    assert run.rows()[-1]["cells"] > 8000
    assert "too large to show whole" in show(browser, run.folder / "report.html")
    assert scale_ends(browser, "#solution") == pytest.approx([0, 4], abs=0.05)


def test_the_report_of_a_sweep_is_legible_on_a_phone(hpgoal, browser, problem_file):
    run = hpgoal(problem_file("set Definitions = k = 1" + SQUARE.replace("2*y", "k*y") +
                              "subsection Sweep k\nset Values = 1; 2; 3\nend\n"))
    assert run.code == 0, run.stderr
    show(browser, run.folder / "report.html", PHONE)
    assert is_on_first_screen(browser, ".goal, svg, svg text", PHONE)
    assert min(box["height"] for box in browser.boxes("svg text")) >= 11
