"""Writes the manual as it is installed: `manual.py SOURCE_TREE FOLDER`.

FOLDER gets the pages and every file that they link to, at the same paths as in the source tree, so the links of the
Markdown hold. Beside each page stands its HTML. A browser would download a .prm or a .cc file rather than show it, so
these and the linked folders get a page too.
"""
import posixpath
import re
import shutil
import sys
from collections import Counter
from collections.abc import Iterator
from html import escape
from pathlib import Path
from string import Template
from urllib.parse import quote, unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

HERE = Path(__file__).parent
MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])
CONTENTS = "doc/README.md"
SHOWN_BY_BROWSERS = {".png", ".jpg", ".jpeg", ".gif", ".webp", ".svg", ".pdf", ".html"}


def plain_text(inline: Token) -> str:
    return "".join(child.content for child in inline.children or [] if child.type in ("text", "code_inline"))


def name_headings(tokens: list[Token]) -> list[str]:
    """Gives each heading the anchor that it has on GitHub, and returns their texts."""
    texts: list[str] = []
    seen: Counter[str] = Counter()
    for opening, inline in zip(tokens, tokens[1:]):
        if opening.type == "heading_open":
            texts.append(plain_text(inline))
            anchor = re.sub(r"[^\w -]", "", texts[-1].lower()).replace(" ", "-")
            opening.attrSet("id", f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor)
            seen[anchor] += 1
    return texts


def references(tokens: list[Token]) -> Iterator[tuple[Token, str]]:
    """The links and pictures, each with the name of the attribute that holds its address."""
    for token in tokens:
        if token.type in ("link_open", "image"):
            yield token, "src" if token.type == "image" else "href"
        yield from references(token.children or [])


def target_of(address: str, page: str) -> str | None:
    """The path in the source tree, or None for an address on the web or on the page itself."""
    parts = urlsplit(address)
    if parts.scheme or parts.netloc or not parts.path:
        return None
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), unquote(parts.path)))


def address_of(target: str, page: str) -> str:
    return quote(posixpath.relpath(target, posixpath.dirname(page) or "."))


class Manual:
    """All paths are relative: to the source tree for what is read, and to the folder for what is written."""

    def __init__(self, source: Path, folder: Path) -> None:
        self.source = source
        self.folder = folder
        self.frame = Template((HERE / "page.html").read_text(encoding="utf-8"))
        self.pages = ["README.md", *sorted(f"doc/{page.name}" for page in source.glob("doc/*.md"))]
        self.contents = list(self.read_contents()) if CONTENTS in self.pages else []
        self.shipped: set[str] = set()

    def write(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(HERE / "manual.css", self.folder / "manual.css")
        for path in [*self.pages, "LICENSE", "CITATION.cff"]:
            self.ship(path)

    def parse(self, page: str) -> list[Token]:
        return MARKDOWN.parse((self.source / page).read_text(encoding="utf-8"))

    def read_contents(self) -> Iterator[tuple[str, str | None]]:
        """The index's headings as (text, None), and the first link of each of its rows and items as (text, page)."""
        tokens = self.parse(CONTENTS)
        wants_link = False
        for before, token in zip(tokens, tokens[1:]):
            if token.type in ("tr_open", "list_item_open", "tr_close", "list_item_close"):
                wants_link = token.nesting > 0
            elif before.type == "heading_open" and before.tag == "h2":
                yield plain_text(token), None
            for link, text in zip(token.children or [], (token.children or [])[1:]):
                page = target_of(str(link.attrs["href"]), CONTENTS) if link.type == "link_open" else None
                if wants_link and page in self.pages:
                    yield text.content, page
                    wants_link = False

    def view_of(self, path: str) -> str:
        """What a browser is sent to."""
        if path in self.pages:
            return path.replace("README.md", "index.md").removesuffix(".md") + ".html"
        if (self.source / path).is_dir():
            return posixpath.normpath(f"{path}/index.html")
        return path if Path(path).suffix in SHOWN_BY_BROWSERS else f"{path}.html"

    def ship(self, path: str) -> None:
        if path in self.shipped:
            return
        self.shipped.add(path)
        if (self.source / path).is_dir():
            if posixpath.normpath(f"{path}/README.md") not in self.pages:
                self.write_listing(path)
            return
        (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(self.source / path, self.folder / path)
        if path in self.pages:
            self.write_page(path)
        elif self.view_of(path) != path:
            self.write_file_view(path)

    def write_page(self, page: str) -> None:
        tokens = self.parse(page)
        headings = name_headings(tokens)
        for token, attribute in references(tokens):
            address = str(token.attrs[attribute])
            target = target_of(address, page)
            if target is None:
                continue
            if target.split("/")[0] in ("", "..") or not (self.source / target).exists():
                print(f"{page}: the link to {address} leads to no file of the source tree.", file=sys.stderr)
                continue
            self.ship(target)
            _, mark, anchor = address.partition("#")
            token.attrSet(attribute, address_of(self.view_of(target), page) + mark + anchor)
        body = MARKDOWN.renderer.render(tokens, MARKDOWN.options, {})
        body = body.replace("<table>", '<div class="wide"><table>').replace("</table>", "</table></div>")
        self.write_html(page, headings[0] if headings else page, body)

    def write_listing(self, path: str) -> None:
        items = []
        for entry in sorted((self.source / path).iterdir()):
            if not entry.name.startswith((".", "__pycache__")):
                self.ship(f"{path}/{entry.name}")
                address = address_of(self.view_of(f"{path}/{entry.name}"), self.view_of(path))
                items.append(f'<li><a href="{address}">{escape(entry.name)}{"/" * entry.is_dir()}</a></li>\n')
        self.write_html(path, path, f'<h1>{escape(path)}/</h1>\n<ul class="files">\n{"".join(items)}</ul>')

    def write_file_view(self, path: str) -> None:
        data = (self.source / path).read_bytes()
        body = f'<h1>{escape(path)}</h1>\n<p><a href="{address_of(path, path)}" download>The file itself</a></p>\n'
        if b"\0" not in data:
            body += f"<pre><code>{escape(data.decode(errors='replace'))}</code></pre>"
        self.write_html(path, path, body)

    def navigation(self, view: str) -> str:
        lines = []
        for text, page in self.contents:
            if page is None:
                lines.append(f"<b>{escape(text)}</b>")
            else:
                current = ' aria-current="page"' if self.view_of(page) == view else ""
                lines.append(f'<a href="{address_of(self.view_of(page), view)}"{current}>{escape(text)}</a>')
        return "\n".join(lines)

    def write_html(self, path: str, title: str, body: str) -> None:
        view = self.view_of(path)
        contents = self.view_of(CONTENTS if CONTENTS in self.pages else "README.md")
        html = self.frame.substitute(title=escape(title), top=address_of(".", view), body=body,
                                     contents=address_of(contents, view), navigation=self.navigation(view))
        (self.folder / view).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / view).write_text(html, encoding="utf-8")


if __name__ == "__main__":
    Manual(Path(sys.argv[1]), Path(sys.argv[2])).write()
