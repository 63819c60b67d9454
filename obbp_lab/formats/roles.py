"""Which of a table's columns plays which role."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches

from obbp_core.checks import choose, whole
from obbp_lab._support.files import warn
from obbp_lab._support.mcs import mcs_named
from obbp_lab.formats.numbers import shown

# These two change how bursts are packed, and many tables have such a column that means something
# else. So a column has either role only on request, and these names only earn a warning.
ON_REQUEST = {
    "width": re.compile(r"(max(imum)?[ _.-]?)?widths?([ _.-]?limit)?"),
    "value": re.compile(r"values?|utility"),
}
SIZES = ("slots", "bytes", "bits")
ROLES = (*SIZES, "mcs", "frame", "id", "priority", *ON_REQUEST, "time")
Columns = Mapping[str, str | int | None]
"""For some roles, a column's name, its number from 1, or None if no column has that role."""

Where = Mapping[str | int, str]
"""For some columns, by name or by number from 1, the value that a row must have."""
IGNORED = "ignored "
"""Among the first rows of a trace, this and a column's name stand for a column with no role."""

# Words in a column's name that suggest a role. The first role that a name suggests wins.
SUGGESTIVE = {
    "frame": ("frame", "frames", "subframe", "frm", "sfn", "fn", "tti"),
    "priority": ("priority", "prio", "pri", "urgency"),
    "mcs": ("mcs", "modulation", "modcod"),
    "bytes": ("bytes", "byte", "octets"),
    "slots": ("slots", "slot", "size", "sizes"),
    "id": ("id", "cid"),
}
IN_BITS = re.compile(r"(?!.*(byte|octet)).*(bits|(?<![a-z])bit)(?![a-z])")
LISTED = 12


def plain(cell: str) -> str:
    """Return a column's name as it is compared."""
    return cell.strip().strip("\"'\ufeff\u200b").strip().lower()


def columns_from(pairs: Iterable[str]) -> dict[str, str | int]:
    """Return the columns that texts such as "slots=3" and "id=name" give."""
    columns: dict[str, str | int] = {}
    for pair in pairs:
        role, equals, column = (part.strip() for part in pair.partition("="))
        if not equals:
            raise ValueError(f"--column takes ROLE=NAME_OR_NUMBER, as in slots=3, not {pair!r}")
        if role.lower() in columns:
            raise ValueError(f"--column gives {role} twice")
        columns[role.lower()] = int(column) if column.isdecimal() and len(column) < 10 else column
    return columns


def where_from(pairs: Iterable[str]) -> dict[str | int, str]:
    """Return the conditions that texts such as "1=+" and "event=send" give."""
    where: dict[str | int, str] = {}
    for pair in pairs:
        column, equals, value = (part.strip() for part in pair.partition("="))
        if not (equals and column):
            raise ValueError(f"--where takes COLUMN=VALUE, as in event=send, not {pair!r}")
        key = int(column) if column.isdecimal() and len(column) < 10 else plain(column)
        if key in where:
            raise ValueError(f"--where gives the column {column} twice")
        where[key] = value
    return where


