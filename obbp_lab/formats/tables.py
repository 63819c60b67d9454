"""The rows of a table with delimiters, as text with their line numbers."""

import csv
import re
from collections.abc import Iterator
from io import StringIO
from itertools import islice, product
from typing import Any

from obbp_lab._support.files import LineError, warn
from obbp_lab._support.sharing import shared
from obbp_lab.formats.bursts import MAX_BYTES
from obbp_lab.formats.layout import BLANKS, COMMENT_MARKS, SEP_LINE, Layout
from obbp_lab.formats.numbers import ERROR_VALUE, GROUPED, NUMBER, shown
from obbp_lab.formats.roles import IGNORED, SIZES, Roles, listing, plain

Row = tuple[int, dict[str, str]]
Dialect = dict[str, Any]

# The ways in which writers protect a delimiter inside a value, the usual one first.
QUOTINGS: tuple[Dialect, ...] = (
    {},
    {"escapechar": "\\"},
    {"quotechar": "'"},
    {"quotechar": "'", "escapechar": "\\"},
    {"quoting": csv.QUOTE_NONE, "escapechar": "\\"},
    {"quoting": csv.QUOTE_NONE},
)
SAMPLE_ROWS = 1000
SPLIT_NUMBER = re.compile(r"[+-]?[0-9]{1,20},[0-9]{1,20}")


