"""The manual says what the programs do: its commands run, its numbers come out, and its links lead somewhere."""
import functools
import math
import re
import subprocess
from pathlib import Path

import pytest
from pages import BLOCK, blocks_of, follow

PAGES = ["README.md", "doc/tutorial.md", "doc/heat-sink.md", "doc/capacitor.md", "doc/actuator.md", "doc/motor.md",
         "doc/drawings.md", "doc/cad.md", "doc/femm.md", "doc/devices.md", "doc/studies.md", "doc/checking.md"]
# For each page, its problem file, and the checks to run: what is replaced in the page's files, and by what.
MISTAKES = {
    "doc/heat-sink.md": ("cooler.prm", [
        {"set Scale = 0.001": "", "Boundary default": "Boundary 4"},
        {"Region pad\n  set Diffusion = 390": "Method", "(air - u)": "(u - air)", "power/area": "power",
         "set Take       = mean": ""}]),
    "doc/capacitor.md": ("disc.prm", [
        {"set Scale       = 0.001": "", "Region air\n  set Diffusion = eps0": "Method", "9.8*eps0": "9.8"},
        {"Coherence;": 'Coherence; Physical Surface("metal") = {2, 3};'},
        {"set Coordinates = axisymmetric": ""}, {"Coherence;": ""}, {"{0, 1, 0, 8,": "{0, 0.9, 0, 8,"}]),
    "doc/actuator.md": ("pull.prm", [
        {"set Scale       = 0.001": "", "pot, plunger": "plunger"},
        {"set Coordinates = axisymmetric": ""}, {"gap = 2": "gap = 0"}, {"0, 6, 34}": "0, 6.5, 34}"},
        {"30, 64}": "30, 50}"}]),
}
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
TOKEN = re.compile(rf"({NUMBER})(?: ± ({NUMBER}))?|(\.\.\.|\w+|\S)")


def same_token(shown, printed):
    """Another processor may take other cells. So answers must overlap, with like bars, and decimals agree to 1%."""
    (value, bar, word), (found, found_bar, found_word) = shown, printed
    if word or found_word or bool(bar) != bool(found_bar):
        return shown == printed
    if bar:
        return (abs(float(value) - float(found)) <= float(bar) + float(found_bar)
                and float(bar) / 4 <= float(found_bar) <= 4 * float(bar) and ("e" in bar) == ("e" in found_bar))
    return value == found or "." in value and math.isclose(float(value), float(found), rel_tol=1e-2)


def same_line(shown, printed):
    """A line that ends in "..." may go on."""
    tokens, found = TOKEN.findall(shown), TOKEN.findall(printed)
    if shown.endswith("..."):
        tokens, found = tokens[:-1], found[:len(tokens) - 1]
    return len(tokens) == len(found) and all(map(same_token, tokens, found))


def first_untrue_line(shown, printed):
    """The lines must be printed in the order shown."""
    rest = iter(printed.splitlines())
    return next((line for line in shown.splitlines()
                 if line.strip() not in ("", "...") and not any(same_line(line, found) for found in rest)), None)


@pytest.fixture(scope="module")
def followed(root, build, tmp_path_factory):
    """Gives the folder in which a page was followed, and the page's output beside the real one."""
    @functools.cache
    def once(name):
        folder = tmp_path_factory.mktemp(Path(name).stem)
        return folder, follow(root / name, folder, build)
    return once


@pytest.mark.parametrize("name", PAGES)
def test_every_command_runs_and_prints_what_is_shown(followed, name):
    _, outputs = followed(name)
    assert outputs
    for shown, printed in outputs:
        assert first_untrue_line(shown, printed) is None, printed


@pytest.mark.parametrize("shown", ["T = 18.31 ± 0.02", "T = 18.25 ± 0.002", "T = 18.25 ± 2e-02", "U = 18.25 ± 0.02",
                                   "T = 18.25", "pad 28 1.44", "pad 27 1.5", "pad 27", "T = 18.25 ± 0.02\npad 27 1.44"])
def test_untrue_output_is_noticed(shown):
    printed = "pad  27  1.44\nT = 18.25 ± 0.02"
    assert first_untrue_line("pad 27 ...\n...\nT = 18.26 ± 0.03", printed) is None
    assert first_untrue_line(shown, printed) is not None


@pytest.mark.parametrize("name", MISTAKES)
def test_the_usual_mistakes_show_as_the_page_says(hpgoal, root, followed, name):
    folder, _ = followed(name)
    problem, checks = MISTAKES[name]
    files = {block.saved_as: block.text for block in blocks_of(root / name) if block.saved_as}
    printed = []
    for changes in checks:
        assert all(old in "".join(files.values()) for old in changes)
        for file, text in files.items():
            (folder / file).write_text(functools.reduce(lambda text, pair: text.replace(*pair), changes.items(), text))
        run = hpgoal(problem, "--check", cwd=folder)
        printed.append(run.stdout + run.stderr)

    table = (root / name).read_text(encoding="utf-8").split("## Usual mistakes")[1].split("|---|\n")[1]
    quotes = re.findall(r"^\|[^|]+\| `([^`]+)` \|", table, re.MULTILINE)
    shown_by = [{quote for quote in quotes if re.search(re.escape(quote) + r"(?![\w*])", text)} for text in printed]
    assert all(shown_by) and set().union(*shown_by) == set(quotes), printed


def test_parts_of_problem_files_have_real_keys(root):
    known = {}
    for section in (root / "doc/parameters.md").read_text(encoding="utf-8").split("\n## ")[1:]:
        known[section.split()[0]] = re.findall(r"^\| `(.+?)` \|", section, re.MULTILINE)
    used = [(title, key) for name in PAGES for block in blocks_of(root / name) if block.kind == "ini"
            for title, body in re.findall(r"^subsection (\w+)(.*?)^end", block.text, re.MULTILINE | re.DOTALL)
            for key in re.findall(r"\bset (.+?) *=", body)]
    assert used and [(title, key) for title, key in used if key not in known[title]] == []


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
             for target in re.findall(r"(?<!\[)\]\((?!https?:)([^)#\s]+)",  # "[](" opens a lambda
                                      BLOCK.sub("", page.read_text(encoding="utf-8")))]
    assert links and [(page.name, target) for page, target in links if not (page.parent / target).exists()] == []
