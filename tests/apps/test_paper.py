"""The paper's experiments: every file starts as the paper does, and its claims hold where they are quick to check."""
import subprocess
import sys
from pathlib import Path

import pytest

from conftest import ROOT

PAPER = ROOT / "prm" / "paper"
# The unknowns of the paper's first levels at degree 1.
FIRST_DOFS = {"semilinear": 384, "lshape": 417, "carreau": 2400, "alternator": 6462}


def solve(hpgoal, name, **options):
    return hpgoal(PAPER / f"{name}.prm", program=name.split("-")[0], **options)


@pytest.mark.parametrize("name", sorted(path.stem for path in PAPER.glob("*.prm")))
def test_the_first_levels_of_every_file_run(hpgoal, name):
    n_levels = 1 if name.startswith("alternator") else 3
    run = solve(hpgoal, name, set={"Method/Maximum levels": n_levels, "Output/Solution levels": "none"})
    rows = run.rows()
    assert run.code == 3 and "Maximum levels" in run.stderr and len(rows) == n_levels
    assert abs(rows[-1]["error"]) < 0.05 * abs(rows[-1]["value"])
    if "-hp-ama" in name or name.startswith("semilinear-hp-hg"):
        assert rows[0]["dofs"] == pytest.approx(FIRST_DOFS[name.split("-")[0]], rel=0.05)
    # With block ILU(0), Kacanov's iteration takes over 300 steps on the alternator.
    assert all(row["nonlinear_iterations"] <= 60 for row in rows)


@pytest.mark.parametrize("name, error, dofs", [("semilinear-hp-hg-linearized", 3e-12, 2325),
                                               ("semilinear-hp-ama-linearized", 2.1e-13, 10850)])
def test_the_papers_method_needs_about_its_unknowns(hpgoal, name, error, dofs):
    run = solve(hpgoal, name)
    assert run.code == 0, run.stderr
    assert min(row["dofs"] for row in run.rows() if abs(row["error"]) <= error) <= 1.25 * dofs


@pytest.mark.parametrize("program, entries, ranks", [
    ("semilinear", {"Method/Maximum levels": 7}, 1),
    ("lshape", {"Method/Maximum levels": 6}, 3),
    ("lshape", {"Method/Maximum levels": 4, "Method/Space": "continuous"}, 1),
    ("lshape", {"Method/Maximum levels": 4, "Method/Linearization": "Kacanov", "Method/Adjoint": "linearized"}, 1),
    ("carreau", {"Method/Maximum levels": 5, "Method/Adaptation": "hp-AMA"}, 1),
    ("alternator", {"Method/Maximum levels": 1}, 1),
], ids=str)
def test_local_problems_estimate_within_a_factor_of_two(hpgoal, program, entries, ranks):
    rows = hpgoal(program=program, ranks=ranks,
                  set={"Method/Reconstruction": "local", "Goal J/Tolerance": 1e-15, "Method/Degree": 2,
                       "Method/Reported value": "solution", **entries}).rows()
    assert all(row["error_bar"] is None for row in rows), "an enriched solve has taken over"
    assert sum(0.5 <= row["effectivity"] <= 2 for row in rows) >= 0.8 * len(rows)


def test_the_script_writes_every_table_and_figure(build, tmp_path):
    names = ["semilinear-hp-hg", "lshape-hp-ama-paper", "lshape-hp-ama-local"]
    run = subprocess.run([sys.executable, "-B", ROOT / "tests/benchmarks/paper/reproduce.py", *names, "--jobs", "1",
                          "--bin", build / "bin", "--output", tmp_path, "--set", "Method/Maximum levels=2"],
                         capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "[ 6/6]" in run.stdout
    assert {path.stem for path in Path(tmp_path).glob("*.png")} == {
        "semilinear-adjoints", "semilinear-errors", "lshape-convergence", "lshape-mesh", "effectivity"}
    summary = (tmp_path / "summary.md").read_text()
    assert "L-shape, hp-AMA" in summary and "| 6,111 " in summary and "Carreau" not in summary
