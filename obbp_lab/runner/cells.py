"""The cells of a CSV table. They stay text, so that no digit can change on the way."""

import csv
import io
import json
from collections.abc import Mapping, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

Cells = Mapping[str, str]
"""One row, by column."""

INFINITE = Decimal("Infinity")
PREFIXES = {"packer": "", "policy": "", "bsr": "BSR "}  # any other key is shown by its name


class Csv(NamedTuple):
    columns: list[str]
    rows: list[dict[str, str]]


def read_csv(text: str) -> Csv:
    """Return a table's header and rows. A row that is too short gets empty cells."""
    reader = csv.DictReader(io.StringIO(text, newline=""), restval="")
    rows = list(reader)
    return Csv(list(reader.fieldnames or ()), rows)


def cell_text(value: Any) -> str:
    """Return a parameter's value as results.csv holds it."""
    return value if isinstance(value, str) else json.dumps(value)


def value_of(cell: str) -> Decimal | str:
    """Return a cell as an exact number if it is one, so that "2" equals "2.0", or else as it is."""
    try:
        number = Decimal(cell)
    except InvalidOperation:
        return {"True": "true", "False": "false"}.get(cell, cell)  # as pandas and as JSON write it
    return cell if number.is_nan() else number


def distance(one: str, other: str) -> Decimal:
    """Return how far apart two cells are. Unless both are numbers, that is 0 or infinite."""
    first = value_of(one)
    second = value_of(other)
    if first == second:
        return Decimal(0)
    if isinstance(first, str) or isinstance(second, str):
        return INFINITE
    return abs(first - second)


def shown(cell: str) -> str:
    return cell or "empty"


def point_of(cells: Cells, keys: Sequence[str]) -> str:
    """Return a row's keys for a reader, as in "obbp, load 1.0, BSR 0.5"."""
    parts = [PREFIXES.get(key, f"{key} ") + cells[key] for key in keys if cells.get(key)]
    return ", ".join(parts)
