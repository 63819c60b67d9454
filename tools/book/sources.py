"""Lay the project out for Sphinx. Each page keeps its path, so that its links still hold."""

import json
import re
import shutil
from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path
from typing import Any

from obbp_core._support.files import write_whole
from obbp_core.runner.catalog import Notebook, notebooks_in

from .gallery import gallery, titled_cells
from .notices import notices
from .playground.lessons import link_for
from .reference import write_reference

LINK = re.compile(r"\]\(([\w./-]+)[)#]")
FIGURE_LINK = re.compile(r"(?<!!)(\[[^\]]+\]\((?:\.\./)?)figures/(\w+)\.png\)")
# On a code host this link leads to the manual. In the book it leads to the playground itself.
PLAYGROUND_LINK = re.compile(r"\[([^][]+)\]\(((?:\.\./)?)docs/running\.md#the-playground\)")
# This page gives the playground its place in the side bar and the search. Then it is written over.
PLAYGROUND = "# Playground\n\nStep through OBBP in your browser, on bursts of your own.\n"
CLOSING = "## Further figures\n"  # this section of a notebook is folded
LANGUAGES = {".py": "python", ".yaml": "yaml", ".yml": "yaml", ".cff": "yaml"}
VERBS = ("show", "hide")
LAST_OF_THE_PAPER = "08"


def contents(caption: str, pages: Iterable[str]) -> str:
    """Return a part of the side bar."""
    return "\n".join(["", "```{toctree}", f":caption: {caption}", ":hidden:", *pages, "```", ""])


def lay_out(project: Path, source: Path) -> None:
    for folder in ("docs", "figures"):
        shutil.copytree(project / folder, source / folder, ignore=shutil.ignore_patterns(".*"))
    notebooks = [each.path for each in notebooks_in(project / "notebooks") if each.in_the_book]
    for path in notebooks:
        write_whole(source / "notebooks" / path.name, json.dumps(_for_the_book(path)))
    readme = (project / "README.md").read_text("utf-8")
    write_whole(source / "index.md", readme + _side_bar(readme, notebooks))
    write_whole(source / "gallery.md", gallery(project / "figures", notebooks))
    write_whole(source / "notices.md", notices())
    write_whole(source / "playground.md", PLAYGROUND)
    write_reference(source)
    for page in [*source.glob("*.md"), *source.glob("docs/*.md"), *source.glob("notebooks/*")]:
        text = FIGURE_LINK.sub(r"\1gallery.md#\2)", page.read_text("utf-8"))
        text = PLAYGROUND_LINK.sub(
            rf"<a href='\2playground.html{_example_of(project / page.relative_to(source))}'>\1</a>",
            text,
        )
        write_whole(page, text)
        for name in _files_lacking(text, page.parent, source, project):
            write_whole(source / f"{name}.md", _as_page(name, (project / name).read_text("utf-8")))


def _example_of(page: Path) -> str:
    """Return the end of a link that loads this page's own example into the playground."""
    state = link_for(page.stem, Notebook(page).defaults) if page.suffix == ".ipynb" else ""
    return f"#{escape(state)}" if state else ""


def _side_bar(readme: str, notebooks: list[Path]) -> str:
    """Return the contents. The manual's pages come in the order of the README's table."""
    paper = [f"notebooks/{n.stem}" for n in notebooks if n.name[:2] <= LAST_OF_THE_PAPER]
    beyond = [f"notebooks/{n.stem}" for n in notebooks if n.name[:2] > LAST_OF_THE_PAPER]
    manual = re.findall(r"^\| \[[^\]]+\]\((docs/\w+)\.md\)", readme, re.MULTILINE)
    parts = {
        "Try it": ["playground"],
        "The paper": paper,
        "Beyond it": beyond,
        "Figures": ["gallery"],
        "Manual": manual,
        "Reference": ["reference/index", "notices"],
    }
    return "".join(contents(caption, pages) for caption, pages in parts.items())


def _for_the_book(path: Path) -> Any:
    """Return a notebook with its asides folded, and its pictures named for their questions."""
    notebook = json.loads(path.read_bytes())
    for number, (heading, cell) in enumerate(titled_cells(notebook)):
        what = "drawing code"  # of a cell that the notebook has tagged "hide-input"
        is_parameters = "parameters" in cell["metadata"].get("tags", ())
        if number == 0 or is_parameters:
            what = "parameters" if is_parameters else "imports"
            cell["metadata"]["tags"] = ["hide-cell"]
        prompts = {f"code_prompt_{verb}": f"{verb.title()} the {what}" for verb in VERBS}
        cell["metadata"]["mystnb"] = {"image": {"alt": f"Figure: {heading}"}, **prompts}
    for cell in list(notebook["cells"]):
        if (text := "".join(cell["source"])).startswith(CLOSING):
            opening = "\n<details>\n<summary>Show them</summary>\n"
            cell["source"] = text.replace(CLOSING, CLOSING + opening)
            notebook["cells"].append(cell | {"id": "end", "source": "</details>"})
    return notebook


def _files_lacking(text: str, folder: Path, source: Path, project: Path) -> Iterator[str]:
    """Yield the project's files that a page links to, but that are no part of the book."""
    for link in LINK.findall(text):
        path = (folder / link).resolve()
        if path.is_relative_to(source) and not path.exists():
            name = path.relative_to(source).as_posix()
            if (project / name).is_file():
                yield name


def _as_page(name: str, text: str) -> str:
    language = LANGUAGES.get(Path(name).suffix, "text")
    return f"---\norphan: true\n---\n\n# `{name}`\n\n`````{language}\n{text}`````\n"
