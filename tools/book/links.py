"""Check the finished pages. Sphinx checks the links that it makes, but not those in raw HTML."""

import re
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

STYLE_ADDRESS = re.compile(r"""(?:url\(|@import\s+(?=["']))\s*["']?((?:https?:)?//[^"')\s]+)""")
UNPUBLISHED = (".buildinfo", ".nojekyll")  # Sphinx's own marks, which no reader needs


class Page(HTMLParser):
    """A page's anchors, the addresses that it links to, and those that it loads."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.anchors: set[str] = set()
        self.links: set[str] = set()
        self.loads: set[str] = set()
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        for name, value in attrs:
            if value and name == "id":
                self.anchors.add(value)
            elif value and name in ("href", "src"):
                addresses = self.links if tag == "a" else self.loads
                addresses.add(value)


def faults_in(book: Path) -> list[str]:
    """Return a line for each broken link, each hidden file, and all that needs the network."""
    book = book.resolve()
    pages = {path.resolve(): Page(path) for path in book.rglob("*.html")}
    faults = []
    for path, page in pages.items():
        for address in page.links | page.loads:
            if fault := _fault(address, path, pages, book):
                faults.append(f"{path.relative_to(book).as_posix()}: {address} {fault}")
    for style in book.rglob("*.css"):
        for address in STYLE_ADDRESS.findall(style.read_text("utf-8")):
            faults.append(f"{style.name}: {address} is loaded from the network")
    for hidden in book.rglob(".*"):
        name = hidden.relative_to(book).as_posix()
        if name not in UNPUBLISHED:
            faults.append(f"{name} starts with a dot, so GitHub Pages would not get it")
    return sorted(faults)


def _fault(address: str, path: Path, pages: dict[Path, Page], book: Path) -> str | None:
    scheme, host, file, _, anchor = urlsplit(address)
    if scheme or host:
        return "is loaded from the network" if host and address in pages[path].loads else None
    target = (path.parent / unquote(file)).resolve() if file else path
    if not (target.is_file() and target.is_relative_to(book)):
        return "is not in the book"
    is_a_place = anchor and "=" not in anchor  # and not the playground's settings
    if is_a_place and target in pages and unquote(anchor) not in pages[target].anchors:
        return "names no place on that page"
    return None
