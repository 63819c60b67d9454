"""The items of a JSON list of sizes or records, as rows of text with their line numbers."""

import json
import re
from collections.abc import Iterator
from typing import Any

from obbp_lab._support.reading import LineError
from obbp_lab.formats.numbers import shown
from obbp_lab.formats.roles import IGNORED, SIZES, Roles, listing, plain
from obbp_lab.formats.tables import SAMPLE_ROWS, Row

Record = tuple[tuple[str, Any], ...]
"""A JSON object as its pairs of key and value, since a dict would hide a key that comes twice."""

NEXT_MARK = re.compile(r"\s*(?P<mark>.?)\s*")


def json_rows(text: str, roles: Roles) -> Iterator[Row]:
    """Yield each item's line number, and its values by role. An item is a record or a bare size."""
    if any(isinstance(column, int) for column in roles.wanted.values()):
        raise ValueError("a JSON record's keys have no order. Give --column a name, not a number")
    role_of_a_bare_size = next((role for role in SIZES if role in roles.wanted), "slots")
    size_names = roles.size_names
    samples_left = SAMPLE_ROWS if roles.are_packets else 0
    names_seen: dict[str, None] = {}  # a set that keeps the order of appearance
    for line, item in _items(text):
        if not isinstance(item, tuple):  # records are tuples, so this is a bare size
            yield line, {role_of_a_bare_size: _text(item, role_of_a_bare_size, line)}
            continue
        names = [plain(key) for key, _ in item]
        # In a trace of packets, only the first record must have a size. A later record without
        # one is taken as an event that sent nothing.
        may_lack_a_size = roles.are_packets and bool(names_seen)
        if size_names.isdisjoint(names) and not may_lack_a_size:
            raise LineError(
                line,
                f"this record has no size. {listing(names)}. "
                f"Name one with --column {roles.size_role}=NAME",
            )
        for name in names:
            names_seen[name] = None
        row = _cells_by_role(item, names, roles, line)
        if samples_left:
            samples_left -= 1
            row.update(_ignored(item, roles))
        yield line, row
    if names_seen:
        all_names = list(names_seen)
        roles.warn_of_lookalikes(all_names, roles.places(all_names, len(all_names)))


def _cells_by_role(record: Record, names: list[str], roles: Roles, line: int) -> dict[str, str]:
    """Return the values that have a role. `names` are the record's keys, made `plain`."""
    row = {}
    for role, column in roles.wanted.items():
        name = str(column)
        if names.count(name) > 1:
            raise LineError(line, f"a record has {name} twice")
        if name in names:
            _, value = record[names.index(name)]
            row[role] = _text(value, role, line)
    return row


def _ignored(record: Record, roles: Roles) -> dict[str, str]:
    """Return the numbers and texts that have no role."""
    ignored = {}
    for key, value in record:
        name = plain(key)
        if isinstance(value, str) and name not in roles.wanted.values():
            ignored[IGNORED + name] = value
    return ignored


def _items(text: str) -> Iterator[tuple[int, Any]]:
    """Yield each item of a JSON list with its line. Numbers stay text, and objects are Records.

    The list's own brackets and commas are read here, because `json` gives no line numbers.
    """
    decoder = json.JSONDecoder(
        parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=tuple
    )
    line = 1
    item_start = item_end = 0
    expected_mark = "["
    while True:
        found = NEXT_MARK.match(text, item_end)
        assert found  # every part of the pattern is optional
        line += text.count("\n", item_start, found.end())
        item_start = found.end()
        if found["mark"] != expected_mark:
            closes_the_list = found["mark"] == "]" and expected_mark == ","
            if closes_the_list and found.end() == len(text):
                return
            raise LineError(line, "expected one JSON list of sizes or of records, as in [100, 88]")
        try:
            item, item_end = decoder.raw_decode(text, item_start)
        except json.JSONDecodeError as error:
            raise LineError(error.lineno, f"it is not valid JSON: {error.msg}") from None
        except RecursionError:
            raise LineError(line, "it nests too deeply") from None
        yield line, item
        expected_mark = ","


def _text(value: Any, role: str, line: int) -> str:
    """Return a JSON value as a table's cell would hold it."""
    if value is None:
        return ""
    if isinstance(value, str):
        # A lone surrogate is valid in JSON, but could be neither printed nor drawn.
        return value.strip().encode(errors="backslashreplace").decode()
    found = "a list or a record" if isinstance(value, list | tuple) else shown(json.dumps(value))
    raise LineError(line, f"{role} must be a number or text, not {found}")
