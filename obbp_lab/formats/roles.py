"""Which of a table's columns plays which role, such as "slots", "frame" or "id"."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches

from obbp_core.checks import choose, whole
from obbp_lab._support.mcs import mcs_named
from obbp_lab._support.warning import warn
from obbp_lab._support.words import count, quoted
from obbp_lab.formats.numbers import LONGEST, SEARCHED, shown

# Widths and values change how bursts are packed, and in many tables a column called "width" or
# "value" means something else. So a column gets one of these roles only if the user asks for it.
# A name that matches the role's pattern leads only to a warning.
ON_REQUEST = {
    "width": re.compile(r"(max(imum)?[ _.-]?)?widths?([ _.-]?limit)?"),
    "value": re.compile(r"values?|utility"),
}
SIZES = ("slots", "bytes", "bits")
ROLES = (*SIZES, "mcs", "frame", "id", "priority", *ON_REQUEST, "time")
NEVER_BY_DEFAULT = (*ON_REQUEST, "time", "bits")

Columns = Mapping[str, str | int | None]
"""For some roles, a column's name, its number from 1, or None if no column has that role."""

Where = Mapping[str | int, str]
"""For some columns, by name or by number from 1, the value that a row must have."""

IGNORED = "ignored "
"""A trace's first rows keep each cell with no role. Its key is this prefix and its column."""

# Words in a column's name that suggest a role. The first role that a name suggests wins.
SUGGESTIVE = {
    "frame": ("frame", "frames", "subframe", "frm", "sfn", "fn", "tti"),
    "priority": ("priority", "prio", "pri", "urgency"),
    "mcs": ("mcs", "modulation", "modcod"),
    "bytes": ("bytes", "byte", "octets"),
    "slots": ("slots", "slot", "size", "sizes"),
    "id": ("id", "cid"),
}
# A name that says "bit" or "bits", and says neither "byte" nor "octet"
IN_BITS = re.compile(r"(?!.*(byte|octet)).*(bits|(?<![a-z])bit)(?![a-z])")
LISTED = 12  # the most columns that a message lists
MOST_DIGITS = 9  # in a column's number


def plain(cell: str) -> str:
    """Return a column's name in the form that we compare: lower case, without quotes or padding."""
    return cell.strip().strip("\"'\ufeff\u200b").strip().lower()


def columns_from(pairs: Iterable[str]) -> dict[str, str | int]:
    """Return the columns that texts such as "slots=3" and "id=name" give."""
    columns: dict[str, str | int] = {}
    for pair in pairs:
        if "=" not in pair:
            raise ValueError(f"--column takes ROLE=NAME_OR_NUMBER, as in slots=3, not {pair!r}")
        role, column = _sides_of(pair)
        if role.lower() in columns:
            raise ValueError(f"--column gives {role} twice")
        columns[role.lower()] = int(column) if _is_column_number(column) else column
    return columns


def where_from(pairs: Iterable[str]) -> dict[str | int, str]:
    """Return the conditions that texts such as "1=+" and "event=send" give."""
    where: dict[str | int, str] = {}
    for pair in pairs:
        column, value = _sides_of(pair)
        if "=" not in pair or not column:
            raise ValueError(f"--where takes COLUMN=VALUE, as in event=send, not {pair!r}")
        key = int(column) if _is_column_number(column) else plain(column)
        if key in where:
            raise ValueError(f"--where gives the column {column} twice")
        where[key] = value
    return where


def _sides_of(pair: str) -> tuple[str, str]:
    """Return what stands before the first "=", and what stands after it."""
    left, _, right = pair.partition("=")
    return left.strip(), right.strip()


def _is_column_number(text: str) -> bool:
    return text.isdecimal() and len(text) <= MOST_DIGITS


