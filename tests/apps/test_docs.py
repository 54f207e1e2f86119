"""The manual says what the programs do: its commands run, its numbers come out, and its links lead somewhere."""
import os
import re
import subprocess
from pathlib import Path

import pytest

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
ANSWER = re.compile(r"^(\w+) = (\S+) ± (\S+)$", re.MULTILINE)
# Stand-ins. The viewers need a screen, so only their file is checked; test_run.py covers ./run itself.
STAND_INS = {"paraview": 'test -s "$1"', "xdg-open": 'test -s "$1"'}
RUN_STAND_IN = 'test "$*" = test || build/bin/hpgoal-lshape "$@"'


def as_script(page):
    """Shell blocks as they stand. A block after "as `NAME`:" is saved, and any other problem is solved."""
    script = ["set -e"]
    for block in BLOCK.finditer(page):
        name = re.search(r"as\s+`(\S+)`:\s*$", page[:block.start()])
        if name:
            script.append(f"cat > {name[1]} <<'END_OF_FILE'\n{block[2]}END_OF_FILE")
        elif block[1] == "sh":
            script.append(block[2])
        elif block[1] == "ini":
            script.append(f"cat > shown.prm <<'END_OF_FILE'\n{block[2]}END_OF_FILE\nbuild/bin/hpgoal shown.prm")
        else:
            assert block[1] == "text", f"This block is neither a command, a file to save, nor output:\n{block[0]}"
    return "\n".join(script)


@pytest.mark.parametrize("name", ["README.md", "doc/tutorial.md", "doc/cad.md", "doc/magnetics.md",
                                  "doc/studies.md"])
def test_every_command_runs_and_gives_the_numbers_shown(root, build, tmp_path, name):
    (tmp_path / "build").symlink_to(build)
    (tmp_path / "prm").symlink_to(root / "prm")
    for program, body in {**STAND_INS, "run": RUN_STAND_IN}.items():
        (tmp_path / program).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / program).chmod(0o755)
    page = (root / name).read_text(encoding="utf-8")
    run = subprocess.run(["bash", "-c", as_script(page)], cwd=tmp_path, capture_output=True, encoding="utf-8",
                         stdin=subprocess.DEVNULL, env={**os.environ, "PATH": f"{tmp_path}:{os.environ['PATH']}"},
                         timeout=900)
    assert run.returncode == 0, run.stdout[-2000:] + run.stderr

    computed = ANSWER.findall(run.stdout)
    assert computed
    assert all(sentence in run.stdout for sentence in re.findall(r"^The best \w+ is \S+$", page, re.MULTILINE))
    for goal, value, bar in ANSWER.findall(page):
        assert any(goal == other and abs(float(value) - float(found)) <= float(bar) + float(found_bar)
                   for other, found, found_bar in computed), f"No run gave {goal} = {value} ± {bar}"


def test_the_library_page_shows_the_project_that_is_tested(root):
    sources = [file.read_text(encoding="utf-8") for file in (root / "tests/package/outside").iterdir()]
    blocks = [code for kind, code in BLOCK.findall((root / "doc/library.md").read_text(encoding="utf-8"))
              if kind in ("cpp", "cmake")]
    assert blocks and [code for code in blocks if not any(code in source for source in sources)] == []


def test_a_folder_includes_only_those_above_it_in_the_architecture(root):
    page = (root / "doc/architecture.md").read_text(encoding="utf-8")
    layers = re.findall(r"^\| `(\w+)` \|", page.split("\n## ")[1], re.MULTILINE)
    library = root / "lib/hpgoal"
    sources = {file.relative_to(library): file.read_text(encoding="utf-8") for file in library.rglob("*")
               if file.suffix in (".h", ".cc")}
    internal = {name: text for name, text in sources.items() if "\n/// Public" not in text}
    assert {name.parts[0] for name in internal} == set(layers)
    assert [(str(name), header) for name, text in internal.items()
            for header in re.findall(r"#include <hpgoal/(\S+)>", text)
            if Path(header) in internal and layers.index(Path(header).parts[0]) > layers.index(name.parts[0])] == []


def test_the_parameter_reference_is_current(hpgoal, root):
    printed = subprocess.check_output(hpgoal.command("--print-parameters", "--markdown"), encoding="utf-8")
    assert (root / "doc/parameters.md").read_text(encoding="utf-8") == printed, \
        "Run: build/bin/hpgoal --print-parameters --markdown > doc/parameters.md"


def test_links_lead_to_files(root):
    links = [(page, target) for page in [root / "README.md", *root.glob("doc/*.md")]
             for target in re.findall(r"\]\((?!https?:)([^)#\s]+)", BLOCK.sub("", page.read_text(encoding="utf-8")))]
    assert links and [(page.name, target) for page, target in links if not (page.parent / target).exists()] == []
