"""A .geo file is a program. It means what it means to Gmsh, runs no command unannounced, and spares other files."""
import signal
import time

import pytest

from processes import finish, start, wait_until

SQUARE = 'SetFactory("OpenCASCADE");\nRectangle(1) = {0, 0, 0, 1, 1};\n'
DOUBLE = "Dilate {{0, 0, 0}, 2} { Surface{1}; }\n"
TOUCH = 'SystemCall "touch marker";\n'
PROBLEM = """subsection Mesh
  set File = parts/model.geo
end
subsection Boundary default
  set Value = 0
end
subsection Goal J
  set Expression = 1
  set Tolerance = 1e-9
end
"""


@pytest.fixture
def model(hpgoal, tmp_path):
    """Saves scripts in parts/, and computes the area of model.geo from the folder above."""
    def run(files, *flags, **options):
        (tmp_path / "parts").mkdir(exist_ok=True)
        (tmp_path / "area.prm").write_text(PROBLEM)
        for name, text in files.items():
            (tmp_path / "parts" / name).write_text(text)
        return hpgoal("area.prm", *flags, cwd=tmp_path, **options)
    return run


COMMANDS = [{"model.geo": SQUARE + TOUCH},
            {"model.geo": SQUARE + 'NonBlockingSystemCall StrCat("touch marker", "");\n'},
            {"model.geo": SQUARE + 'name = "more";\nInclude StrCat(name, ".geo");\n', "more.geo": TOUCH},
            {"model.geo": SQUARE + 'Merge "more.geo";\n', "more.geo": 'System "touch marker";'}]


@pytest.mark.parametrize("files", COMMANDS)
@pytest.mark.parametrize("flag, code", [("--check", 0), ("--no-shell", 2)])
def test_a_command_is_named_and_not_run(model, tmp_path, files, flag, code):
    run = model(files, flag)
    assert run.code == code and "touch marker" in run.stderr
    assert not (tmp_path / "marker").exists()


def test_a_command_is_announced_once_and_its_output_is_read(model, tmp_path):
    script = SQUARE + 'SystemCall "echo \'side = 3;\' > parts/made.geo";\nInclude "made.geo";\n' \
        "Dilate {{0, 0, 0}, side} { Surface{1}; }\n"
    check = model({"model.geo": script}, "--check")
    assert check.code == 0 and "not checked" in check.stdout and not (tmp_path / "parts/made.geo").exists()
    run = model({"made.geo": "side = 5;\n"}, ranks=2)
    assert run.code == 0 and run.stderr.count("model.geo:3: ") == 1
    assert run.goal()["value"] == pytest.approx(9)


def test_a_command_that_cannot_be_announced_does_not_run(model, tmp_path):
    run = model({"model.geo": SQUARE + 'Include Sprintf("more%g.geo", 1);\n', "more1.geo": TOUCH})
    assert run.code == 2 and "computed name" in run.stderr and not (tmp_path / "marker").exists()


@pytest.mark.parametrize("files", [{"model.geo.opt": TOUCH + DOUBLE}, {"data.brep.opt": TOUCH}])
def test_a_file_that_the_script_does_not_name_is_not_run(model, tmp_path, files):
    run = model({"model.geo": SQUARE, **files})
    assert run.code == 0 and run.goal()["value"] == pytest.approx(1) and not (tmp_path / "marker").exists()


@pytest.mark.parametrize("statement", [
    'Printf("lost") > "kept.txt";', 'Printf("%g", 1) >> StrCat("kept", ".txt");', 'DeleteFile "kept.txt";',
    'RenameFile("kept.txt", "moved.txt");', 'Mesh 2; Save "kept.txt";', 'Include Sprintf("more%g.geo", 1);',
    'Printf("lost") > "kept.txt"; SystemCall "true";'])
def test_a_script_cannot_change_a_file(model, tmp_path, statement):
    run = model({"model.geo": SQUARE + statement + "\n", "kept.txt": "kept\n",
                 "more1.geo": 'Printf("lost") > "kept.txt";\n'})
    assert run.code in (0, 2) and (tmp_path / "parts/kept.txt").read_text() == "kept\n"


@pytest.mark.parametrize("files, area", [
    ({"model.geo": SQUARE + "If (1)\n  Exit;\nEndIf\n" + DOUBLE}, 1),
    ({"model.geo": SQUARE + "If (0)\n  Exit;\nElse\n" + DOUBLE + "EndIf\n" + DOUBLE + "Exit;\nThese are notes."}, 16),
    ({"model.geo": SQUARE + 'For k In {1 : 3}\n  Include "more.geo";\nEndFor\n' + DOUBLE,
      "more.geo": "If (k == 2) Exit; EndIf\n"}, 1),
    ({"model.geo": SQUARE + "Macro Leave\n  Exit;\nReturn\nCall Leave;\n" + DOUBLE}, 1),
    ({"model.geo": SQUARE + "For k In {1 : 2}\n" + DOUBLE + "EndFor\nExit;\n" + DOUBLE}, 16),
    ({"model.geo": SQUARE + 'Merge "more.geo";\n' + DOUBLE, "more.geo": DOUBLE}, 16),
    ({"model.geo": SQUARE + 'k = 1;\nIf (FileExists(Sprintf("more%g.geo", k)))\n  Include Sprintf("more%g.geo", k);\n'
      "EndIf\n", "more1.geo": DOUBLE}, 4),
    ({"model.geo": SQUARE + 'Printf("side = %g;", 3) > "size.geo";\nInclude "size.geo";\n'
      "Dilate {{0, 0, 0}, side} { Surface{1}; }\n", "size.geo": "side = 5;\n"}, 9),
    ({"model.geo": SQUARE + "Mesh.Algorithm = 9;\nMesh 2;\nRefineMesh;\nPartitionMesh 2;\n"}, 1),
])
def test_a_script_means_what_it_does_in_gmsh(model, files, area):
    run = model(files)
    assert run.code == 0, run.stderr
    assert run.goal()["value"] == pytest.approx(area, abs=1e-9)


@pytest.mark.parametrize("script, words", [
    (SQUARE + 'Include "missing.geo";\n', "missing.geo"),
    (SQUARE + "Transfinite Curve{:} = 20000;\nTransfinite Surface{1};\nRecombine Surface{1};\nMesh 2;\n", "limit"),
    (SQUARE + "Transfinite Curve{1} = 1e9;\n", "limit"),
    (SQUARE + "Mesh.ScalingFactor = -1;\n", "ScalingFactor"),
])
def test_a_wrong_script_is_refused_at_once(model, script, words):
    run = model({"model.geo": script}, timeout=60)
    assert run.code == 2 and words in run.stderr


def test_sigterm_stops_the_meshing(hpgoal, model, tmp_path):
    model({"model.geo": SQUARE}, "--check")
    (tmp_path / "parts/model.geo").write_text(SQUARE + "Sleep 50;\n")
    process = start(hpgoal.command("area.prm"), cwd=tmp_path)
    wait_until(lambda: len(process.family()) > 1, process)
    signalled = time.monotonic()
    process.send_signal(signal.SIGTERM)
    run = finish(process, tmp_path)
    assert run.code == 3 and "signal" in run.stderr and time.monotonic() - signalled < 25
