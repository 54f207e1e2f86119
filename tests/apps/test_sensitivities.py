"""Derivatives of goals by definitions. They are compared with those of exact solutions, where there is one."""
import math
from inspect import signature
from math import cos, exp, log, pi, sin, sqrt
from pathlib import Path

import pytest
from femm_models import MU0, Model, section

DATA = Path(__file__).parent / "studies"
EXAMPLES = Path(__file__).parents[2] / "prm" / "examples"
SQUARE = section("Mesh", Box="0, 0 : 1, 1")
GROUNDED = section("Boundary left, right", Value=0)
ENDS = section("Boundary left", Value=0) + section("Boundary right", Value=1)
MAGNETIC = "set Physics = magnetostatics\n"
# A derivative has no error bar. These tests let it miss by so many tolerances of its goal.
SLACK = 20

DISCONTINUOUS = {"set": {"Method/Space": "discontinuous"}}


def drawing(name, definitions, **keys):
    return section("Mesh", File=DATA / name, Definitions=definitions, **keys)


def goal(exact, **keys):
    """The arguments of the function `exact` are named after definitions."""
    return exact, keys


def value_at(exact, values):
    return exact(*(values[name] for name in signature(exact).parameters))


def slope_at(exact, values, name, size):
    step = 1e-4 * size
    near, far = (value_at(exact, {**values, name: values[name] + k * step})
                 - value_at(exact, {**values, name: values[name] - k * step}) for k in (1, 2))
    return (8 * near - far) / (12 * step)


class Case:
    """Every goal is differentiated by every definition. `sizes` has the natural size of those that are near 0."""

    def __init__(self, values, sections, tolerance=1e-8, sizes=None, derived="", **goals):
        self.values, self.tolerance, self.sizes, self.goals = values, tolerance, sizes or {}, goals
        self.text = "set Definitions = " + "".join(f"{name} = {value}; " for name, value in values.items())
        self.text += derived + "\n" + sections
        for name, (_, keys) in goals.items():
            self.text += section(f"Goal {name}", Relative_tolerance=tolerance, Sensitivities=", ".join(values), **keys)

    def check(self, goals, may_refuse=False, **changed):
        values, missed = {**self.values, **changed}, []
        for name, (exact, _) in self.goals.items():
            value = value_at(exact, values)
            assert abs(goals[name]["value"] - value) <= goals[name]["error_bar"] + 1e-12 * abs(value), name
            for by in values:
                size = self.sizes.get(by, abs(values[by]) or 1)
                slope, found = slope_at(exact, values, by, size), goals[name]["sensitivities"][by]
                assert found["error_bar"] is None
                if found["value"] is None and may_refuse:
                    continue
                error = abs(found["value"] - slope) / max(abs(slope), abs(value) / size) / self.tolerance
                if error > SLACK:
                    missed.append(f"d{name}/d{by} is {found['value']}, not {slope}")
        assert not missed, "\n".join(missed)


@pytest.fixture
def check(hpgoal, problem_file):
    def solve_and_check(case, may_refuse=False, timeout=60, **options):
        """With `may_refuse`, a run may also exit 3 and give no derivative."""
        run = hpgoal(problem_file(case.text), timeout=timeout, **options)
        refuses = may_refuse and run.code == 3 and "derivative" in run.stderr
        assert run.code == 0 or refuses, run.stderr
        case.check(run.result["goals"], refuses)
        return run
    return solve_and_check


def check_recorded(run, within, **slopes):
    """For central differences of separate runs, where no exact solution is known."""
    assert run.code == 0, run.stderr
    for name, by in slopes.items():
        found = {key: slope["value"] for key, slope in run.goal(name)["sensitivities"].items()}
        assert found == pytest.approx(by, rel=within), name


# Data

def rod(x, k, q, wall, h, L):
    """-k u'' = q, with u = wall at 0 and a film at L."""
    return wall + (rod_flux(k, q, wall, h, L) * x - q * x * x / 2) / k


