"""A quick part of the trust suite: one problem for each way in which an error bar can be fooled."""
import subprocess
import sys

import pytest

PROBLEMS = [
    "cancelling_moment",  # cell errors that cancel
    "checkerboard",       # a singularity of which enrichment sees a quarter
    "disc_source",        # data that jumps inside cells
    "narrow_source",      # a peak that the first mesh misses
    "near_resonance",     # a first mesh on which the answer is wrong altogether
    "reaction_layer",     # a layer
    "p_laplacian",        # a degenerate law, on a curved domain
    "hot_lid",            # infinite energy, and a derivative at a point
    "vertex_3d",          # a singularity in 3D
]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_tolerance_is_met_and_the_bar_covers_the_error(root, build, problem):
    run = subprocess.run([sys.executable, "-B", root / "tests/benchmarks/trust/run.py", problem, "--only", "loosest",
                          "--bin", build / "bin"], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "1 exit 0 (100%), 0 of them outside their bar" in run.stdout


def test_generated_problems_meet_their_tolerances(root, build, tmp_path):
    trust = root / "tests/benchmarks/trust"
    families = ["corner", "wedge", "near_pole", "narrow_gap", "free_outflow", "law_of_value", "negative_reaction",
                "coated_core", "edge_of_part", "revolved_field", "laminate_corner", "contact", "only_fluxes",
                "two_wires", "periodic_sector", "rival_peaks", "formula", "wires_and_magnet", "slotless_motor",
                "coil_and_sphere"]
    subprocess.run([sys.executable, "-B", trust / "generate.py", tmp_path, "--seeds", "0", "2",
                    *(word for family in families for word in ("--family", family))], check=True)
    run = subprocess.run([sys.executable, "-B", trust / "run.py", "--folder", tmp_path, "--bin", build / "bin"],
                         capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "40 exit 0 (100%), 0 of them outside their bar" in run.stdout
