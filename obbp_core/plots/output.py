"""Where a notebook's figures and tables go."""

import os
import re
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from obbp_core._support.environment import PDF
from obbp_core._support.files import write_whole
from obbp_core.plots.style import layout_as_it_is, render, shown

# Relative to the notebook's working folder, and never the committed figures/.
FIGURES = Path("out", "figures")


def save(figure: Figure, name: str, numbers: pd.DataFrame | None = None) -> Figure:
    """Write out/figures/NAME as PNG and SVG, and a chart's numbers as CSV. Return the figure."""
    write_whole(FIGURES / f"{name}.png", render(figure, "png", dpi=150))
    with layout_as_it_is(figure):  # so that every format has the same one
        write_whole(FIGURES / f"{name}.svg", render(figure, "svg"))
        if os.environ.get(PDF):
            write_whole(FIGURES / f"{name}.pdf", render(figure, "pdf"))
    if numbers is not None:
        write_whole(FIGURES / f"{name}.csv", as_csv(numbers))
    return figure


def as_csv(numbers: pd.DataFrame) -> str:
    rounded = numbers.round(6)
    floats = rounded.select_dtypes("float").columns
    rounded[floats] += 0.0  # no "-0.0"
    return rounded.to_csv(index=False, lineterminator="\n")


class Markdown(NamedTuple):
    """Text that a notebook shows as Markdown, and so reads well on any code host."""

    text: str

    def _repr_markdown_(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return self.text


Table = Markdown  # as `as_table` returns it


def as_table(table: pd.DataFrame, digits: int = 1, *, percent: bool = False) -> Table:
    """Return a table for display. A column X with X_low and X_high shows its interval."""
    cells = _cells(table, digits, percent)
    header, *body = ([re.sub(r"([\\|*`<$\[])", r"\\\1", cell) for cell in row] for row in cells)
    rows = [header, ["---"] * len(header), *body]
    return Table("\n".join(f"| {' | '.join(row)} |" for row in rows))


def as_text(table: pd.DataFrame, digits: int = 1, *, percent: bool = False) -> str:
    """Return the same for a terminal, with its columns lined up."""
    rows = _cells(table, digits, percent)
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ([name.ljust(first), *map(str.rjust, cells, widths)] for name, *cells in rows)
    return "\n".join(map("   ".join, lines))


def _cells(table: pd.DataFrame, digits: int, percent: bool) -> list[list[str]]:
    """Return the header, and then each row."""

    def text(value: object, scale: int = 1) -> str:
        if not isinstance(value, float):
            return str(value)
        return "–" if value != value else f"{value * scale:z.{digits}f}".replace("-", "−")

    columns: dict[str, list[str]] = {}
    for name in table.columns:
        scale = 100 if percent and not str(name).startswith("mean_width") else 1
        if f"{name}_low" in table:
            triples = zip(table[name], table[f"{name}_low"], table[f"{name}_high"], strict=True)
            columns[name] = [
                text(mean, scale) + (f" ({text(low, scale)} to {text(high, scale)})" * (low == low))
                for mean, low, high in triples
            ]
        elif name == "packer":
            columns[name] = [text(shown(label)) for label in table[name]]
        elif name in ("load", "bsr"):
            columns[name] = [f"{v:.0%}" if name == "bsr" else f"{v:g}" for v in table[name]]
        elif not str(name).endswith(("_low", "_high")):
            columns[name] = [text(value, scale) for value in table[name]]
    header = ["BSR" if name == "bsr" else text(shown(name)).replace("_", " ") for name in columns]
    return [header, *map(list, zip(*columns.values(), strict=True))]