def rod_flux(k, q, wall, h, L):
    return k * (q * L + h * q * L * L / (2 * k) - h * wall) / (k + h * L)


ROD = Case(
    dict(k=2, q=30, wall=0, h=3, L=1.5, w=0.4, depth=0.3, p=0.37, c=1.7),
    section("Mesh", Box="0, 0 : L, w", Depth="depth") + section("Equation", Diffusion="k", Source="q")
    + section("Boundary left", Value="wall") + section("Boundary right", Flux="-loss"), derived="loss = h*u",
    probe=goal(lambda p, c, k, q, wall, h, L: rod(p, k, q, wall, h, L) ** c, Expression="u^c", At="p, 0.1"),
    tip=goal(lambda k, q, wall, h, L: rod(L, k, q, wall, h, L), Expression="u", At="L, w"),
    slope=goal(lambda k, q, wall, h, L: (rod_flux(k, q, wall, h, L) - q * L / 2) / k, Expression="ux", At="L/2, w/2"),
    heat=goal(lambda k, q, wall, h, L, w, depth: -w * depth * rod_flux(k, q, wall, h, L), Expression="flux", On="left"),
    mean=goal(lambda k, q, wall, h, L: wall + rod_flux(k, q, wall, h, L) * L / (2 * k) - q * L * L / (6 * k),
              Expression="u", Take="mean"),
    peak=goal(lambda k, q, wall, h, L: wall + rod_flux(k, q, wall, h, L) ** 2 / (2 * k * q),
              Expression="u", Take="maximum"),
    steepest=goal(lambda k, q, wall, h, L: rod_flux(k, q, wall, h, L) / k, Expression="s", Take="maximum"),
    ratio=goal(lambda k, q, wall, h, L, w, depth, c: -c * rod_flux(k, q, wall, h, L) / (2 * k * q * w * depth),
               Formula="c*(peak - wall)/heat"))


def test_data_box_and_depth_for_every_kind_of_goal(check):
    check(ROD, **DISCONTINUOUS)


def test_a_nonlinear_law_and_the_argument_of_a_table(check, tmp_path):
    (tmp_path / "k.csv").write_text("0,1\n1,2\n5,4\n")

    def kirchhoff(t):
        return t + t * t / 2 if t < 1 else 1.5 + 2 * (t - 1) + (t - 1) ** 2 / 4

    check(Case(dict(a=1.3, shift=0.2, wall=2, T=1.5),
               SQUARE + section("Table k", File=tmp_path / "k.csv")
               + section("Equation", Diffusion="k(T)*k(a*u + shift)")
               + section("Boundary left", Value=0) + section("Boundary right", Value="wall"), 1e-6,
               heat=goal(lambda a, shift, wall, T: (1.5 + T / 2) * (kirchhoff(a * wall + shift) - kirchhoff(shift)) / a,
                         Expression="flux", On="right")))


@pytest.mark.parametrize("edge, method", [(0.37, DISCONTINUOUS), (0.5, {})], ids=["inside cells", "on a mesh line"])
def test_the_edge_of_a_source_and_of_a_goal(check, edge, method):
    check(Case(dict(a=edge, b=0.75), SQUARE + section("Equation", Source="if(x < a, 1, 0)") + GROUNDED, 1e-6,
               total=goal(lambda a: a * a / 4 - a ** 3 / 6, Expression="u"),
               heat=goal(lambda a: -a * a / 2, Expression="flux", On="right"),
               part=goal(lambda a, b: a * a * (1 - b) ** 2 / 4, Expression="if(x > b, u, 0)"),
               rim=goal(lambda a, b: a * a * (1 - b) ** 2 / 4, Expression="if(x > b, u, 0)", On="top")),
          **method)


