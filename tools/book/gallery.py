"""The page of every committed figure, each with its numbers and the notebook that draws it."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

OPENING = """# Gallery

Every figure that `make figures` draws. Those named `fig…` stand for the paper's, and the rest are
ours. A chart's CSV has the numbers behind it.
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


def gallery(figures: Path, notebooks: list[Path]) -> str:
    pictures = {p.stem: p for p in sorted(figures.iterdir()) if p.suffix in (".png", ".gif")}
    parts = [OPENING]
    for path in notebooks:
        (title, _), *cells = titled_cells(json.loads(path.read_bytes()))
        drawn = [
            _entry(pictures.pop(name), heading)
            for heading, cell in cells
            for name in list(pictures)
            if f'"{name}"' in "".join(cell["source"])
        ]
        if drawn:
            parts += [f"## {title}\n\nFrom [the notebook](notebooks/{path.name}).\n", *drawn]
    if pictures:
        raise SystemExit(f"No notebook draws these, in {figures.name}/: {', '.join(pictures)}")
    return "\n".join(parts)


def _entry(picture: Path, heading: str) -> str:
    files = [picture.with_suffix(f".{form}") for form in FORMS]
    links = [f"[{f.suffix[1:].upper()}](path:figures/{f.name})" for f in files if f.exists()]
    return (
        f"### `{picture.stem}`\n\n{heading} · {' · '.join(links)}\n\n"
        f"![Figure: {heading}](figures/{picture.name})\n"
    )
