"""What magnetostatics shows and refuses. Its values are checked in cases/magnetics."""
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from browser import Browser
from vtk_files import point_field, read_last_step

CASES = Path(__file__).parent / "cases" / "magnetics"
MU0 = 4e-7 * np.pi


def test_the_files_show_b_h_and_the_field_lines_of_a_sphere(hpgoal, tmp_path):
    run = hpgoal(CASES / "magnetized_sphere.prm")
    grid = read_last_step(run.folder)
    x, y, _ = np.array([grid.GetPoint(n) for n in range(grid.GetNumberOfPoints())]).T
    inside, b = np.hypot(x, y) < 0.0099, 2 * 1.2 / 3.05
    assert (x[inside] == 0).any()
    assert np.allclose(point_field(grid, "B")[inside], [0, b, 0], atol=1e-3)
    assert np.allclose(MU0 * point_field(grid, "H")[inside], [0, -b / 2, 0], atol=1e-3)
    assert np.allclose(point_field(grid, "flux_function")[inside], np.pi * x[inside] ** 2 * b, atol=1e-8)
    with closing(Browser(tmp_path)) as browser:
        browser.open(run.folder / "report.html")
        captions = browser.each("figcaption")
    assert {"Flux density |B| in T, with field lines", "Field strength |H| in A/m"} <= set(captions)


@pytest.mark.parametrize("space", ["continuous", "discontinuous"])
def test_the_words_of_magnetics_hold_in_each_material(hpgoal, problem_file, space):
    # A = 0.35 r between two planes: B = 0.7 along the axis. Definitions may shadow mu, and goals may be named B.
    path = problem_file("""
        set Physics     = magnetostatics
        set Definitions = mu = 4; field = mu0*Hy
        subsection Mesh
          set Box         = 0, 0 : 1, 1
          set Coordinates = axisymmetric
        end
        subsection Equation
          set Relative permeability = 9; mu
          set Fill factor           = 0.5
          set Remanence             = 0; 0.4
        end
        subsection Boundary right
          set Value = 0.35*x
        end
        subsection Goal B
          set Expression = B
          set Take       = mean
        end
        subsection Goal twice
          set Formula   = 2*B
          set Tolerance = 1e-9
        end
        subsection Goal strength
          set Expression = field
          set At         = 0.3, 0.4
          set Tolerance  = 1e-9
        end
        subsection Goal slope
          set Expression = ux
          set At         = 0, 0.5
          set Tolerance  = 1e-9
        end
        subsection Goal stored
          set Quantity           = energy
          set Relative tolerance = 1e-9
        end
        """)
    run = hpgoal(path, set={"Method/Space": space})
    assert run.code == 0, run.stderr
    strength = (0.7 - 0.2) / 2.5
    expected = {"twice": 1.4, "strength": strength, "slope": 0.35, "stored": np.pi * 2.5 * strength ** 2 / (2 * MU0)}
    assert {name: run.goal(name)["value"] for name in expected} == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("case, changes, words", [
    ("laminated_core", {"Physics": "diffusion", "Goal induction/Expression": "u"}, "Physics = magnetostatics"),
    ("laminated_core", {"Region core/Diffusion": 5}, "Relative permeability"),
    ("laminated_core", {"Region core/Fill factor": 95}, "at most 1"),
    ("laminated_core", {"Region core/Relative permeability": -1}, "positive"),
    ("laminated_core", {"Region core/Relative permeability": "1 + 99/(1 + B^2)"}, "does not depend on B"),
    ("laminated_core", {"Region core/Relative permeability": ""}, "material of the sheets"),
    ("laminated_core", {"Goal in_core/Expression": "B"}, "Remove one"),
    ("saturated_core", {"Region core/Remanence": "0; 1"}, "recoil"),
    ("saturated_core", {"Goal linkage/Coil": "second"}, "The coils are: primary"),
    ("saturated_core", {"Coil primary/Return regions": "bar"}, "both"),
    ("two_conductors", {"Goal push_x/In": ""}, "what the force acts on"),
    ("coaxial_coils", {"Goal on_upper/Quantity": "torque"}, "0 by symmetry"),
    ("magnet_torque", {"Equation/Relative permeability": 500, "Region magnet/Relative permeability": 5}, "needs air"),
    ("halbach_sector", {"Goal in_bore/Quantity": "force x", "Goal in_bore/In": "ring"}, "a boundary that would take"),
])
def test_a_mistake_is_named(hpgoal, case, changes, words):
    run = hpgoal(CASES / f"{case}.prm", "--check", set=changes)
    assert run.code == 2 and words in run.stderr, run.stderr


def test_a_body_that_touches_other_iron_is_refused_with_the_place(hpgoal, root):
    run = hpgoal(root / "prm/examples/motor.prm", "--check", set={"Goal pole/In": "magnet"})
    assert run.code == 2 and "touches another part that is not air" in run.stderr and "at (0.0" in run.stderr