@pytest.mark.parametrize("radius, may_refuse", [(0.21, False), (0.25, True)], ids=["anywhere", "touching mesh lines"])
def test_the_radius_and_the_centre_of_a_round_source(check, radius, may_refuse):
    check(Case(dict(r=radius, p=0.5),
               SQUARE + section("Equation", Source="if(hypot(x - p, y - 0.5) < r, 1, 0)") + GROUNDED, 1e-5,
               heat=goal(lambda r, p: -pi * r * r * p, Expression="flux", On="right")), may_refuse)


def test_the_ends_of_a_heated_stretch_inside_a_face_and_on_a_vertex(check):
    check(Case(dict(a=0.17, b=0.5), SQUARE + section("Boundary top", Flux="if(a < x < b, 1, 0)") + GROUNDED, 1e-6,
               heat=goal(lambda a, b: (a * a - b * b) / 2, Expression="flux", On="right")))


@pytest.mark.parametrize("law, exact", [
    (dict(Diffusion="if(x < a, 1, 5)"), lambda a: 1 / (a + (1 - a) / 5)),
    (dict(Reaction="if(x > a, u, 0)"),
     lambda a: (a * math.sinh(1 - a) + math.cosh(1 - a)) / (a * math.cosh(1 - a) + math.sinh(1 - a))),
], ids=["diffusion", "reaction"])
def test_a_moving_jump_of_a_law_is_right_or_refused(check, law, exact):
    check(Case(dict(a=0.37), SQUARE + section("Equation", **law) + ENDS, 1e-6,
               heat=goal(exact, Expression="flux", On="right")), may_refuse=True)


def test_a_jump_that_stays_while_the_box_grows_is_right_or_refused(check):
    check(Case(dict(L=1), section("Mesh", Box="0, 0 : L, 1") + section("Equation", Diffusion="if(x < 0.37, 1, 5)")
               + ENDS, heat=goal(lambda L: 1 / (0.37 + (L - 0.37) / 5), Expression="flux", On="right")),
          may_refuse=True)


def test_a_jump_of_the_diffusion_at_a_value_of_u_is_right_or_refused(check):
    check(Case(dict(melt=0.4), SQUARE + section("Equation", Diffusion="if(u < melt, 1, 2)")
               + ENDS, 1e-6,
               heat=goal(lambda melt: 2 - melt, Expression="flux", On="right")), may_refuse=True)


def test_a_threshold_of_u_in_a_goal(check):
    check(Case(dict(limit=0.08, q=1, low=-0.4, unit=2),
               section("Mesh", Box="low, 0 : 0.1, 1", Scale="unit") + section("Equation", Source="q") + GROUNDED, 1e-6,
               hot=goal(lambda limit, q, low, unit: unit * sqrt((unit * (0.1 - low)) ** 2 - 8 * limit / q),
                        Expression="if(u > limit, 1, 0)")))


# What a difference quotient or a mesh that suits only the goal can get wrong

def test_a_definition_that_is_nearly_zero(check):
    check(Case(dict(wall=1e-12, p=1e-9), section("Mesh", Box="-0.3, 0 : 0.7, 1") + section("Equation", Source=100)
               + section("Boundary left, right", Value="20 + wall"), sizes=dict(wall=1, p=1),
               probe=goal(lambda wall, p: 20 + wall + 50 * (p + 0.3) * (0.7 - p), Expression="u", At="p, 0.4")),
          may_refuse=True)


def test_a_definition_that_is_zero_in_a_model_of_micrometres(check):
    check(Case(dict(shift=0), section("Mesh", Box="0, 0 : 1e-5, 1e-5") + GROUNDED
               + section("Equation", Source="1e10*exp((x - shift)/1e-5)"), sizes=dict(shift=1e-5),
               heat=goal(lambda shift: -exp(-shift / 1e-5), Expression="flux", On="right")), may_refuse=True)


