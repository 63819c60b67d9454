"""The rows of a table or of a JSON list, whether they turn out to be bursts or packets."""

import re
from collections.abc import Iterator
from io import StringIO
from itertools import islice
from typing import NamedTuple

from obbp_lab._support.files import LineError
from obbp_lab._support.mcs import mcs_named
from obbp_lab.formats.json_list import json_rows
from obbp_lab.formats.layout import describe_columns, find_layout
from obbp_lab.formats.numbers import shown
from obbp_lab.formats.roles import Roles, listing
from obbp_lab.formats.tables import Row, Table

# A brace with a number or a comment behind it opens a list in the paper's notation: {4,100,12}.
JSON = re.compile(r'\s*(\{(?!\s*[-+.0-9#%/])|\[\s*[{"])')


class Rows(NamedTuple):
    rows: Iterator[Row]
    time_name: str
    """The name of the column of times as the file spells it, if it has one."""
    decimal_comma: bool


def with_plain_line_ends(text: str) -> str:
    return re.sub(r"\r\n?", "\n", text)


def find_rows(text: str, roles: Roles) -> Rows | None:
    """Return the rows, or None if there is no column of sizes. Read them within `long_cells`."""
    text = with_plain_line_ends(text)
    if JSON.match(text):
        key = _as_written(str(roles.wanted.get("time", "")), text)
        return Rows(json_rows(text, roles), key, decimal_comma=False)
    if not (layout := find_layout(text, roles)):
        return None
    table = Table(text, layout, roles)
    if not (roles.mcs or table.places.keys() & {"slots", "mcs"}):
        found = f" {listing(layout.names)}." if layout.names else ""
        other = "" if roles.are_packets else ", or else 'slots'"
        raise LineError(
            max(layout.line, 1),
            f"a table with {roles.length_role!r} needs 'mcs' too{other}.{found} Give "
            "--mcs NAME for every row, or --column mcs=NAME_OR_NUMBER",
        )
    header = next(islice(StringIO(text), max(layout.line - 1, 0), None), "")
    name = dict(enumerate(layout.names)).get(table.places.get("time", -1), "")
    return Rows(table.rows(), _as_written(name, header), decimal_comma=True)


def _as_written(name: str, text: str) -> str:
    found = re.search(re.escape(name), text[:100_000], re.IGNORECASE)
    return found[0] if found else name


def no_sizes(text: str, roles: Roles) -> ValueError:
    """Return the refusal of a text in which the column of sizes was not found."""
    sought = " or ".join(map(shown, sorted(roles.size_names))) or "sizes"
    found = describe_columns(text) or "For a table with no header, give --column a number"
    found = found.replace("--column slots=", f"--column {roles.size_role}=")
    return ValueError(f"it has no column of {sought}. {found}")


def mcs_of(row: dict[str, str], default: str | None, line: int) -> str:
    """Return the MCS that turns a row's bytes into slots."""
    written = present(row.get("mcs", ""))
    try:
        return mcs_named(written or default or "")
    except ValueError as error:
        advice = "--mcs NAME gives one to rows that have none"
        if written:  # such as an index in another standard's table
            advice = "To ignore this column, give --column mcs= and then --mcs NAME for every row"
        raise LineError(line, f"{error}. {advice}") from None


def present(cell: str) -> str:
    """Return a cell, or nothing for the NA and NaN by which R and pandas mean a blank."""
    return "" if cell.lower() in ("na", "nan", "<na>") else cell
