"""STEP and BREP files: their units, their names, solids that touch, and files that are no use."""
import math
import re
import subprocess

import pytest

# A post of radius 2 and height 6 stands on a block of 10 x 10 x 2.
POST_ON_BLOCK = 'SetFactory("OpenCASCADE");\nBox(1) = {0, 0, 0, 10, 10, 2};\nCylinder(2) = {5, 5, 2, 0, 0, 6, 2};\n'
PROBLEM = """
    subsection Mesh
      set File = {file}
    end
    subsection Boundary 5
      set Value = 0
    end
    subsection Boundary {top}
      set Flux = 1
    end
    subsection Goal volume
      set Expression         = 1
      set In                 = {post}
      set Relative tolerance = 1e-4
    end
    subsection Goal outflow
      set Expression         = -flux
      set On                 = 5
      set Relative tolerance = 1e-3
    end
    """


def exported(folder, script, ending="step"):
    (folder / "drawing.geo").write_text(script)
    subprocess.run(["gmsh", "drawing.geo", "-0", "-o", f"drawing.{ending}"], cwd=folder, check=True,
                   capture_output=True)
    return (folder / f"drawing.{ending}").read_text()


@pytest.fixture(scope="module")
def step(tmp_path_factory):
    return exported(tmp_path_factory.mktemp("cad"), POST_ON_BLOCK)


@pytest.fixture
def solve(hpgoal, problem_file):
    def run(contents, *arguments, file="part.step", top=8, post=2):
        path = problem_file(PROBLEM.format(file=file, top=top, post=post))
        (path.parent / file).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return hpgoal(path, *arguments)
    return run


def check_post(run):
    """What enters the post leaves through the block, so the two are joined."""
    assert run.code == 0, run.stderr
    for name, exact in (("volume", 24 * math.pi), ("outflow", 4 * math.pi)):
        assert abs(run.goal(name)["value"] - exact) <= run.goal(name)["error_bar"]


def named(text, entity, names):
    """Gives names to the entities of a kind, by their place among those."""
    count = iter(range(1, 100))
    return re.sub(entity + r"\(''", lambda _: f"{entity}('{names.get(next(count), '')}'", text)


def test_solids_that_touch_are_joined(solve, step, tmp_path):
    run = solve(step)
    check_post(run)
    assert "Lengths in part.step are in millimetres" in run.stdout
    check_post(solve(exported(tmp_path, POST_ON_BLOCK, "brep"), file="part.brep"))


def test_lengths_stay_in_the_unit_of_the_file(solve, step):
    run = solve(step.replace("SI_UNIT(.MILLI.,.METRE.)", "SI_UNIT($,.METRE.)"))
    check_post(run)
    assert "are in metres" in run.stdout


def test_a_file_as_windows_saves_it(solve, step):
    check_post(solve(b"\xef\xbb\xbf" + step.replace("\n", "\r\n").encode(), file="Part 1.STP"))


def test_components_bodies_and_faces_answer_to_their_names(solve, step):
    text = named(named(step, "MANIFOLD_SOLID_BREP", {2: "Boss"}), "ADVANCED_FACE", {1: "side", 2: "side", 8: "top"})
    text = text.replace("Open CASCADE STEP translator 7.6 1.2", r"St\X2\00FC\X0\tze")
    for post in ("Boss", "Stütze"):
        check_post(solve(text, top="top", post=post))
    listed = solve(text, "--check").stdout
    assert re.search(r"^ +2 +75.398 +\(5, 5, 5\) +Boss, Stütze$", listed, re.M)
    assert len(re.findall(r"^ +[12] +20 .* side$", listed, re.M)) == 2


def test_a_check_lists_the_faces_when_a_name_is_wrong(solve, step):
    run = solve(step, "--check", top="lid")
    assert run.code == 2 and '"Boundary lid" names no boundary' in run.stderr
    assert re.search(r"^ +8 +12.566 +\(5, 5, 8\)$", run.stderr, re.M)


def test_files_that_are_no_use_are_refused(solve, step, tmp_path):
    for contents, cause in ((step[:len(step) // 2], "cut short"), (b"PK\x03\x04 packed", "no STEP file"),
                            (exported(tmp_path, POST_ON_BLOCK.replace("5, 5, 2", "5, 5, 1")), "overlap"),
                            (exported(tmp_path, 'SetFactory("OpenCASCADE");\nDisk(1) = {0, 0, 0, 1};\n'), "no solid")):
        run = solve(contents)
        assert run.code == 2 and cause in run.stderr and run.stderr.count("\n") == 1, run.stderr