class Roles:
    """The user's choice of columns. By default, a role goes to the column named after it."""

    def __init__(
        self, columns: Columns | None = None, mcs: str | None = None, where: Where | None = None
    ) -> None:
        self.given = _checked_columns(columns)
        """The columns that the user chose, with None for a role that no column may have."""
        if self.given.get("bits") and self.given.get("bytes"):
            raise ValueError("give a column of bits or a column of bytes, not both")
        self.length_role = "bits" if self.given.get("bits") else "bytes"

        chosen = self._default_columns() | self.given
        self.wanted = {role: column for role, column in chosen.items() if column}
        """The column to look for, for each role that may have one."""

        self.conditions: dict[str, str] = {}
        """The values that `where` asks for. Each key is a made-up role, such as "--where event",
        so that its column is found in the same way as any other."""
        self._add_conditions(where)

        self.mcs = None if mcs is None else mcs_named(mcs)
        """The MCS of the rows that name none."""

    def _default_columns(self) -> dict[str, str | int | None]:
        """Map each role to the column named after it, unless the user chose that column already."""
        excluded = {*NEVER_BY_DEFAULT, *self.given.values()}
        if self.sizes_are_given:
            excluded.update(SIZES)
        return {role: role for role in ROLES if role not in excluded}

    def _add_conditions(self, where: Where | None) -> None:
        if not isinstance(where, Mapping | None):
            raise TypeError(f"where must be a dict such as {{'event': 'send'}}, not {where!r}")
        for column, value in (where or {}).items():
            role = f"--where {column}"
            key = plain(column) if isinstance(column, str) else whole(column, "a column's number")
            self.given[role] = key
            self.wanted[role] = key
            self.conditions[role] = str(value)

    @property
    def are_packets(self) -> bool:
        return bool(self.given.get("time"))

    @property
    def sizes_are_given(self) -> bool:
        """Whether the user said which column holds the sizes."""
        return any(self.given.get(role) for role in SIZES)

    @property
    def size_role(self) -> str:
        """The role to name in advice on the column of sizes."""
        if self.are_packets or self.given.get(self.length_role):
            return self.length_role
        return "slots"

    @property
    def size_names(self) -> set[str]:
        """The names that the column of sizes may have."""
        columns = [self.wanted.get(role) for role in SIZES]
        return {column for column in columns if isinstance(column, str)}

    @property
    def size_number(self) -> int | None:
        """The number of the column of sizes, if that is how it was given."""
        for role in SIZES:
            column = self.wanted.get(role)
            if isinstance(column, int):
                return column
        return None

    def places(self, names: Sequence[str], width: int) -> dict[str, int]:
        """Return the index of each role's column, among these names or `width` unnamed cells."""
        columns_with_roles = [self.wanted.get(role) for role in ROLES]
        places = {}
        for role, column in self.wanted.items():
            if isinstance(column, int) and column <= width:
                places[role] = column - 1
            elif isinstance(column, str) and column in names:
                if names.count(column) > 1:
                    raise ValueError(
                        f"there are two columns named {column}. Choose with --column {role}=NUMBER"
                    )
                at = names.index(column)
                # A default gives way if the user chose this column, by number, for another role.
                is_taken_by_number = at + 1 in columns_with_roles
                if role in self.given or not is_taken_by_number:
                    places[role] = at
            elif role in self.given:
                no_header = f"It has no header, and {count(width, 'column')}"
                found = listing(names) if names else no_header
                raise ValueError(f"there is no column {column!r} for {role}. {found}")
        return places

    def warn_of_lookalikes(self, names: Sequence[str], places: Mapping[str, int]) -> None:
        """Warn of each ignored column whose name suggests a role that no column has."""
        settled = {*places, *self.given, *SIZES}
        for at, name in enumerate(names):
            if at == places.get("bytes"):
                warn_of_bits(name, self.wanted["bytes"])
            if at in places.values():
                continue
            role = suggested_role(name)
            # A table that has a height lists placements, so its width is not a limit on a burst.
            if not role and "height" not in names:
                role = _role_on_request(name)
            if role and role not in settled:
                settled.add(role)
                warn(
                    f"the column {shown(name)} is ignored, but looks like {role}. To use it, give "
                    f"{flag(role, name)}; to say that no column is, --column {role}="
                )


def _checked_columns(columns: Columns | None) -> dict[str, str | int | None]:
    """Return the user's columns, with each name made `plain`, and None for an empty name."""
    if not isinstance(columns, Mapping | None):
        raise TypeError(f"columns must be a dict such as {{'slots': 3}}, not {columns!r}")
    checked: dict[str, str | int | None] = {}
    for role, column in (columns or {}).items():
        choose(role, "role", ROLES)
        if column is None:
            checked[role] = None
        elif isinstance(column, str):
            checked[role] = plain(column) or None
        else:
            checked[role] = whole(column, f"the column number of {role}")
    return checked


def warn_of_bits(name: str, column: str | int) -> None:
    """Warn if the name of the column of bytes says that it holds bits."""
    if IN_BITS.match(name):
        warn(
            f"the column {shown(name)} is read as bytes, but its name says bits. If it holds bits, "
            f"give {flag('bits', str(column))} in place of bytes"
        )


def suggested_role(name: str) -> str | None:
    """Return the role that the words in a column's name suggest, if any."""
    words = re.findall(r"[a-z]+", name[:SEARCHED])
    says_bits = IN_BITS.match(name)
    for role in SUGGESTIVE:
        if any(_suggests(word, role) for word in words):
            return "bits" if role == "slots" and says_bits else role
    return "bits" if says_bits else None


def _suggests(word: str, role: str) -> bool:
    """Return whether a word is a sign of the role, or is its name misspelt or joined to another."""
    if word in SUGGESTIVE[role]:
        return True
    is_joined = word.startswith(role) or word.endswith(role)
    if is_joined and role != "id":  # "idle" and "valid" do not suggest an id
        return True
    return len(word) > 4 and bool(get_close_matches(word, [role], cutoff=0.8))


def _role_on_request(name: str) -> str | None:
    """Return "width" or "value" if this is a usual name for such a column."""
    for role, usual_names in ON_REQUEST.items():
        if usual_names.fullmatch(name):
            return role
    return None


def flag(role: str, name: str) -> str:
    """Return the flag that gives a column this role, as a shell would need it."""
    pair = f"{role}={name[:LONGEST]}"
    return f"--column {quoted(pair)}"


def listing(cells: Sequence[str]) -> str:
    """Return a sentence that numbers the columns by their first cells."""
    listed = [f"{number} {shown(cell)}" for number, cell in enumerate(cells[:LISTED], start=1)]
    if len(cells) > LISTED:
        listed.append(f"and {len(cells) - LISTED} more")
    return f"The columns are {', '.join(listed)}"