def test_a_definition_that_is_large_against_the_scale_on_which_it_acts(check):
    check(Case(dict(p=1000.4), section("Mesh", Box="1000, 0 : 1001, 1") + GROUNDED + section("Equation", Source=1),
               1e-6, sizes=dict(p=0.1),
               wave=goal(lambda p: sin(30 * (p - 1000)) / 12, Expression="u*sin(30*(p - 1000))")), may_refuse=True)


def test_a_source_that_is_switched_off(check):
    """The solution is linear, so the first mesh meets the goal. It must also resolve what the source would do."""
    check(Case(dict(q=0), SQUARE + section("Equation", Source="q*exp(-((x - 0.3)^2 + (y - 0.4)^2)/0.01^2)/0.01^2")
               + ENDS,
               heat=goal(lambda q: 1 - 0.3 * pi * q, Expression="flux", On="right")), may_refuse=True)


def test_there_is_no_derivative_where_the_goal_jumps(hpgoal, problem_file):
    case = Case(dict(n=2, k=1), SQUARE + section("Equation", Source="floor(n)", Diffusion="k") + GROUNDED,
                J=goal(None, Expression="u"))
    run = hpgoal(problem_file(case.text))
    assert (run.code, run.goal()["sensitivities"]["n"]["value"]) == (3, None)
    assert run.goal()["sensitivities"]["k"]["value"] == pytest.approx(-run.goal()["value"])


def test_a_derivative_that_cannot_be_taken_leaves_the_others(hpgoal, problem_file):
    case = Case(dict(a=0, k=2), SQUARE + section("Equation", Source="1 + sqrt(a)", Diffusion="k") + GROUNDED,
                J=goal(None, Expression="u"))
    run = hpgoal(problem_file(case.text))
    assert run.code == 3 and "no derivative by a" in run.stderr and not run.result["converged"]
    assert run.goal()["sensitivities"]["a"] == {"value": None, "error_bar": None}
    assert run.goal()["sensitivities"]["k"]["value"] == pytest.approx(-1 / 48)


# Shapes

def charge(a, m, b, k, g):
    return 2 * pi / (log(m / a) / k + log(b / m) + 1 / (g * m))


LAYERS = Case(
    dict(a=1.1, m=2.2, b=3.5, k=3, g=2),
    drawing("layers.geo", "a, m, b") + section("Region inner", Diffusion="k") + section("Boundary core", Value=1)
    + section("Boundary joint", Conductance="g") + section("Boundary shield", Value=0), 1e-6,
    charge=goal(charge, Expression="flux", On="core"),
    field=goal(lambda a, m, b, k, g: charge(a, m, b, k, g) / (2 * pi * k * a), Expression="s", On="core", Take="mean"),
    probe=goal(lambda a, m, b, k, g: charge(a, m, b, k, g) * log(b / 3) / (2 * pi), Expression="u", At="1.8, 2.4"),
    area=goal(lambda a, m: pi * (m * m - a * a), Expression=1, In="inner"))


def test_circles_an_interface_and_a_contact_in_a_remeshed_sweep_that_three_ranks_share(hpgoal, problem_file):
    run = hpgoal(problem_file(LAYERS.text + section("Sweep k", Values="1; 5")), "--define", "m=1.8", ranks=3,
                 set={"Method/Adaptation": "hp-AMA", "Method/Ranks per point": 2})
    assert run.code == 0, run.stderr
    assert len(list(run.folder.glob("journal/*"))) == 1
    for point in run.result["sweep"]:
        LAYERS.check(point["goals"], m=1.8, **point["definitions"])


def test_the_highest_field_where_it_is_the_same_all_around(check):
    check(Case(dict(a=1.1, b=3.5), drawing("layers.geo", "a, b") + section("Boundary core", Value=1)
               + section("Boundary shield", Value=0), 1e-6,
               probe=goal(lambda a, b: 1 / (a * log(b / a)), Expression="s", At="0.6*a, 0.8*a"),
               field=goal(lambda a, b: 1 / (a * log(b / a)), Expression="s", Take="maximum")))