@shared
def long_cells() -> Iterator[None]:
    """Let a cell be as long as a file, since a column that we ignore may hold anything."""
    limit = csv.field_size_limit(MAX_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(limit)


class Table:
    """The rows below a layout's header."""

    def __init__(self, text: str, layout: Layout, roles: Roles) -> None:
        self._text, self._layout, self._roles = text, layout, roles
        self._warned: set[str] = set()
        try:
            self.places = roles.places(layout.names, layout.width)
        except ValueError as error:
            raise LineError(max(layout.line, 1), str(error)) from None
        size = next((role for role in SIZES if role in self.places), roles.size_role)
        self._size_at = self.places.get(size, 0)
        self._by_number = (
            f"To go by position instead, give --column {size}=NUMBER, and so for each role"
        )

    def rows(self) -> Iterator[Row]:
        """Yield each row's cells by role."""
        names = self._layout.names
        self._roles.warn_of_lookalikes(names, self.places)
        dialect, skip = self._dialect()
        header = names[self._size_at] if self._size_at < len(names) else None
        samples = SAMPLE_ROWS if self._roles.are_packets else 0
        for line, raw in self._records(dialect):
            cells = [cell.strip() for cell in raw[skip:]]
            if not any(cells):
                continue
            self._check_width(cells, line)
            cells += [""] * (max(self.places.values()) + 1 - len(cells))
            if plain(cells[self._size_at]) != header:  # a header may be repeated
                row = {role: cells[at] for role, at in self.places.items()}
                samples -= 1
                yield line, row | self._ignored(cells) if samples >= 0 else row

    def _ignored(self, cells: list[str]) -> dict[str, str]:
        """Return the cells with no role, by their columns' names or else by their numbers."""
        names = dict(enumerate(self._layout.names))
        others = (at for at in range(len(cells)) if at not in self.places.values())
        return {f"{IGNORED}{names.get(at) or at + 1}": cells[at] for at in others}

    def _warn_once(self, kind: str, line: int, message: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            warn(f"line {line}: {message}")

    def _dialect(self) -> tuple[Dialect, int]:
        """Return the first dialect in which the rows line up, and the cells to skip in each."""
        layout = self._layout
        usual: Dialect = {"skipinitialspace": True}
        lines = islice(StringIO(self._text), max(layout.line - 1, 0), None)
        header = next(lines, "") if layout.names else ""
        single_quoted = re.search(r"'\w+'", header)
        quotings = (
            sorted(QUOTINGS, key=lambda q: "quotechar" not in q) if single_quoted else QUOTINGS
        )
        tries = [(usual, 0)]
        if layout.delimiter == BLANKS:
            # Where one space is the delimiter, two in a row may hold an empty cell between them,
            # and one at the header's start stands over pandas' index.
            tries = [({}, 1), *tries] if re.match(" [^ ]", header) else [*tries, ({}, 0)]
        for (spaces, skip), quoting in product(tries, quotings):
            if self._lines_up(spaces | quoting, skip):
                return spaces | quoting, skip
        named = self._has_row_names(usual)
        if named is not False:
            taken = "taken as its name, as R writes"
            if named is None:
                taken = "taken as a blank at its end. But the first may be its name, as R writes"
            message = f"each row has a cell more than the header, {taken}"
            self._warn_once("names", layout.line + 1, f"{message}. {self._by_number}")
        return usual, int(bool(named))

    def _lines_up(self, dialect: Dialect, skip: int) -> bool:
        layout = self._layout
        widths = range(len(layout.names) or layout.width, layout.width + 1)
        unquoted = dialect.keys() & {"quotechar", "quoting"}

        def fits(raw: list[str]) -> bool:
            cells = raw[skip:]
            if len(cells) not in widths or any(cells[widths[0] :]):
                return not any(raw)
            if any(_is_cut_short(cell, dialect) for cell in cells[:-1]):
                return False
            # A stray quotation mark may be let pass only in a column that we ignore.
            ours = (cell for at in self.places.values() for cell in cells[at:][:1])
            return not (
                unquoted and any(cell.startswith('"') and cell.count('"') == 1 for cell in ours)
            )

        try:
            records = self._records(dialect | {"strict": True}, quietly=True)
            return all(fits(raw) for _, raw in records)
        except LineError:
            return False

    def _has_row_names(self, dialect: Dialect) -> bool | None:
        """Return whether the rows start with a count, or a quoted name, that the header lacks.

        If each row ends in a blank, that may be the cell too many. Then it can be None: unclear.
        """
        layout, at = self._layout, self._size_at
        if not layout.names or self._roles.size_number:
            return False
        try:
            records = islice(self._records(dialect, quietly=True), SAMPLE_ROWS)
            numbered = [(line, cells) for line, cells in records if cells]
        except LineError:
            return False
        rows = [cells for _, cells in numbered]
        if not rows or any(len(cells) != len(layout.names) + 1 for cells in rows):
            return False
        firsts = [cells[0] for cells in rows]
        counted = firsts in ([str(n + start) for n in range(len(rows))] for start in (0, 1))
        first_row = next(islice(StringIO(self._text), numbered[0][0] - 1, None))
        quoted = first_row.startswith('"') and len(set(firsts)) == len(rows)
        sizes = (cells[at + 1] for cells in rows)
        if not (counted or quoted) or not all(map(NUMBER.fullmatch, sizes)):
            return False
        if any(self._pushed(cells) and layout.delimiter == "," for cells in rows):
            return False
        # R quotes a row's number, and no other number.
        as_in_r = quoted and firsts[0].isdigit() and f'"{rows[0][at + 1]}"' not in first_row[1:]
        return any(cells[-1] for cells in rows) or as_in_r or None

    def _pushed(self, cells: list[str]) -> bool:
        """Return whether an unquoted 1,200 may have pushed the rest of the row along."""
        pair = cells[self._size_at : self._size_at + 2]
        return bool(GROUPED.fullmatch(self._layout.delimiter.join(pair)[:100]))

    def _split_number(self, cells: list[str]) -> int | None:
        """Return the column in which a decimal comma may have pushed the rest of the row along."""
        whole = {at for role, at in self.places.items() if role not in ("time", "value")}
        still_sized = NUMBER.fullmatch("".join(cells[self._size_at + 1 :][:1])[:100])
        for at in range(max(self.places.values()) + 1):
            is_split = SPLIT_NUMBER.fullmatch(self._layout.delimiter.join(cells[at : at + 2]))
            if is_split and at not in whole and (at > self._size_at or still_sized):
                return at
        return None

    def _check_width(self, cells: list[str], line: int) -> None:
        _, delimiter, names, width = self._layout
        row = shown(delimiter.join(cells))
        if self._roles.size_number:
            if len(cells) != width:
                message = f"{row} has {len(cells)} cells, where {width} were expected"
                self._warn_once(
                    "width", line, f"{message}. Check that --column counts them rightly"
                )
            elif line == 1 and width > 1 and cells == list(map(str, range(width))):
                message = f"{row} is read as a burst, though it may be a header"
                self._warn_once("header", line, f"{message}. If so, start the line with '# '")
        elif any(cells[len(names) :]) or (len(cells) > width and self._pushed(cells)):
            raise LineError(
                line,
                f"{row} has more values than the header has columns. Write numbers with no "
                f"thousands separator, and quote text that holds a {delimiter!r}. "
                f"{listing(names)}. {self._by_number}",
            )
        elif len(cells) > width and (at := self._split_number(cells)) is not None:
            message = (
                f"{row} has an extra cell, so {shown(','.join(cells[at : at + 2]))} may be one "
                "number with a decimal comma. If it is, write it with a point. If the rows only "
                "end in a spare comma, give the header one too"
            )
            if self._roles.are_packets or at == self.places.get("value"):
                raise LineError(line, message)
            self._warn_once("width", line, message)
        elif len(cells) < len(names):
            message = f"{row} has {len(cells)} cells under a header of {len(names)}"
            self._warn_once(
                "width", line, f"{message}, so the last are taken as blank. {self._by_number}"
            )

    def _records(
        self, dialect: Dialect, *, quietly: bool = False
    ) -> Iterator[tuple[int, list[str]]]:
        delimiter = self._layout.delimiter
        runs_of_blanks = delimiter == BLANKS and dialect.get("skipinitialspace")
        plainly_quoted = not dialect.keys() & {"quotechar", "escapechar", "quoting"}
        record: list[tuple[int, str]] = []  # the lines of the row being read

        def lines() -> Iterator[str]:
            for number, line in islice(enumerate(StringIO(self._text), 1), self._layout.line, None):
                if record or not self._is_comment(line, number, quietly):
                    record.append((number, line))
                    tabs_too = runs_of_blanks and self._roles.size_number and len(record) == 1
                    yield _tabs_as_spaces(line) if tabs_too else line

        try:
            for cells in csv.reader(lines(), delimiter=delimiter, **dialect):
                line = record[0][0]
                ends_in_blank = cells[-1:] == [""] and record[-1][1].rstrip("\n")[-1:] in " \t"
                spans_lines = plainly_quoted and len(record) > 1
                if spans_lines and sum(raw.count('"') for _, raw in record) % 2:
                    raise LineError(line, "a quotation mark is never closed")
                record.clear()
                if runs_of_blanks and ends_in_blank:
                    cells.pop()
                yield line, cells
        except csv.Error as error:
            raise LineError(record[0][0], f"{error}. Is a quotation mark left open?") from None

    def _is_comment(self, line: str, number: int, quietly: bool) -> bool:
        line, layout = line.strip(), self._layout
        if not layout.names and SEP_LINE.fullmatch(line):
            return True
        if not line.startswith(COMMENT_MARKS) or re.match(f"#({ERROR_VALUE})", line):
            return False
        cells = line.split(layout.delimiter)
        size = "".join(cells[self._size_at :][:1]).strip()
        if len(cells) != (len(layout.names) or layout.width) or not NUMBER.fullmatch(size[:100]):
            return True
        if re.match(r"[#%/]+[^#%/\s]", line):
            raise LineError(
                number,
                f"{shown(line)} could be a burst or a comment. Quote its first value, or put a "
                "space after the comment mark",
            )
        if not quietly:
            message = f"{shown(line)} is skipped as a comment"
            self._warn_once(
                "comment", number, f"{message}. If it is a burst, quote its first value"
            )
        return True


def _is_cut_short(cell: str, dialect: Dialect) -> bool:
    """Return whether a cell ends at a delimiter that another dialect would have protected."""
    escaped = "escapechar" not in dialect and cell.endswith("\\")
    return escaped or ("quotechar" not in dialect and cell.startswith("'") and cell.count("'") == 1)


def _tabs_as_spaces(line: str) -> str:
    parts = line.split('"')
    parts[::2] = [part.replace("\t", " ") for part in parts[::2]]  # those outside quotes
    return '"'.join(parts)
