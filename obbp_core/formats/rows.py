"""The rows of a table or of a JSON list, whether they turn out to be bursts or packets."""

import re
from collections.abc import Iterator
from io import StringIO
from itertools import islice
from typing import NamedTuple

from obbp_core._support.files import LineError
from obbp_core.formats.json_list import json_rows
from obbp_core.formats.layout import describe_columns, find_layout
from obbp_core.formats.numbers import shown
from obbp_core.formats.roles import Columns, Roles, Where, listing
from obbp_core.formats.tables import Row, Table
from obbp_core.model.signalling import mcs_named

# A brace with a number or a comment behind it opens a list in the paper's notation: {4,100,12}.
JSON = re.compile(r'\s*(\{(?!\s*[-+.0-9#%/])|\[\s*[{"])')


class Rows(NamedTuple):
    rows: Iterator[Row]
    names: dict[str, str]
    """The name of each role's column as the file spells it, where it has one."""
    decimal_comma: bool


def checked_roles(
    columns: Columns | None, mcs: str | None, where: Where | None = None
) -> tuple[Roles, str | None]:
    return Roles(columns, where), None if mcs is None else mcs_named(mcs)


def with_plain_line_ends(text: str) -> str:
    return re.sub(r"\r\n?", "\n", text)


def find_rows(text: str, roles: Roles, mcs: str | None) -> Rows | None:
    """Return the rows, or None if there is no column of sizes. Read them within `long_cells`."""
    text = with_plain_line_ends(text)
    if JSON.match(text):
        keys = {role: _as_written(str(key), text) for role, key in roles.wanted.items()}
        return Rows(json_rows(text, roles), keys, decimal_comma=False)
    if not (layout := find_layout(text, roles)):
        return None
    table = Table(text, layout, roles)
    if not (mcs or table.places.keys() & {"slots", "mcs"}):
        found = f" {listing(layout.names)}." if layout.names else ""
        other = "" if roles.are_packets else ", or else 'slots'"
        raise LineError(
            max(layout.line, 1),
            f"a table with 'bytes' needs 'mcs' too{other}.{found} Give "
            "--mcs NAME for every row, or --column mcs=NAME_OR_NUMBER",
        )
    header = next(islice(StringIO(text), max(layout.line - 1, 0), None), "")
    names = {
        role: _as_written("".join(layout.names[at:][:1]), header)
        for role, at in table.places.items()
    }
    return Rows(table.rows(), names, decimal_comma=True)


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
