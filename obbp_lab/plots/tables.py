"""A table of results as Markdown or as LaTeX."""

import re
from typing import Any

import pandas as pd

from obbp_lab.experiment.text import Column, Percent, columns_to_show, rows_of
from obbp_lab.plots.latex import for_pdftex
from obbp_lab.plots.output import Markdown

SPECIAL_IN_MARKDOWN = re.compile(r"([\\|*`<$\[]|(?<!\w)_)")


def as_table(
    table: "pd.DataFrame | pd.Series[Any]", digits: int = 1, *, percent: Percent = False
) -> Markdown:
    """Return `table` for display, with `digits` after the point.

    A column X with X_low and X_high shows its interval. An index that holds labels, as that of a
    pivot does, comes first.

    `percent` lists the columns to multiply by 100, and a summary's `gain` follows its measure. True
    stands for our own shares and their gains, and never for the keys of a summary. It also takes a
    column of yours for a share if all of its numbers lie between −1 and 1, and then warns.
    """
    columns = columns_to_show(table, digits, percent)
    header = [column.heading for column in columns]
    rule = ["---"] * len(header)
    return Markdown("\n".join(_markdown_row(row) for row in [header, rule, *rows_of(columns)]))


def _markdown_row(cells: list[str]) -> str:
    escaped = [SPECIAL_IN_MARKDOWN.sub(r"\\\1", cell) for cell in cells]
    return "| " + " | ".join(escaped) + " |"


def as_latex(
    table: "pd.DataFrame | pd.Series[Any]", digits: int = 1, *, percent: Percent = False
) -> str:
    """Return `table` as a tabular for LaTeX's booktabs. `digits` and `percent` are `as_table`'s."""
    columns = columns_to_show(table, digits, percent)
    header = [column.heading + _unit(column) for column in columns]
    sides = "l" + "".join("l" if column.is_of_the_index else "r" for column in columns[1:])
    cells = pd.DataFrame(rows_of(columns), columns=header)
    return for_pdftex(cells.to_latex(index=False, escape=True, column_format=sides))


def _unit(column: Column) -> str:
    """Return what follows the heading of a column of shares, or "" for any other column."""
    if not column.is_in_percent:
        return ""
    return " (points)" if str(column.name).endswith("gain") else " (%)"
