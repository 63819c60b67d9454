"""Lay the project out for Sphinx. Each page keeps its path, so that its links still hold."""

import json
import re
import shutil
from base64 import b64decode
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

from obbp_lab._support.writing import write_whole
from obbp_lab.runner.catalog import Notebook, notebooks_in

from .captions import captioned, indexed, paper_figure
from .gallery import draws, gallery, place_of, titled_cells
from .listings import with_listings
from .notices import notices
from .playground.lessons import link_for
from .reference import write_reference

FIGURE_LINK = re.compile(r"(?<!!)(\[[^\]]+\]\((?:\.\./)?)figures/(\w+)\.png\)")
# On a code host this link leads to the manual. In the book it leads to the playground itself.
PLAYGROUND_LINK = re.compile(r"\[([^][]+)\]\(((?:\.\./)?)docs/running\.md#the-playground\)")
# This page gives the playground its place in the side bar and the search. Then it is written over.
PLAYGROUND = "# Playground\n\nStep through OBBP in your browser, on bursts of your own.\n"
CLOSING = "## Further figures\n"  # this section of a notebook is folded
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
        notebook = _for_the_book(path)
        for _, cell in titled_cells(notebook):
            _add_caption(cell, source)
        write_whole(source / "notebooks" / path.name, json.dumps(notebook))
    readme = (project / "README.md").read_text("utf-8")
    write_whole(source / "index.md", readme + _side_bar(readme, notebooks))
    write_whole(source / "gallery.md", gallery(project / "figures", notebooks))
    write_whole(source / "notices.md", notices())
    write_whole(source / "playground.md", PLAYGROUND)
    write_reference(source)
    for page in [*source.glob("*.md"), *source.glob("docs/*.md"), *source.glob("notebooks/*")]:
        text = FIGURE_LINK.sub(_to_the_gallery, page.read_text("utf-8"))
        example = _example_of(project / page.relative_to(source))
        text = PLAYGROUND_LINK.sub(rf"<a href='\2playground.html{example}'>\1</a>", text)
        write_whole(page, with_listings(text, page.parent, source, project))


def _to_the_gallery(link: re.Match[str]) -> str:
    opening, name = link.groups()
    return f"{opening}gallery.md#{place_of(name)})"


def _example_of(page: Path) -> str:
    """Return the end of a link that loads this page's own example into the playground."""
    state = link_for(page.stem, Notebook(page).defaults) if page.suffix == ".ipynb" else ""
    return f"#{escape(state)}" if state else ""


def _side_bar(readme: str, notebooks: list[Path]) -> str:
    """Return the contents. The manual's pages come in the order of the README's table."""
    paper = [f"notebooks/{path.stem}" for path in notebooks if path.name[:2] <= LAST_OF_THE_PAPER]
    beyond = [f"notebooks/{path.stem}" for path in notebooks if path.name[:2] > LAST_OF_THE_PAPER]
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
        if "parameters" in cell["metadata"].get("tags", ()):
            what = "parameters"
            cell["metadata"]["tags"] = ["hide-cell"]
        elif number == 0:
            what = "imports"
            cell["metadata"]["tags"] = ["hide-cell"]
        else:
            what = "drawing code"  # it is folded only if the notebook has tagged it "hide-input"
        prompts = {f"code_prompt_{verb}": f"{verb.title()} the {what}" for verb in VERBS}
        cell["metadata"]["mystnb"] = {"image": {"alt": f"Figure: {heading}"}, **prompts}
    for cell in list(notebook["cells"]):
        text = "".join(cell["source"])
        if text.startswith(CLOSING):
            opening = "\n<details>\n<summary>Show them</summary>\n"
            cell["source"] = text.replace(CLOSING, CLOSING + opening)
            notebook["cells"].append(cell | {"id": "end", "source": "</details>"})
    return notebook


def _add_caption(cell: Any, source: Path) -> None:
    """If a cell draws figures of the paper, put their caption under its last picture."""
    files = [file for file in sorted(source.glob("figures/*.png")) if draws(cell, file.stem)]
    figures = [figure for file in files if (figure := paper_figure(file))]
    pictures = [output for output in cell["outputs"] if "image/png" in output.get("data", ())]
    if figures and pictures:
        # The cell's own picture is kept, since it may set two of the saved files side by side.
        name = f"pictures/cell_{figures[0].file.name}"
        write_whole(source / name, b64decode(pictures[-1]["data"]["image/png"]))
        pictures[-1]["data"] = {"text/markdown": indexed(figures) + captioned(name, figures)}
