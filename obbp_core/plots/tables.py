"""A table of results as Markdown, as LaTeX, or as text for a terminal."""

import re

import pandas as pd

from obbp_core.plots.curves import is_share
from obbp_core.plots.output import Markdown
from obbp_core.plots.style import shown

IN_LATEX = str.maketrans({"−": "$-$", "–": "--", "×": r"$\times$", "<": "$<$", ">": "$>$"})


def as_table(table: pd.DataFrame, digits: int = 1, *, percent: bool = False) -> Markdown:
    """Return `table` for display, with `digits` after the point.

    A column X with X_low and X_high shows its interval. With `percent`, shares and their gains are
    multiplied by 100, and counts of slots, bursts or bytes are not. A column that we do not know is
    taken for a share if all of its numbers lie between −1 and 1.
    """
    cells = _cells(table, digits, percent)
    header, *body = ([re.sub(r"([\\|*`<$\[])", r"\\\1", cell) for cell in row] for row in cells)
    rows = [header, ["---"] * len(header), *body]
    return Markdown("\n".join(f"| {' | '.join(row)} |" for row in rows))


def as_latex(table: pd.DataFrame, digits: int = 1, *, percent: bool = False) -> str:
    """Return `table` as a tabular for LaTeX's booktabs. `digits` and `percent` are `as_table`'s."""
    header, *body = _cells(table, digits, percent)
    shown_columns = [name for name in table.columns if not str(name).endswith(("_low", "_high"))]
    for at, name in enumerate(shown_columns):
        if percent and name not in ("load", "bsr") and table[name].dtype == float:
            unit = " (points)" if str(name).endswith("gain") else " (%)"
            header[at] += unit * is_share(table, name)
    sides = "l" + "r" * (len(header) - 1)
    latex = pd.DataFrame(body, columns=header).to_latex(
        index=False, escape=True, column_format=sides
    )
    return latex.translate(IN_LATEX)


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
        scale = 100 if percent and is_share(table, name) else 1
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
