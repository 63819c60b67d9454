"""Split the lines below a table's header into cells, and pass over the comments among them."""

import csv
import re
from collections.abc import Iterator
from io import StringIO
from itertools import islice
from typing import Any

from obbp_lab._support.reading import LineError
from obbp_lab._support.warning import warn
from obbp_lab.formats.layout import BLANKS, COMMENT_MARKS, SEP_LINE, Layout, cell_at
from obbp_lab.formats.numbers import ERROR_VALUE, NUMBER, SEARCHED, shown

Dialect = dict[str, Any]
"""Keyword arguments for `csv.reader`."""
Record = tuple[int, list[str]]
"""The number of the line on which a row starts, and its cells. A quoted cell may span lines."""

SPREADSHEET_ERROR = re.compile(f"#({ERROR_VALUE})")
MARK_WITHOUT_A_SPACE = re.compile(r"[#%/]+[^#%/\s]")  # as in the id "#12"


class Records:
    """A table's text, which can be read as often as needed, in any dialect."""

    def __init__(self, text: str, layout: Layout, size_at: int, *, by_number: bool) -> None:
        self._text = text
        self._layout = layout
        self._size_at = size_at
        self._by_number = by_number
        self._has_warned = False

    def read(self, dialect: Dialect, *, quietly: bool = False) -> Iterator[Record]:
        """Yield each record. `quietly` turns warnings off, for when a dialect is only tried."""
        delimiter = self._layout.delimiter
        splits_at_runs = delimiter == BLANKS and dialect.get("skipinitialspace")
        tabs_are_blanks = splits_at_runs and self._by_number
        is_plainly_quoted = dialect.keys().isdisjoint({"quotechar", "escapechar", "quoting"})
        # `csv.reader` does not tell which lines made a record, so we note those that it takes.
        # `start` is the number of the first of them.
        taken: list[str] = []
        start = 0

        def lines() -> Iterator[str]:
            nonlocal start
            numbered = enumerate(StringIO(self._text), start=1)
            for number, line in islice(numbered, self._layout.line, None):
                if taken:  # we are inside a quoted cell, so this line cannot be a comment
                    taken.append(line)
                    yield line
                elif not self._is_comment(line, number, quietly):
                    start = number
                    taken.append(line)
                    yield _tabs_as_spaces(line) if tabs_are_blanks else line

        try:
            for cells in csv.reader(lines(), delimiter=delimiter, **dialect):
                if is_plainly_quoted and len(taken) > 1:
                    _refuse_an_open_quote(taken, start)
                if splits_at_runs and _has_trailing_blanks(cells, taken[-1]):
                    cells.pop()
                taken.clear()
                yield start, cells
        except csv.Error as error:
            raise LineError(start, f"{error}. Is a quotation mark left open?") from None

    def _is_comment(self, line: str, number: int, quietly: bool) -> bool:
        """Return whether to skip a line. Refuse or warn of a comment that could be a burst."""
        line = line.strip()
        if not self._layout.names and SEP_LINE.fullmatch(line):
            return True
        if not line.startswith(COMMENT_MARKS) or SPREADSHEET_ERROR.match(line):
            return False
        if not self._could_be_a_row(line):
            return True
        if MARK_WITHOUT_A_SPACE.match(line):
            raise LineError(
                number,
                f"{shown(line)} could be a burst or a comment. Quote its first value, or put a "
                "space after the comment mark",
            )
        if not quietly and not self._has_warned:
            self._has_warned = True
            warn(
                f"line {number}: {shown(line)} is skipped as a comment. If it is a burst, quote "
                "its first value"
            )
        return True

    def _could_be_a_row(self, line: str) -> bool:
        """Return whether a line has a cell for each column, and a number for its size."""
        cells = line.split(self._layout.delimiter)
        columns = len(self._layout.names) or self._layout.width
        size = cell_at(cells, self._size_at).strip()
        return len(cells) == columns and bool(NUMBER.fullmatch(size[:SEARCHED]))


def line_of(text: str, number: int) -> str:
    """Return the line with this number from 1, or "" if the text is too short."""
    return next(islice(StringIO(text), number - 1, None), "")


def _refuse_an_open_quote(lines: list[str], start: int) -> None:
    quotes = sum(line.count('"') for line in lines)
    if quotes % 2 == 1:
        raise LineError(start, "a quotation mark is never closed")


def _has_trailing_blanks(cells: list[str], last_line: str) -> bool:
    """Return whether the last cell is empty only because the line ends in blanks."""
    if not cells or cells[-1]:
        return False
    text = last_line.rstrip("\n")
    return not text or text.endswith((" ", "\t"))


def _tabs_as_spaces(line: str) -> str:
    parts = line.split('"')
    parts[::2] = [part.replace("\t", " ") for part in parts[::2]]  # even parts lie outside quotes
    return '"'.join(parts)