def test_arcs_of_a_body_of_revolution_in_millimetres(check):
    check(Case(dict(a=1.2, b=2.5, angle=2, unit=0.001),
               drawing("sector.geo", "a, b, angle", Coordinates="axisymmetric", Scale="unit")
               + section("Boundary inner", Value=1) + section("Boundary outer", Value=0), 1e-7,
               charge=goal(lambda a, b, angle, unit: 2 * pi * unit * (1 - cos(angle)) * a * b / (b - a),
                           Expression="flux", On="inner")))


def test_the_angle_and_the_radii_of_a_periodic_sector(check):
    check(Case(dict(a=1.2, b=2.5, angle=1), drawing("sector.geo", "a, b, angle")
               + section("Boundary first", Periodic_with="second") + section("Boundary outer", Value=0)
               + section("Boundary inner", Value="1 + sin(2*pi*atan2(x, -y)/angle)"), 1e-7,
               energy=goal(lambda a, b, angle: angle / log(b / a) + pi / math.tanh(2 * pi / angle * log(b / a)),
                           Expression="s^2")))


def test_an_inner_corner_the_end_of_an_electrode_and_a_spline(hpgoal, problem_file):
    case = Case(dict(c=1.1, e=0.6, bulge=0.3), drawing("notch.geo", "c, e, bulge")
                + section("Boundary electrode", Value=1) + section("Boundary top", Value=0), 1e-5,
                J=goal(None, Expression="flux", On="top"))
    check_recorded(hpgoal(problem_file(case.text)), 1e-4, J=dict(c=-0.275602, e=-0.234847, bulge=-0.185758))


def test_tetrahedra_with_flat_faces(check):
    check(Case(dict(L=2.5, m=0.9, w=0.7, k=4), drawing("bar.geo", "L, m, w") + section("Region far", Diffusion="k")
               + section("Boundary start", Value=0) + section("Boundary finish", Value=1), 1e-6,
               heat=goal(lambda L, m, w, k: w / (m + (L - m) / k), Expression="flux", On="finish"),
               probe=goal(lambda L, m, k: 0.5 / (m + (L - m) / k), Expression="u", At="0.5, 0.3, 0.4")))


def test_tetrahedra_with_curved_faces(check):
    check(Case(dict(a=1.2, b=2), drawing("shell.geo", "a, b") + section("Boundary inner", Value=1)
               + section("Boundary outer", Value=0), 1e-4,
               charge=goal(lambda a, b: pi / 2 * a * b / (b - a), Expression="flux", On="inner")))


@pytest.mark.parametrize("kernel", ["Built-in", "OpenCASCADE"])
def test_extruded_hexahedra(check, tmp_path, kernel):
    (tmp_path / "pipe.geo").write_text(f'SetFactory("{kernel}");\n' + (DATA / "pipe.geo").read_text())
    check(Case(dict(a=1.2, b=2, h=0.7), drawing(tmp_path / "pipe.geo", "a, b, h") + section("Boundary inner", Value=1)
               + section("Boundary outer", Value=0), 1e-6,
               charge=goal(lambda a, b, h: pi / 2 * h / log(b / a), Expression="flux", On="inner")), timeout=10)


# Magnetostatics

def test_the_force_and_the_linkage_of_two_wires(check):
    check(Case(dict(a=0.4, d=0.9, R=3, amps=5, N=7, depth=0.3, pivot=0.5),
               MAGNETIC + drawing("wires.geo", "a, d, R", Depth="depth") + section("Boundary default", Open="true")
               + section("Coil loop", Regions="go", Return_regions="back", Turns="N", Current="amps"), 1e-6,
               push=goal(lambda d, amps, N, depth: depth * MU0 * (N * amps) ** 2 / (4 * pi * d),
                         Quantity="force x", In="go"),
               turn=goal(lambda d, amps, N, depth, pivot: pivot * depth * MU0 * (N * amps) ** 2 / (4 * pi * d),
                         Quantity="torque", In="go", About="0, pivot"),
               linkage=goal(lambda a, d, amps, N, depth: depth * MU0 * N * N * amps / pi * (log(2 * d / a) + 0.25),
                            Quantity="flux linkage", Coil="loop")))


