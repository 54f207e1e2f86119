"""The manual holds together: its pages can be found, its terms are explained, and what it quotes is so."""
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DOC = ROOT / "doc"
PAGES = [ROOT / "README.md", *sorted(DOC.glob("*.md"))]
BLOCK = re.compile(r"^```.*?^```$", re.MULTILINE | re.DOTALL)
EXPLANATIONS = {"HG": r"hanging\s+nodes", "AMA": r"anisotropic\s+mesh\s+adaptation", "DoF": r"degrees?\s+of\s+freedom"}


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def links(page):
    """The file and the anchor of each link within the project."""
    return [((page.parent / file).resolve() if file else page, anchor)
            for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose(page))]


def anchors(page):
    """As GitHub makes them."""
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
            for title in re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)}


def test_links_lead_to_their_sections():
    deep = [(page, target, anchor) for page in PAGES for target, anchor in links(page) if anchor]
    assert deep
    assert [f"{page.name} -> {target.name}#{anchor}" for page, target, anchor in deep
            if not target.is_file() or anchor not in anchors(target)] == []


def test_every_page_is_in_the_index():
    index = DOC / "README.md"
    assert set(DOC.glob("*.md")) - {index} - {target for target, _ in links(index)} == set()


def test_every_page_opens_with_a_title_and_text():
    """And not with a table, a list or the next heading."""
    assert [page.name for page in PAGES if not re.match(r"# .+\n\n[^#|\-\s]", page.read_text(encoding="utf-8"))] == []


@pytest.mark.parametrize("term", EXPLANATIONS)
def test_an_abbreviation_is_explained_where_a_page_first_uses_it(term):
    """In the same paragraph or row of a table, by its words or by a link to the glossary."""
    assert term.lower() in anchors(DOC / "glossary.md")
    unexplained = []
    for page in set(PAGES) - {DOC / "glossary.md"}:
        parts = re.split(r"\n\n|\n(?=\|)", prose(page))
        first = next((part for part in parts if re.search(rf"\b{term}s?\b", part)), "")
        if first and not re.search(rf"{EXPLANATIONS[term]}|glossary\.md(#{term}|\))", first, re.IGNORECASE):
            unexplained.append(f"{page.name}: {first}")
    assert unexplained == []


def test_the_pages_that_programs_and_problem_files_name_exist():
    files = [ROOT / "run", *(file for folder in ("apps", "lib", "prm") for file in (ROOT / folder).rglob("*")
                             if file.suffix in (".h", ".cc", ".prm", ".geo"))]
    named = {name for file in files for name in re.findall(r"\bdoc/([\w-]+\.md)", file.read_text(encoding="utf-8"))}
    assert named and {name for name in named if not (DOC / name).is_file()} == set()


def test_the_messages_that_the_page_on_the_error_bar_explains_are_the_programs():
    source = "".join(file.read_text(encoding="utf-8") for file in (ROOT / "lib").rglob("*.cc"))
    messages = re.sub(r'"\s*\n\s*"', "", source).replace('\\"', '"')
    table = prose(DOC / "error-bar.md").split("| The message says |")[1].split("\n\n")[0]
    quoted = [words for row in table.splitlines()[2:] for words in re.findall(r"`(.+?)`", row.split("|")[1])]
    assert quoted and [words for words in quoted if words not in messages] == []


def test_the_totals_of_the_trust_suite_are_those_of_its_table():
    page = prose(DOC / "trust.md")
    rows = page.split("| Problems | Runs | Exit 0 |")[1].split("\n\n")[0].splitlines()[2:]
    runs, met, outside = (sum(int(row.split("|")[column].replace(",", "")) for row in rows) for column in (2, 3, 4))
    assert outside == 0
    assert f"In {runs:,} runs" in page and f"{met:,} of those runs" in page


def test_the_headline_figures_of_the_readme_stand_on_the_pages_that_it_cites():
    def figures(text):
        return {float(number.replace(",", "")) for number in re.findall(r"\b\d+(?:[,.]\d+)+", text)}

    claims = prose(ROOT / "README.md").split("\n## How well it does\n")[1].split("\n## ")[0].split("\n- ")[1:]
    assert any(map(figures, claims))
    for claim in claims:
        cited = "".join(prose(ROOT / name) for name in re.findall(r"\]\((doc/[\w-]+\.md)", claim))
        assert figures(claim) <= figures(cited), claim
