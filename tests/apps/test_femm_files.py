"""FEMM's files as people save them, problem files that build on them, and the models that are refused."""
import re

import pytest
from femm_models import EPS0, MU0, Model, check, goal, section


def slot(coil="coil", winding="copper", core="iron", wall="wall", **header):
    """A winding of 50 turns at 2 A beside a block of iron."""
    model = Model(".fem", **{"LengthUnits": "millimeters", "Depth": 20, **header})
    model.box(0, 3 + 4j)
    model.box(3, 5 + 4j, right=model.fixed(wall))
    model.label(1 + 1j, model.material(winding, Mu_x=1, Mu_y=1), 1, model.circuit(coil, 2), turns=50)
    model.label(4 + 1j, model.material(core, Mu_x=100, Mu_y=100), 2)
    return model


def linkage(current=2, turns=50, permeability=100, depth=0.02):
    return MU0 * depth * turns**2 * current * (1 + 2 * permeability) / 4


# At 2 A the two have the same value.
GOALS = ["energy", "linkage_coil"]


def plate(ending, lid="lid", base="base", layers=("lower", "upper"), **header):
    """Two layers, of the relative permittivities or the conductivities 2 and 6, between the values 300 and 400."""
    model = Model(ending, **{"LengthUnits": "millimeters", "Depth": 20, **header})
    model.segment(2j, 5 + 2j, conductor=model.conductor(lid, 400))
    model.box(0, 5 + 1j, bottom=model.fixed(base, 300))
    model.box(1j, 5 + 2j)
    for k, value in enumerate((2, 6)):
        keys = {"ex": value, "ey": value} if ending == ".fee" else {"Kx": value, "Ky": value}
        model.label(1 + 0.5j + 1j * k, model.material(layers[k], **keys), k + 1)
    return model


@pytest.fixture
def solve(hpgoal, tmp_path):
    def run(model, sections=None, *arguments, name="model.fem", **options):
        if isinstance(model, Model):
            return hpgoal(model.save(tmp_path, sections), *arguments, timeout=40, **options)
        (tmp_path / name).write_bytes(model.encode() if isinstance(model, str) else model)
        return hpgoal(tmp_path / name, *arguments, timeout=40, **options)
    return run


# Files

def test_a_results_file_from_windows(solve):
    text = slot(coil="Spüle", LengthUnits="Microns", ProblemType="PLANAR", Precision="1e-008", PrevSoln='""',
                PrevType=2, Comment=r'"Größe: 5 µm\n[Frequency] = 50"', Novelty="yes").text()
    text = re.sub(r"^ *(\[\w+\]|<\w+>)", lambda key: key[0].upper(), text, flags=re.M).replace("\t", "  ")
    text += "[Solution]\n2\n0\t0\t1.5e-005\t0\n5\t4\t0\t-1\n[Frequency] = 50\n"
    run = solve(text.replace("\n", "\r\n").encode("latin-1"), name="Spule 1.FEM")
    check(run, dict.fromkeys(["energy", "linkage_Spüle"], linkage(depth=20e-6)))


def test_an_old_file_has_inches_a_depth_of_one_metre_and_single_turns(solve):
    model = slot(Format="3.0")
    model.header = {"Format": "3.0", "Frequency": 0}
    model.labels = [row[:7] for row in model.labels]
    model.segments = [row[:4] for row in model.segments]
    model.nodes = {place: row[:2] for place, row in model.nodes.items()}
    check(solve(model.text().replace("[NumHoles] = 0\n", "")), dict.fromkeys(GOALS, linkage(turns=1, depth=1)))


def test_unused_entries_may_be_nonsense(solve):
    model = slot(LengthUnits="mils")
    model.material("one row", [(1, 1)], Mu_x=-1, LamType=77, LamFill=0)
    model.material("falls", [(0, 0), (2, 5), (1, 9)], H_c="1.#INF", Sigma="-1.#IND")
    for kind in 3, 6, 99:
        model.boundary("odd", kind, c0="nan")
    model.circuit("old", "1.#QNAN", 5, VoltGradient_re=3)
    model.point_property("source", I_re=5)
    model.label(-9, 0, direction="no formula (")
    check(solve(model), {**dict.fromkeys(GOALS, linkage(depth=20 * 25.4e-6)), "linkage_old": 0})


def test_names_may_repeat(solve):
    model = slot(winding="same", core="same", wall="same")
    model.circuit("coil", 9)
    model.box(10, 13 + 4j, left=model.fixed("same", 7))
    model.label(11 + 1j, 1, circuit=model.circuit("coil", 2), turns=10)
    run, extra = solve(model), linkage(turns=10, permeability=0)
    assert run.code == 0, run.stderr
    names = list(run.result["goals"])
    assert len(names) == 4
    last = max(names, key=lambda name: (len(name), name))
    check(run, {"energy": linkage() + extra, "linkage_coil": linkage(), last: extra + 70 * 0.02})


