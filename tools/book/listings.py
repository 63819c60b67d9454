"""A page for each of the project's files that the book links to, but that is no part of it."""

import re
from os.path import relpath
from pathlib import Path

from obbp_lab._support.writing import write_whole

LINK = re.compile(r"(?<=\]\()[\w./-]+(?=[)#])")
LEADING_DOT = re.compile(r"(?<![^/])\.")
LANGUAGES = {".py": "python", ".yaml": "yaml", ".yml": "yaml", ".cff": "yaml"}


def with_listings(text: str, folder: Path, source: Path, project: Path) -> str:
    """Write the pages that a text in this folder needs, and return it with its links to them."""

    def listed(link: re.Match[str]) -> str:
        path = (folder / link[0]).resolve()
        if path.exists() or not path.is_relative_to(source):
            return link[0]
        name = path.relative_to(source).as_posix()
        if not (project / name).is_file():
            return link[0]
        # The upload to GitHub Pages drops every file and folder whose name starts with a dot.
        page = source / LEADING_DOT.sub("dot-", name)
        write_whole(Path(f"{page}.md"), _as_page(name, (project / name).read_text("utf-8")))
        return Path(relpath(page, folder)).as_posix()

    return LINK.sub(listed, text)


def _as_page(name: str, text: str) -> str:
    language = LANGUAGES.get(Path(name).suffix, "text")
    return f"---\norphan: true\n---\n\n# `{name}`\n\n`````{language}\n{text}`````\n"
