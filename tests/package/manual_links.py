"""Follows the links of an installed manual, as a browser or a Markdown viewer would."""
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt


class Page(HTMLParser):
    def __init__(self, html: str) -> None:
        super().__init__()
        self.addresses: list[str] = []
        self.anchors: set[str] = set()
        self.feed(html)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.addresses += [value or "" for name, value in attrs if name in ("href", "src")]
        self.anchors |= {value or "" for name, value in attrs if name == "id"}


def dead_links(folder: Path) -> list[str]:
    """Those that leave the folder, or lead to no file or to no anchor. Addresses on the web are not followed."""
    folder = folder.resolve()
    pages = {file: Page(file.read_text(encoding="utf-8")) for file in folder.rglob("*.html")}
    markdown = MarkdownIt("commonmark").enable("table")
    texts = {file: Page(markdown.render(file.read_text(encoding="utf-8"))) for file in folder.rglob("*.md")}
    dead = []
    for file, page in sorted((pages | texts).items()):
        for address in page.addresses:
            parts = urlsplit(address)
            if parts.scheme in ("http", "https", "mailto"):
                continue
            target = (file.parent / unquote(parts.path)).resolve() if parts.path else file
            is_alive = target.is_relative_to(folder) and target.exists()
            if is_alive and file in pages:
                anchors = pages[target].anchors if target in pages else set()
                is_alive = target.is_file() and (not parts.fragment or unquote(parts.fragment) in anchors)
            if not is_alive:
                dead.append(f"{file.relative_to(folder)}: {address}")
    return dead
