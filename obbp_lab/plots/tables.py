"""A table of results as Markdown or as LaTeX."""

import re

import pandas as pd

from obbp_lab.experiment.columns import as_cells, is_share
from obbp_lab.plots.output import Markdown

SPECIAL_IN_MARKDOWN = re.compile(r"([\\|*`<$\[])")
IN_LATEX = str.maketrans({"−": "$-$", "–": "--", "×": r"$\times$", "<": "$<$", ">": "$>$"})


def as_table(table: pd.DataFrame, digits: int = 1, *, percent: bool = False) -> Markdown:
    """Return `table` for display, with `digits` after the point.

    A column X with X_low and X_high shows its interval. With `percent`, shares and their gains are
    multiplied by 100, and counts of slots, bursts or bytes are not. A column whose name we do not
    know is treated as a share if all of its numbers lie between −1 and 1.
    """
    header, *body = as_cells(table, digits, percent)
    rule = ["---"] * len(header)
    return Markdown("\n".join(_markdown_row(row) for row in [header, rule, *body]))


def _markdown_row(cells: list[str]) -> str:
    escaped = [SPECIAL_IN_MARKDOWN.sub(r"\\\1", cell) for cell in cells]
    return "| " + " | ".join(escaped) + " |"


def as_latex(table: pd.DataFrame, digits: int = 1, *, percent: bool = False) -> str:
    """Return `table` as a LaTeX tabular, which needs the package booktabs.

    `digits` and `percent` mean what they do in `as_table`.
    """
    header, *body = as_cells(table, digits, percent)
    if percent:
        shown = [name for name in table.columns if not str(name).endswith(("_low", "_high"))]
        for position, name in enumerate(shown):
            header[position] += _unit(table, name)
    alignments = "l" + "r" * (len(header) - 1)
    latex = pd.DataFrame(body, columns=header).to_latex(
        index=False, escape=True, column_format=alignments
    )
    return latex.translate(IN_LATEX)


def _unit(table: pd.DataFrame, name: str) -> str:
    """Return the unit to add to the heading of a column of shares, or "" for any other column."""
    if name in ("load", "bsr") or table[name].dtype != float or not is_share(table, name):
        return ""
    return " (points)" if str(name).endswith("gain") else " (%)"