def test_odd_names_reach_the_results_and_the_rerun(solve, hpgoal):
    name = '<b>A+</b>, "x"=1 #2 & \\'
    run = solve(slot(coil=name, winding='18" wire, <i>', core="", wall="A=0, far"))
    exact = {"energy": linkage(), "linkage_" + name.replace(" ", "_"): linkage()}
    check(run, exact)
    assert {row["goal"] for row in run.rows()} == set(exact)
    assert not any("<b>A+" in page.read_text() for page in run.folder.glob("*.html"))
    check(hpgoal(run.folder / "parameters.prm"), exact)


@pytest.mark.parametrize("names", [{"layers": ("label 2", "label 1"), "base": "edge 1", "lid": "edge 2"},
                                   {"layers": ("2", "1"), "base": "2", "lid": "1"}], ids=["own", "numbers"])
def test_names_that_look_like_those_hpgoal_gives(solve, names):
    """Here the goal must follow the name of the material, and not the place of a label in its list."""
    run = solve(plate(".feh", **names), goal("lower", Expression="u", Take="mean", In=f'"{names["layers"][0]}"')
                + goal("lid", Expression="flux", On=f'"{names["lid"]}"'))
    check(run, {"lower": 337.5, "lid": 15})


# Problem files

def test_sections_change_only_what_they_set(solve, hpgoal):
    model = slot(coil="Phase A", core="M-19, annealed", wall="A=0")
    changes = ("set Definitions = I = 3\n" + section("Coil Phase A", Current="I")
               + section('Region "M-19, annealed"', Relative_permeability=7) + section("Boundary A=0", Value=1e-3))
    run = solve(model, changes)
    own = linkage(3, permeability=7)
    check(run, {"energy": 1.5 * own, "linkage_Phase_A": own + 1e-3})
    again = hpgoal(run.folder / "parameters.prm", set={"Coil Phase A/Turns": 10, "Mesh/Depth": 0.5})
    own = linkage(3, 10, 7, 0.5)
    check(again, {"energy": 1.5 * own, "linkage_Phase_A": own + 5e-3})


def test_goals_of_its_own_replace_the_default_ones(solve):
    run = solve(slot(), goal("psi", Quantity="flux linkage", Coil="coil") + goal("L", Formula="psi/2")
                + goal("iron", Quantity="energy", In='"group 2"') + goal("b", Expression="By", At="0.004, 0.001")
                + goal("ampere", Expression="Hy", On="wall") + goal("copper", Expression="1", In="copper"))
    exact = {"psi": linkage(), "L": linkage() / 2, "iron": linkage() * 200 / 201, "b": MU0 * 100 * 25000,
             "ampere": 2, "copper": 12e-6 * 0.02}
    check(run, exact)
    assert set(run.result["goals"]) == set(exact)


def test_sections_change_a_model_of_heat(solve):
    changes = (section('Region "group 2"', Diffusion=2) + section("Boundary lid", Value=500)
               + section("Boundary base", Flux="-1000*(u - 200)"))
    check(solve(plate(".feh"), changes), {"hottest": 500, "heat_lid": 15})


def test_a_floating_conductor_that_is_given_a_value_has_a_charge(solve):
    model = plate(".fee")
    model.properties["Conductor"].clear()
    model.conductor("lid")
    check(solve(model, section("Boundary lid", Value=400)), {"charge_lid": 15 * EPS0, "energy": 750 * EPS0})


def test_a_check_solves_nothing(solve):
    run = solve(slot(), None, "--check")
    assert run.code == 0 and "is valid" in run.stdout, run.stderr
    assert not (run.folder / "result.json").exists()


def test_a_run_resumes_only_with_the_same_model(solve):
    def with_corner(current):
        model = Model(".fem")
        model.polygon(0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j, boundary=model.fixed("rim"))
        model.label(0.5 + 0.5j, model.medium("copper"), circuit=model.circuit("coil", current))
        return model

    first = solve(with_corner(3), set={"Method/Maximum levels": 1})
    assert first.code == 3, first.stderr
    other = solve(with_corner(4), None, "--resume", output=first.folder)
    assert other.code == 2, other.stdout
    # The integral of u on the L-shaped domain with -div grad u = 1.
    check(solve(with_corner(3), None, "--resume", output=first.folder),
          {"energy": 0.2140758036140825 / 2, "linkage_coil": 0.2140758036140825 / 3}, known_to=1e-8)


# Refusals

def edited(old, new):
    assert old in slot().text()
    return slot().text().replace(old, new, 1)


def changed(change, model=slot, **header):
    model = model(**header)
    change(model)
    return model


def with_core(table=(), external=False, header={}, **keys):
    model = slot(**header)
    model.labels.pop()
    model.label(4 + 1j, model.material("odd", table, **keys), external=external)
    return model


def with_lines(kind, segments=(), arcs=(), **header):
    """A further body, on some of whose lines lies the boundary "odd"."""
    model = slot(**header)
    odd = model.boundary("odd", kind)
    corners = [10, 12, 12 + 3j, 10 + 3j, 10]
    for k, (start, end) in enumerate(zip(corners, corners[1:])):
        if k in dict(arcs):
            model.arc(start, end, dict(arcs)[k], odd)
        else:
            model.segment(start, end, odd * (k in segments))
    model.label(11 + 1j, 1)
    return model


