"""The rows of a table or of a JSON list, whether they turn out to be bursts or packets."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from obbp_lab._support.mcs import mcs_named
from obbp_lab._support.reading import LineError
from obbp_lab.formats.json_list import json_rows
from obbp_lab.formats.layout import Layout, cell_at, describe_columns, find_layout
from obbp_lab.formats.numbers import shown
from obbp_lab.formats.records import line_of
from obbp_lab.formats.roles import Roles, listing
from obbp_lab.formats.tables import Row, Table

# JSON starts with {, [{ or [". But a brace that is followed by a number or a comment is not JSON:
# it opens a list in the paper's notation, such as {4,100,12}.
JSON = re.compile(r'\s*(\{(?!\s*[-+.0-9#%/])|\[\s*[{"])')
KEYS_WITHIN = 100_000  # `_as_written` searches this many characters from the start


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
    layout = find_layout(text, roles)
    if layout is None:
        return None
    table = Table(text, layout, roles)
    if not (roles.mcs or "mcs" in table.places or "slots" in table.places):
        raise _no_mcs(layout, roles)
    time_name = ""
    if "time" in table.places:
        header = line_of(text, max(layout.line, 1))
        time_name = _as_written(cell_at(layout.names, table.places["time"]), header)
    return Rows(table.rows(), time_name, decimal_comma=True)


def _as_written(name: str, text: str) -> str:
    """Return a name with the capitals that it has in the text."""
    found = re.search(re.escape(name), text[:KEYS_WITHIN], re.IGNORECASE)
    return found.group() if found else name


def _no_mcs(layout: Layout, roles: Roles) -> LineError:
    """Return the refusal of a table whose lengths cannot be turned into slots."""
    message = f"a table with {roles.length_role!r} needs 'mcs' too"
    if not roles.are_packets:
        message += ", or else 'slots'"
    if layout.names:
        message += f". {listing(layout.names)}"
    advice = "Give --mcs NAME for every row, or --column mcs=NAME_OR_NUMBER"
    return LineError(max(layout.line, 1), f"{message}. {advice}")


def no_sizes(text: str, roles: Roles) -> ValueError:
    """Return the refusal of a text in which the column of sizes was not found."""
    sought = " or ".join(shown(name) for name in sorted(roles.size_names)) or "sizes"
    found = describe_columns(with_plain_line_ends(text))
    if not found:
        found = "For a table with no header, give --column a number"
    found = found.replace("--column slots=", f"--column {roles.size_role}=")
    return ValueError(f"it has no column of {sought}. {found}")


def mcs_of(row: dict[str, str], default: str | None, line: int) -> str:
    """Return the MCS that turns a row's bytes into slots."""
    written = present(row.get("mcs", ""))
    try:
        return mcs_named(written or default or "")
    except ValueError as error:
        if written:  # such as an index in another standard's table
            advice = "To ignore this column, give --column mcs= and then --mcs NAME for every row"
        else:
            advice = "--mcs NAME gives one to rows that have none"
        raise LineError(line, f"{error}. {advice}") from None


def present(cell: str) -> str:
    """Return a cell, or "" if it is NA or NaN, which is how R and pandas write a blank."""
    return "" if cell.lower() in ("na", "nan", "<na>") else cell
