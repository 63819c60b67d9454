"""The items of a JSON list of sizes or records, as rows of text with their line numbers."""

import json
import re
from collections.abc import Iterator
from typing import Any

from obbp_lab._support.files import LineError
from obbp_lab.formats.numbers import shown
from obbp_lab.formats.roles import IGNORED, SIZES, Roles, listing, plain
from obbp_lab.formats.tables import SAMPLE_ROWS, Row


def json_rows(text: str, roles: Roles) -> Iterator[Row]:
    """Yield each item, with the keys that have a role."""
    if any(isinstance(column, int) for column in roles.wanted.values()):
        raise ValueError("a JSON record's keys have no order. Give --column a name, not a number")
    keys: dict[str, None] = {}
    sized, samples = False, SAMPLE_ROWS if roles.are_packets else 0
    bare = next((role for role in SIZES if role in roles.wanted), SIZES[0])
    for line, item in _items(text):
        if not isinstance(item, tuple):
            yield line, {bare: _text(item, bare, line)}
            continue
        names = [plain(key) for key, _ in item]
        keys |= dict.fromkeys(names)
        if not roles.size_names & set(names) and not (roles.are_packets and sized):
            raise LineError(
                line,
                f"this record has no size. {listing(names)}. "
                f"Name one with --column {roles.size_role}=NAME",
            )
        sized = True
        row = {}
        for role, name in roles.wanted.items():
            if names.count(str(name)) > 1:
                raise LineError(line, f"a record has {name} twice")
            if name in names:
                row[role] = _text(item[names.index(str(name))][1], role, line)
        if (samples := samples - 1) >= 0:
            others = ((plain(key), cell) for key, cell in item if isinstance(cell, str))
            row |= {IGNORED + key: cell for key, cell in others if key not in roles.wanted.values()}
        yield line, row
    if keys:
        places = roles.places(list(keys), len(keys))
        roles.warn_of_lookalikes(list(keys), places)


def _items(text: str) -> Iterator[tuple[int, Any]]:
    """Yield the items of a JSON list, one at a time. A record is a tuple of pairs."""
    decoder = json.JSONDecoder(
        parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=tuple
    )
    mark = re.compile(r"\s*(.?)\s*")
    line, seen, position = 1, 0, 0
    expected: tuple[str, ...] = ("[",)
    while True:
        found = mark.match(text, position)
        assert found  # every part of it is optional
        line, seen = line + text.count("\n", seen, found.end()), found.end()
        if found[1] == "]" and "]" in expected and seen == len(text):
            return
        if found[1] != expected[0]:
            raise LineError(line, "expected one JSON list of sizes or of records, as in [100, 88]")
        try:
            item, position = decoder.raw_decode(text, seen)
        except json.JSONDecodeError as error:
            raise LineError(error.lineno, f"it is not valid JSON: {error.msg}") from None
        except RecursionError:
            raise LineError(line, "it nests too deeply") from None
        yield line, item
        expected = (",", "]")


def _text(value: Any, role: str, line: int) -> str:
    if not isinstance(value, str | None):
        found = (
            "a list or a record" if isinstance(value, list | tuple) else shown(json.dumps(value))
        )
        raise LineError(line, f"{role} must be a number or text, not {found}")
    # A lone surrogate is valid in JSON, but could be neither printed nor drawn.
    return (value or "").strip().encode(errors="backslashreplace").decode()
