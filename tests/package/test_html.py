"""The manual's way from Markdown to HTML, on a small source tree. test_package.py checks the real manual."""
import subprocess
import sys
from pathlib import Path

import pytest
from manual_links import Page, dead_links

SCRIPT = Path(__file__).resolve().parents[2] / "lib/cmake/package/manual.py"
TREE = {
    "LICENSE": "Terms", "CITATION.cff": "title: x",
    "README.md": "# Top\n[Manual](doc/) [Licence](LICENSE) [Web](https://example.org/a.md)",
    "doc/README.md": "# Index\nSee [top](../README.md).\n## Learning\n| Page |\n|---|\n| [Fin](fin.md), [x](x.md) |",
    "doc/x.md": "# X", "doc/pictures/fin.png": "\0", "doc/pictures/make.py": "",
    "prm/a fin.prm": "set Source = x<b && y>1", "tests/outside/deep/slab.cc": "#include <cstdio>",
}


@pytest.fixture
def manual(tmp_path):
    def write(page):
        for name, text in (TREE | {"doc/fin.md": page}).items():
            (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "source" / name).write_text(text, encoding="utf-8")
        subprocess.run([sys.executable, "-B", SCRIPT, tmp_path / "source", tmp_path / "manual"], check=True)
        return tmp_path / "manual"
    return write


def test_what_a_page_links_to_comes_along_and_can_be_read(manual):
    folder = manual("# A fin\n![Fin](pictures/fin.png) [File](<../prm/a fin.prm>) [Project](../tests/outside)")
    assert dead_links(folder) == []
    assert Page((folder / "doc/fin.html").read_text()).addresses[-3:] == [
        "pictures/fin.png", "../prm/a%20fin.prm.html", "../tests/outside/index.html"]
    assert "x&lt;b &amp;&amp; y&gt;1" in (folder / "prm/a fin.prm.html").read_text()
    assert "&lt;cstdio&gt;" in (folder / "tests/outside/deep/slab.cc.html").read_text()
    assert not (folder / "doc/pictures/make.py").exists()


def test_headings_have_the_anchors_of_github(manual):
    folder = manual("# Your own deal.II\n## `--check`, *twice*\n## Größe ± 1\n## Limits\n## Limits")
    assert Page((folder / "doc/fin.html").read_text()).anchors == {
        "your-own-dealii", "--check-twice", "größe--1", "limits", "limits-1"}


def test_the_side_bar_follows_the_index(manual):
    bar = (manual("# A fin") / "index.html").read_text().split("<nav")[1].split("</nav>")[0]
    assert bar.splitlines()[1:] == ["<b>Learning</b>", '<a href="doc/fin.html">Fin</a>']


@pytest.mark.parametrize("link", ["gone.md", "x.md#gone", "#gone", "../prm/gone.prm", "../../source/LICENSE"])
def test_a_dead_link_is_found(manual, link):
    dead = dead_links(manual(f"# A fin\n[Alive](x.md#x) [Dead]({link})"))
    assert [line for line in dead if ".html:" in line] == ["doc/fin.html: " + link.replace("x.md", "x.html")]