class Roles:
    """The user's choice of columns. A role that it leaves out goes to the column of that name."""

    def __init__(
        self, columns: Columns | None = None, mcs: str | None = None, where: Where | None = None
    ) -> None:
        if not isinstance(columns, Mapping | None):
            raise TypeError(f"columns must be a dict such as {{'slots': 3}}, not {columns!r}")
        self.given: dict[str, str | int | None] = {}
        for role, column in (columns or {}).items():
            choose(role, "role", ROLES)
            if isinstance(column, str | None):
                self.given[role] = plain(column or "") or None
            else:
                self.given[role] = whole(column, f"the column number of {role}")
        if self.given.get("bits") and self.given.get("bytes"):
            raise ValueError("give a column of bits or a column of bytes, not both")
        self.length_role = "bits" if self.given.get("bits") else "bytes"
        sized = any(self.given.get(role) for role in SIZES)
        taken = {*self.given.values(), *ON_REQUEST, "time", "bits"}
        defaults = [r for r in ROLES if r not in taken and not (sized and r in SIZES)]
        chosen = {role: role for role in defaults} | self.given
        self.wanted = {role: column for role, column in chosen.items() if column}
        self.conditions: dict[str, str] = {}
        """The values that `where` asks for. Each has a role of its own, to find its column by."""
        if not isinstance(where, Mapping | None):
            raise TypeError(f"where must be a dict such as {{'event': 'send'}}, not {where!r}")
        for column, value in (where or {}).items():
            role = f"--where {column}"
            found = plain(column) if isinstance(column, str) else whole(column, "a column's number")
            self.given[role] = self.wanted[role] = found
            self.conditions[role] = str(value)
        self.mcs = None if mcs is None else mcs_named(mcs)
        """For the rows that name none."""

    @property
    def are_packets(self) -> bool:
        return bool(self.given.get("time"))

    @property
    def size_role(self) -> str:
        """The role to name in advice on the column of sizes."""
        return self.length_role if self.are_packets or self.given.get(self.length_role) else "slots"

    @property
    def size_names(self) -> set[str]:
        return {c for role, c in self.wanted.items() if role in SIZES and isinstance(c, str)}

    @property
    def size_number(self) -> int | None:
        """The number of the column of sizes, if that is how it was given."""
        return next((c for r in SIZES if isinstance(c := self.wanted.get(r), int)), None)

    def places(self, names: Sequence[str], width: int) -> dict[str, int]:
        """Return the index of each role's column, among these names or `width` unnamed cells."""
        numbered = {c - 1 for role in ROLES if isinstance(c := self.wanted.get(role), int)}
        places = {}
        for role, column in self.wanted.items():
            if isinstance(column, int) and column <= width:
                places[role] = column - 1
            elif isinstance(column, str) and column in names:
                if names.count(column) > 1:
                    raise ValueError(
                        f"there are two columns named {column}. Choose with --column {role}=NUMBER"
                    )
                if role in self.given or names.index(column) not in numbered:
                    places[role] = names.index(column)
            elif role in self.given:
                found = listing(names) if names else f"It has no header, and {width} columns"
                raise ValueError(f"there is no column {column!r} for {role}. {found}")
        return places

    def warn_of_lookalikes(self, names: Sequence[str], places: Mapping[str, int]) -> None:
        """Warn of each ignored column whose name suggests a role that no column has."""
        settled = {*places, *self.given, *SIZES}
        for at, name in enumerate(names):
            if at == places.get("bytes"):
                warn_of_bits(name, self.wanted["bytes"])
            role = suggested_role(name)
            if not role and "height" not in names:  # beside a height, a width is a placement's
                role = next((r for r, usual in ON_REQUEST.items() if usual.fullmatch(name)), None)
            if at not in places.values() and role and role not in settled:
                settled.add(role)
                warn(
                    f"the column {shown(name)} is ignored, but looks like {role}. To use it, give "
                    f"{flag(role, name)}; to say that no column is, --column {role}="
                )


def warn_of_bits(name: str, column: str | int) -> None:
    """Warn if the name of the column of bytes says that it holds bits."""
    if IN_BITS.match(name):
        warn(
            f"the column {shown(name)} is read as bytes, but its name says bits. If it holds bits, "
            f"give {flag('bits', str(column))} in place of bytes"
        )


def suggested_role(name: str) -> str | None:
    words = re.findall(r"[a-z]+", name[:100])
    for role, signs in SUGGESTIVE.items():
        close = (len(word) > 4 and get_close_matches(word, [role], cutoff=0.8) for word in words)
        joined = any(word.startswith(role) or word.endswith(role) for word in words)
        if set(words) & set(signs) or any(close) or (joined and role != "id"):
            return "bits" if role == "slots" and IN_BITS.match(name) else role
    return "bits" if IN_BITS.match(name) else None


def flag(role: str, name: str) -> str:
    """Return the flag that gives a column this role, as a shell would need it."""
    return f"--column {quoted(f'{role}={name[:40]}')}"


def quoted(word: str) -> str:
    """Return one word of a command, as this machine's shell needs it."""
    safe = shlex.quote(word)
    return f'"{word}"' if os.name == "nt" and safe != word else safe


def listing(cells: Sequence[str]) -> str:
    """Return a sentence that numbers the columns by their first cells."""
    listed = [f"{number} {shown(cell)}" for number, cell in enumerate(cells[:LISTED], start=1)]
    more = f", and {len(cells) - LISTED} more" * (len(cells) > LISTED)
    return f"The columns are {', '.join(listed)}{more}"
