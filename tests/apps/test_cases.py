"""Every file in cases/ gives what its `# expect` lines say.

    # expect NAME = VALUE [+- UNCERTAINTY] within TOLERANCE
        exit 0, and an error bar of at most TOLERANCE that covers the distance to VALUE, as do those of all levels
    # expect NAME = VALUE within TOLERANCE else within DISTANCE
        the same, or exit 3 with a value within DISTANCE and an error bar that covers it or is absent
    # expect exit CODE naming WORD
        that exit code, and WORD on standard error
"""
import re
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"
VALUE = re.compile(r"# expect (\w+) = (\S+)(?: \+- (\S+))? within (\S+)(?: else within (\S+))?")
REFUSAL = re.compile(r"# expect exit (\d+) naming (\S+)")

NAMES = sorted(str(path.relative_to(CASES).with_suffix("")) for path in CASES.glob("*/*.prm"))
# A point between ranks, a curved boundary, a table, split cells in 3D, the two ways to stop with a message, cut cells,
# the range of a law, an interface between ranks, and each kind of face and goal of a device.
ALSO_PARALLEL = ["equations/square", "equations/coaxial", "materials/b_first", "meshes/tetrahedra",
                 "refusals/point_outside", "refusals/not_a_number", "cuts/hot_area", "cuts/step_law",
                 "laws/pole_between_values", "reported/oxygen_uptake", "reported/field_between_two_dielectrics",
                 "devices/antiperiodic_sector", "devices/disc_capacitance", "devices/contact_conductance",
                 "devices/hot_and_cold_spot", "devices/only_fluxes", "devices/floating_shell",
                 "magnetics/coaxial_coils", "magnetics/magnet_torque"]


def check_value(run, name, exact, uncertainty, tolerance, distance):
    assert run.code in ((0, 3) if distance else (0,)), run.stderr
    assert run.result["converged"] is (run.code == 0)
    goal = run.goal(name)
    error, bar = abs(goal["value"] - float(exact)), goal["error_bar"]
    if run.code == 0:
        assert bar is not None and bar <= float(tolerance), name
    else:
        assert error <= float(distance), name
    if bar is not None:
        assert error <= bar + float(uncertainty or 0) + 1e-13 * abs(float(exact)), name
    for row in run.rows():
        if row["goal"] == name and row["best_error_bar"] is not None:
            slack = float(uncertainty or 0) + 1e-13 * abs(float(exact))
            assert abs(row["best_value"] - float(exact)) <= row["best_error_bar"] + slack, row


@pytest.mark.parametrize("name, ranks", [(name, 1) for name in NAMES] + [(name, 3) for name in ALSO_PARALLEL])
def test_case(hpgoal, name, ranks):
    path = CASES / f"{name}.prm"
    values, refusal = VALUE.findall(path.read_text()), REFUSAL.search(path.read_text())
    assert values or refusal, "the file has no expect line"
    run = hpgoal(path, ranks=ranks)
    if refusal:
        assert run.code == int(refusal[1]), run.stderr
        assert refusal[2] in run.stderr
    for value in values:
        check_value(run, *value)
