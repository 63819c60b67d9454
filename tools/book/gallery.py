"""The page of every committed figure, each with its numbers and the notebook that draws it."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .captions import captioned, paper_figure

OPENING = """# Gallery

Every figure that `make figures` draws. Figures 1 to 8 are our drawings of the paper's, under its
numbers, and those named `extra…` are our own. A chart's CSV has the numbers behind it. Tap or click
a picture to see it at its full size.
"""
FORMS = ("png", "svg", "gif", "csv")


def titled_cells(notebook: Any) -> Iterator[tuple[str, Any]]:
    """Yield each code cell, with the last heading above it."""
    heading = ""
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            yield heading, cell
            continue
        for line in "".join(cell["source"]).splitlines():
            if line.startswith(("# ", "## ", "### ")):
                heading = line.lstrip("# ")


def draws(cell: Any, name: str) -> bool:
    """Return whether a code cell saves the figure of this name."""
    return f'"{name}"' in "".join(cell["source"])


def place_of(name: str) -> str:
    """Return the anchor of a figure's heading in the gallery, as MyST spells it."""
    figure = paper_figure(Path(name))
    if not figure:
        return name
    return re.sub(r"[(),]", "", figure.label).lower().replace(" ", "-")


def gallery(figures: Path, notebooks: list[Path]) -> str:
    """Return the page, with a section for each notebook. The paper's figures come first in each."""
    files = sorted(figures.iterdir())
    pictures = {file.stem: file for file in files if file.suffix in (".png", ".gif")}
    parts = [OPENING]
    for path in notebooks:
        first_cell, *cells = titled_cells(json.loads(path.read_bytes()))
        title, _ = first_cell
        entries = {}
        for heading, cell in cells:
            for name in list(pictures):
                if draws(cell, name):
                    entries[name] = _entry(pictures.pop(name), heading)
        if entries:
            of_the_paper = [name for name in sorted(entries) if paper_figure(Path(name))]
            our_own = [name for name in entries if name not in of_the_paper]
            parts.append(f"## {title}\n\nFrom [the notebook](notebooks/{path.name}).\n")
            parts += [entries[name] for name in of_the_paper + our_own]
    if pictures:
        raise SystemExit(f"No notebook draws these, in {figures.name}/: {', '.join(pictures)}")
    return "\n".join(parts)


def _entry(picture: Path, heading: str) -> str:
    links = []
    for form in FORMS:
        file = picture.with_suffix(f".{form}")
        if file.exists():
            links.append(f"[{form.upper()}](path:figures/{file.name})")
    about = " · ".join([heading, *links])
    path = f"figures/{picture.name}"
    if figure := paper_figure(picture):
        return f"### {figure.label}\n\n{about}\n\n{captioned(path, [figure])}"
    return f"### `{picture.stem}`\n\n{about}\n\n![Figure: {heading}]({path})\n"
