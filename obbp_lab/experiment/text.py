"""A table as text: for a CSV file, a terminal, or the cells of Markdown or LaTeX."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import zip_longest
from math import isnan
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from obbp_core.checks import choose
from obbp_lab._support.warning import warn
from obbp_lab._support.words import listed
from obbp_lab.experiment.columns import holds_shares, is_share
from obbp_lab.experiment.intervals import keys_of, without_interval_ends
from obbp_lab.packers import shown

COLUMN_GAP = "   "

Percent = bool | str | Iterable[Hashable]
"""The columns to multiply by 100. True stands for all that hold shares."""


class Column(NamedTuple):
    """A column as it is shown. A mean and its interval share one cell."""

    name: Hashable
    heading: str
    cells: list[str]
    is_in_percent: bool
    is_of_the_index: bool = False


def as_csv(numbers: pd.DataFrame) -> str:
    """Return a table as CSV, rounded to six places."""
    rounded = numbers.round(6)
    floats = rounded.select_dtypes("float").columns
    rounded[floats] += 0.0  # this turns -0.0 into 0.0
    return rounded.to_csv(index=False, lineterminator="\n")


def as_text(table: pd.DataFrame, digits: int = 1, *, percent: Percent = False) -> str:
    """Return a table for a terminal. The first column is flush left, and the rest flush right."""
    columns = columns_to_show(table, digits, percent)
    padded = []
    for position, column in enumerate(columns):
        cells = [column.heading, *column.cells]
        width = max(len(cell) for cell in cells)
        padded.append([cell.rjust(width) if position else cell.ljust(width) for cell in cells])
    return "\n".join(COLUMN_GAP.join(row) for row in zip(*padded, strict=True))


def rows_of(columns: list[Column]) -> list[list[str]]:
    return [list(row) for row in zip(*(column.cells for column in columns), strict=True)]


def columns_to_show(
    data: "pd.DataFrame | pd.Series[Any]", digits: int, percent: Percent
) -> list[Column]:
    """Return the labels in the index, if it has any, and then the table's own columns."""
    table = data.to_frame(data.name or "value") if isinstance(data, pd.Series) else data
    keys = keys_of(table)
    names = without_interval_ends(table)
    scaled = _scaled(table, [name for name in names if name not in keys], percent)
    columns = _index_columns(table)
    for name in names:
        is_a_label = name in ("packer", "load", "bsr") or (name in keys and name not in scaled)
        scale = 100 if name in scaled and not is_a_label else 1
        if f"{name}_low" in table and f"{name}_high" in table:
            cells = _cells_with_intervals(table, str(name), digits, scale)
        elif is_a_label:
            cells = [key_text(name, value) for value in table[name]]
        else:
            cells = [_text(value, digits, scale) for value in table[name]]
        is_in_percent = scale == 100 and table[name].dtype.kind == "f"
        heading = _heading(name, table.columns.names)
        columns.append(Column(name, heading, cells, is_in_percent))
    return columns


def _index_columns(table: pd.DataFrame) -> list[Column]:
    """Return a column for each level of the index. One that only numbers the rows is left out."""
    columns = []
    for level, name in enumerate(table.index.names):
        labels = table.index.get_level_values(level)
        only_numbers_the_rows = name is None and labels.dtype.kind in "iu"
        if only_numbers_the_rows or table.index.empty:
            continue
        if name in table.columns and list(labels) == list(table[name]):
            continue
        heading = "" if name is None else _heading(name)
        cells = [key_text(name, label) for label in labels]
        columns.append(Column(name, heading, cells, is_in_percent=False, is_of_the_index=True))
    return columns


def _scaled(table: pd.DataFrame, measures: list[Hashable], percent: Percent) -> list[Hashable]:
    """Return the columns to multiply by 100. Say so if any of them is only our guess."""
    if not isinstance(percent, Iterable):  # so it is True or False
        if not percent:
            return []
        shares = [name for name in measures if is_share(table, name)]
        numeric = [name for name in shares if table[name].dtype.kind == "f"]
        if guessed := [repr(name) for name in numeric if holds_shares(table, name) is None]:
            warn(
                f"percent=True multiplies {listed(guessed)} by 100, only because the numbers lie "
                "between −1 and 1. To be sure, give percent the list of columns that hold shares"
            )
        return shares
    named: list[Hashable] = [percent] if isinstance(percent, str) else list(percent)
    for name in named:
        choose(name, "column", list(table.columns))
    if table.attrs.get("gain_in") in named:  # a gain has the unit of its measure
        named.append("gain")
    return named


def key_text(name: Hashable, value: Any) -> str:
    """Return a value that names a row or a curve. It is neither scaled nor rounded to `digits`."""
    if name == "packer":
        return shown(value)
    if name == "bsr" and not isinstance(value, str):
        return f"{100 * value:.3g}%" if value <= 1 else f"{value:.0%}"
    return f"{value:g}" if isinstance(value, float) else str(value)


def _cells_with_intervals(table: pd.DataFrame, name: str, digits: int, scale: int) -> list[str]:
    cells = []
    for mean, low, high in zip(
        table[name], table[f"{name}_low"], table[f"{name}_high"], strict=True
    ):
        cell = _text(mean, digits, scale)
        if not _is_nan(low):
            cell += f" ({_text(low, digits, scale)} to {_text(high, digits, scale)})"
        cells.append(cell)
    return cells


def _heading(name: Hashable, levels: Sequence[Hashable] = ()) -> str:
    """Return a column's heading. A pivot's columns are values of the keys that `levels` names."""
    parts = name if isinstance(name, tuple) else (name,)
    words = []
    for part, level in zip_longest(parts, levels):
        if isinstance(part, Real) and level is not None:
            words.append(f"{_heading(level)} {key_text(level, part)}")
        elif part == "bsr":
            words.append("BSR")
        elif part not in ("", None):
            words.append(shown(part).replace("_", " "))
    return " ".join(words)


def _text(value: object, digits: int, scale: int) -> str:
    """Return a value for a cell. Only floats are scaled and rounded, and NaN becomes a dash."""
    if not isinstance(value, float):
        return str(value)
    if isnan(value):
        return "–"
    return f"{value * scale:z.{digits}f}".replace("-", "−")


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and isnan(value)