def with_gap(kind, inner=90, outer=90, **header):
    model = slot(**header)
    odd = model.boundary("odd", kind)
    for radius, degrees in (1, inner), (2, outer):
        model.arc(20 + radius, 20 + radius * 1j**(degrees / 90), degrees, odd)
    return model


def with_circuit(kind, **keys):
    model = slot()
    odd = model.circuit("odd", 1, kind, **keys)
    model.labels.clear()
    model.label(1 + 1j, 1, circuit=odd, turns=50)
    model.label(4 + 1j, model.material("solid", Sigma=58), circuit=odd)
    return model


def with_node(ending, **keys):
    model = slot() if ending == ".fem" else plate(ending)
    model.node(2 + 0.5j, model.point_property("odd", **keys))
    return model


ROUND = {"ProblemType": "axisymmetric"}
KELVIN = {**ROUND, "extRo": 1, "extRi": 1}
REFUSED = {
    "frequency": (slot(Frequency=50), "Frequency"),
    "earlier solution": (slot(PrevSoln='"last.ans"'), "PrevSoln"),
    "later format": (slot(Format=4.1), "Format"),
    "oldest layout": ("Frequency 0\nLengthUnits inches\n", "oldest layout"),
    "cut short": (slot().text()[:slot().text().rindex("\n", 0, -1)], "NumBlockLabels"),
    "missing node": (edited("0\t1\t-1", "0\t77\t-1"), "node 77"),
    "unit": (slot(LengthUnits="feet"), "LengthUnits"),
    "type": (slot(ProblemType="spherical"), "ProblemType"),
    "depth": (slot(Depth=0), "Depth"),
    "no label": (changed(lambda model: model.labels.pop()), "no label"),
    "two labels": (changed(lambda model: model.label(4 + 2j, 1)), r"\(4, 1\) and \(4, 2\)"),
    "no material": (edited("4.0\t1.0\t2", "4.0\t1.0\t0"), r"\(4, 1\) has no material"),
    "long arc": (changed(lambda model: model.arc(10, 11, 181)), "181"),
    "beyond the axis": (changed(lambda model: (model.arc(4j, 0, 90), model.label(-0.1 + 2j, 1)), **ROUND), "x >= 0"),
    "one row": (with_core([(0, 0)]), "odd.*one row"),
    "table off zero": (with_core([(0.1, 0), (1, 100)]), r"odd.*\(0, 0\)"),
    "table beyond mending": (with_core([(0, 0), (1, 100), (2, -50)]), "odd.*smoothing"),
    "table in sheets": (with_core([(0, 0), (1, 100)], LamType=1), "odd.*LamType"),
    "formula": (changed(lambda model: (model.labels.pop(), model.label(4 + 1j, model.material("magnet", H_c=1),
                                                                       direction="phi + 1"))), "phi"),
    "voltage": (with_circuit(1, VoltGradient_re=2), "odd.*VoltGradient_re"),
    "solid beside wound": (with_circuit(0), "odd.*parallel"),
    "dual image": (with_lines(3, [0]), "odd.*BdryType 3"),
    "unknown boundary": (with_lines(8, [0]), "odd.*BdryType 8"),
    "pair of three": (with_lines(4, [0, 1, 2]), "odd.*more than two"),
    "unlike segments": (with_lines(5, [0, 1]), "odd.*length"),
    "unlike arcs": (with_lines(4, arcs=[(0, 30), (2, 40)]), "odd.*angle"),
    "arc and segment": (with_lines(4, [0], [(2, 40)]), "odd.*an arc and a segment"),
    "gap on segments": (with_lines(6, [0, 2]), "odd.*segment"),
    "gap about an axis": (with_gap(6, **ROUND), "odd.*axisymmetric"),
    "gap of two angles": (with_gap(6, outer=60), "odd.*span"),
    "odd antiperiodic gap": (with_gap(7, 120, 120), "odd.*even"),
    "external without radii": (with_core(external=True, header=ROUND), "extRo"),
    "external anisotropy": (with_core(external=True, header=KELVIN, Mu_x=2), "odd.*external"),
    "external table": (with_core([(0, 0), (1, 100)], True, KELVIN), "odd.*external"),
    "line current": (with_node(".fem", I_re=1), "odd.*I_re"),
    "value at a node": (with_node(".feh", Tp=350), r"\((2, 0.5|0.002, 0.0005)\).*level of u"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_models_that_are_refused(solve, case):
    model, cause = REFUSED[case]
    run = solve(model)
    assert run.code == 2 and re.search(cause, run.stderr) and run.stderr.count("\n") == 1, run.stderr


def test_current_flow_and_an_unknown_circuit_are_refused(solve):
    for run, cause in ((solve(plate(".fee").text(), name="model.fec"), r"\.fec"),
                       (solve(slot(), section("Coil rotor", Current=1)), "rotor.*coil")):
        assert run.code == 2 and re.search(cause, run.stderr), run.stderr