def test_the_torque_on_a_magnet(check):
    def torque(a, Br, B0, angle, mur):
        image = (a / 3) ** 2
        return -pi * a * a * Br * B0 * sin(angle) / MU0 * 2 / (mur + 1 + (mur - 1) * image)

    check(Case(dict(a=1, Br=1.2, B0=0.3, angle=0.7, mur=1.1),
               MAGNETIC + drawing("rotor.geo", "a") + section("Boundary default", Value="B0*y")
               + section("Region magnet", Remanence="Br*cos(angle); Br*sin(angle)", Relative_permeability="mur"), 1e-6,
               turn=goal(torque, Quantity="torque", In="magnet")))


def test_the_current_and_the_turns_of_a_femm_circuit(hpgoal, tmp_path):
    model = Model(".fem")
    model.circle(0, 1)
    model.circle(0, 3, model.fixed("rim"))
    model.label(0, model.material("air"), circuit=model.circuit("drive", 2), turns=5)
    model.label(2, 1)
    case = Case(dict(amps=3, N=10), section("Coil drive", Current="amps", Turns="N"), 1e-6,
                linkage=goal(lambda amps, N: MU0 * N * N * amps / (2 * pi) * (log(3) + 0.25),
                             Quantity="flux linkage", Coil="drive"))
    run = hpgoal(model.save(tmp_path, case.text))
    assert run.code == 0, run.stderr
    case.check(run.result["goals"])


def test_the_gap_and_the_current_of_a_saturated_actuator(hpgoal, problem_file):
    case = Case(dict(gap=2, I=3),
                MAGNETIC + drawing(EXAMPLES / "actuator.geo", "gap", Scale=0.001, Coordinates="axisymmetric")
                + section("Region pot, plunger", BH_table=EXAMPLES / "electrical_steel.csv")
                + section("Coil drive", Regions="winding", Turns=600, Current="I")
                + section("Boundary default", Open="true"), 1e-2,
                pull=goal(None, Quantity="force y", In="plunger"),
                linkage=goal(None, Quantity="flux linkage", Coil="drive"))
    check_recorded(hpgoal(problem_file(case.text)), 1e-2,
                   pull=dict(gap=28.28, I=-21.05), linkage=dict(gap=-0.02105, I=0.02353))


def test_the_angle_of_a_rotor(hpgoal, problem_file):
    case = Case(dict(angle=6), MAGNETIC + drawing(EXAMPLES / "motor.geo", "angle", Scale=0.001)
                + section("Region rotor, stator", Relative_permeability=500)
                + section("Region magnet", Remanence="1.2*x/hypot(x, y); 1.2*y/hypot(x, y)")
                + section("Coil C", Regions="slot C", Turns=40, Current=-8)
                + section("Boundary first", Antiperiodic_with="second") + section("Boundary default", Value=0), 1e-2,
                linkage=goal(None, Quantity="flux linkage", Coil="C"))
    check_recorded(hpgoal(problem_file(case.text)), 1e-2, linkage=dict(angle=-0.014242))


# With other features

def test_a_resumed_run_gives_them(hpgoal, problem_file):
    path = problem_file(ROD.text)
    first = hpgoal(path, set={"Method/Maximum levels": 1})
    assert first.code == 3
    for _ in ("unfinished", "finished"):
        run = hpgoal(path, "--resume", output=first.folder)
        assert run.code == 0, run.stderr
        ROD.check(run.result["goals"])
