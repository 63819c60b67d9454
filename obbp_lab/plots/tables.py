"""A table of results as Markdown or as LaTeX."""

import re

import pandas as pd

from obbp_lab.experiment.columns import as_cells, is_share
from obbp_lab.plots.output import Markdown

IN_LATEX = str.maketrans({"−": "$-$", "–": "--", "×": r"$\times$", "<": "$<$", ">": "$>$"})


def as_table(table: pd.DataFrame, digits: int = 1, *, percent: bool = False) -> Markdown:
    """Return `table` for display, with `digits` after the point.

    A column X with X_low and X_high shows its interval. With `percent`, shares and their gains are
    multiplied by 100, and counts of slots, bursts or bytes are not. A column that we do not know is
    taken for a share if all of its numbers lie between −1 and 1.
    """
    cells = as_cells(table, digits, percent)
    header, *body = ([re.sub(r"([\\|*`<$\[])", r"\\\1", cell) for cell in row] for row in cells)
    rows = [header, ["---"] * len(header), *body]
    return Markdown("\n".join(f"| {' | '.join(row)} |" for row in rows))


def as_latex(table: pd.DataFrame, digits: int = 1, *, percent: bool = False) -> str:
    """Return `table` as a tabular for LaTeX's booktabs. `digits` and `percent` are `as_table`'s."""
    header, *body = as_cells(table, digits, percent)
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
