"""Find how a table is laid out: its delimiter, and its header if it has one."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from io import StringIO
from itertools import islice
from typing import NamedTuple

from obbp_lab._support.reading import LineError
from obbp_lab._support.warning import warn
from obbp_lab.formats.numbers import GROUPED, MISSING, NUMBER, SEARCHED, shown
from obbp_lab.formats.roles import SIZES, Roles, flag, listing, plain, suggested_role, warn_of_bits

DELIMITERS = (",", ";", "\t", "|", " ")
RARE_DELIMITERS = ":~^!@$&*/=+\x1f"  # tried only on a line that names two columns or more
# This delimiter stands for any run of spaces. If the column of sizes is given by its number, the
# run may include tabs.
BLANKS = " "
COMMENT_MARKS = ("#", "%", "//")
MARKS_AND_BLANKS = "#%/ \t"
HEADER_WITHIN = 1000  # the header is sought in this many lines from the top
LONGEST_HEADER = 20_000  # characters
DESCRIBED_LINES = 50  # this many lines are enough to tell whether a text looks like a table
# A line such as "sep=;", which tells Excel the delimiter
SEP_LINE = re.compile(r'"?sep=(?P<delimiter>.)"?[,; \t]*', re.IGNORECASE)


class Layout(NamedTuple):
    line: int
    """The number of the header's line, counted from 1. It is 0 if there is no header."""
    delimiter: str
    names: list[str]
    width: int
    """How many cells a row has, blank ones at its end included."""


def find_layout(text: str, roles: Roles) -> Layout | None:
    """Return the layout of a table that has the column of sizes, or None if there is none."""
    top = _top_lines(text)
    size_number = roles.size_number
    if size_number is None:
        return _by_name(top, roles)
    return _by_number(top, size_number - 1, roles)


def describe_columns(text: str) -> str:
    """Return advice for a refusal: which columns the text has, and how to name the one of sizes.

    The advice is empty if the text does not look like a table.
    """
    top = _top_lines(text)
    lines = list(_content(top).values())[:DESCRIBED_LINES]
    if not lines:
        return ""
    delimiter = _best_delimiter(lines, _delimiters_to_try(top), size_at=None)
    rows = [cells_of(line, delimiter) for line in lines]
    width, rows_alike = _usual_width(rows)
    first_full_row = next(row for row in rows if len(row) == width)
    cells = [cell.strip() for cell in first_full_row]
    is_header = not _has_a_number(cells)
    has_even_rows = width > 1 and rows_alike > 1
    if not (is_header or has_even_rows):
        return ""
    example = _flag_for_sizes(names=cells if is_header else [])
    return f"{listing(cells)}. If it is a table, name its column of sizes, as in {example}"


def _flag_for_sizes(names: list[str]) -> str:
    """Return a --column flag for the first name that suggests sizes, or else a general example."""
    for name in names:
        role = suggested_role(name.lower())
        if role is not None and role in SIZES:
            return flag(role, name)
    return "--column slots=NUMBER"


# Where the column of sizes has a name, the table has a header, which may follow titles or comments.


class _Candidate(NamedTuple):
    """A line that could be the header, if it is split at this layout's delimiter."""

    layout: Layout
    is_comment: bool
    known_names: int
    """How many of its names have a role."""


def _by_name(top: list[str], roles: Roles) -> Layout | None:
    """Return the layout whose header names the sizes, and the most other columns that have roles.

    The header may be a comment, as numpy's savetxt writes it, but an ordinary line is preferred.
    """
    headers = [found for found in _candidates(top, roles) if _is_credible(found, top, roles)]
    if not headers:
        return None
    best = max(headers, key=lambda header: (not header.is_comment, header.known_names))
    _refuse_numbers_above(best.layout, top)
    return best.layout


def _candidates(top: list[str], roles: Roles) -> Iterator[_Candidate]:
    """Yield each way to split a line so that one of its cells names the column of sizes."""
    usual_delimiters = _delimiters_to_try(top)
    size_names = roles.size_names
    for number, line in enumerate(top, start=1):
        if not any(name in line.lower() for name in size_names):
            continue
        is_comment = _is_comment(line)
        bare_line = line.lstrip(MARKS_AND_BLANKS if is_comment else " ")
        rare_delimiters = [mark for mark in RARE_DELIMITERS if mark in line]
        for delimiter in [*usual_delimiters, *rare_delimiters]:
            names = _names(bare_line, delimiter)
            if size_names.isdisjoint(names):
                continue
            known_names = len(set(names) & set(roles.wanted.values()))
            if delimiter in usual_delimiters or known_names > 1:
                width = max(line.count(delimiter) + 1, len(names))
                yield _Candidate(Layout(number, delimiter, names, width), is_comment, known_names)


def _is_credible(candidate: _Candidate, top: list[str], roles: Roles) -> bool:
    """Return whether to believe a header. A sentence can hold the word "slots" too."""
    layout = candidate.layout
    may_be_a_sentence = (
        len(layout.names) > 1 and candidate.known_names < 2 and not roles.sizes_are_given
    )
    if candidate.is_comment:
        may_head_a_list = layout.names == ["slots"]  # "# slots" may be the title of a plain list
        if may_be_a_sentence or may_head_a_list:
            return False
        return _heads_a_table(layout, top, roles)
    if may_be_a_sentence and layout.delimiter == BLANKS:
        return _heads_a_table(layout, top, roles)
    return True


def _heads_a_table(header: Layout, top: list[str], roles: Roles) -> bool:
    """Return whether the next line has a cell under each name, and a number as its size."""
    below_the_header = top[header.line :]
    next_line = next((line for line in below_the_header if line.strip()), "")
    cells = _names(next_line.strip(" "), header.delimiter)
    if len(cells) != len(header.names) or _has_a_number(header.names):
        return False
    size_names = roles.size_names
    sizes = [cell for name, cell in zip(header.names, cells, strict=True) if name in size_names]
    return _has_a_number(sizes)


def _refuse_numbers_above(header: Layout, top: list[str]) -> None:
    for number, line in enumerate(top[: header.line - 1], start=1):
        cells = line.replace(header.delimiter, " ").split()
        if cells and all(NUMBER.fullmatch(cell) for cell in cells):
            raise LineError(number, f"there are numbers above the header on line {header.line}")


# Where the column of sizes is given by its number, the table may have no header at all.


def _by_number(top: list[str], size_at: int, roles: Roles) -> Layout | None:
    """Return the layout of a table whose header, if any, is the last line above the numbers."""
    content = _content(top)
    if not content:
        return None
    lines = list(content.values())
    delimiter = _best_delimiter(lines, _delimiters_to_try(top), size_at)
    rows = [cells_of(line, delimiter) for line in lines]
    width, _ = _usual_width(rows)

    header_line = 0
    names: list[str] = []
    for number, cells in zip(content, rows, strict=True):
        if _holds_data(cells, size_at):
            break
        header_line = number
        names = [plain(cell) for cell in cells]

    if not names:
        first_row_line = min(content)
        commented = _header_in_comments(top[: first_row_line - 1], delimiter, width, roles)
        if commented:
            return commented
    if size_at < len(names):  # a line too short to reach the sizes is more likely a title
        width = len(names)
    return Layout(header_line, delimiter, names, width)


def _holds_data(cells: list[str], size_at: int) -> bool:
    """Return whether a row has a number, or a size that is mistyped or marked as missing."""
    size = cell_at(cells, size_at).strip()
    return _has_a_number(cells) or size[:1].isdigit() or bool(MISSING.fullmatch(size))


def _header_in_comments(
    comments: list[str], delimiter: str, width: int, roles: Roles
) -> Layout | None:
    """Return the layout if one of the comments above the first row is really a header.

    Such a comment has one word for each column. We accept it if `--column` names one of its words,
    or if a word suggests a role. But words separated by spaces may just be a sentence, so there a
    word that suggests a role leads only to a warning.
    """
    for number in range(len(comments), 0, -1):  # the nearest to the rows first
        comment = comments[number - 1].lstrip(MARKS_AND_BLANKS)
        for mark in (delimiter, BLANKS):
            names = [plain(cell) for cell in cells_of(comment, mark)]
            if len(names) != width or _has_a_number(names):
                continue
            is_asked_for = any(column in names for column in roles.given.values())
            suggests_a_role = any(suggested_role(name) for name in names)
            if is_asked_for or (suggests_a_role and mark != BLANKS):
                return Layout(number, delimiter, names, width)
            _warn_of_a_possible_header(number, names, roles)
    return None


def _warn_of_a_possible_header(line: int, names: list[str], roles: Roles) -> None:
    """Warn of each column that we might read differently if this comment were the header."""
    bytes_column = roles.wanted.get("bytes")
    if isinstance(bytes_column, int) and bytes_column <= len(names):
        warn_of_bits(names[bytes_column - 1], bytes_column)

    suggested = {}
    for column in range(len(names), 0, -1):  # backwards, so that a role keeps its first column
        role = suggested_role(names[column - 1])
        if role and role not in SIZES and role not in roles.given:
            suggested[role] = column
    for role, column in suggested.items():
        warn(
            f"line {line}: this comment may be a header, in which the column "
            f"{shown(names[column - 1])} looks like {role}. To use it, give --column "
            f"{role}={column}; to say that no column is, --column {role}="
        )


# Choosing the delimiter


def _delimiters_to_try(top: list[str]) -> tuple[str, ...]:
    """Return the delimiter that a line such as "sep=;" declares, or else all the usual ones."""
    for line in top:
        declared = SEP_LINE.fullmatch(line)
        if declared and declared["delimiter"] != '"':
            return (declared["delimiter"],)
    return DELIMITERS


def _best_delimiter(lines: list[str], delimiters: tuple[str, ...], size_at: int | None) -> str:
    """Return the delimiter that puts numbers in the column of sizes and makes the evenest rows."""

    def merit(delimiter: str) -> tuple[int, ...]:
        """Return a delimiter's scores, with the most important first."""
        rows = [cells_of(line, delimiter) for line in lines]
        width, rows_alike = _usual_width(rows)
        finds_sizes = size_at is None or any(_is_number(cell_at(row, size_at)) for row in rows)
        only_aligns = delimiter == "\t" and all(_is_aligned_by_tabs(line) for line in lines)
        # Values often contain spaces, and less often commas. So in a tie, the space loses to any
        # other delimiter, and the comma loses to any but the space.
        tie_break = (delimiter != BLANKS, delimiter != ",")
        return finds_sizes, not only_aligns, width > 1, rows_alike, *tie_break

    return max(delimiters, key=merit)


def _is_aligned_by_tabs(line: str) -> bool:
    """Return whether a line's tabs come only in runs, which line the columns up."""
    has_a_single_tab = re.search(r"[^\t]\t[^\t]", line)
    return line.count("\t\t") > 1 and not has_a_single_tab


def _usual_width(rows: list[list[str]]) -> tuple[int, int]:
    """Return the commonest number of cells in a row, and how many rows have that number."""
    return Counter(len(row) for row in rows).most_common(1)[0]


# Lines and cells


def _top_lines(text: str) -> list[str]:
    """Return the lines among which the header is sought."""
    lines = islice(StringIO(text), HEADER_WITHIN)
    return [line[:LONGEST_HEADER].rstrip("\n") for line in lines]


def _content(top: list[str]) -> dict[int, str]:
    """Return the lines that may be rows or a header, by their numbers from 1."""
    return {
        number: line
        for number, line in enumerate(top, start=1)
        if line.strip() and not _is_comment(line) and not SEP_LINE.fullmatch(line)
    }


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(COMMENT_MARKS)


def cells_of(line: str, delimiter: str) -> list[str]:
    if delimiter == BLANKS:
        line = line.replace("\t", " ").strip(" ")
    return _split(line, delimiter)


def cell_at(cells: Sequence[str], index: int) -> str:
    """Return a row's cell, or a blank if the row is too short to have it."""
    return cells[index] if index < len(cells) else ""


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _names(line: str, delimiter: str) -> list[str]:
    """Return a line's cells made `plain`, without any blank ones at its end."""
    names = [plain(cell) for cell in _split(line, delimiter)]
    while names and not names[-1]:
        names.pop()
    return names


def _is_number(cell: str) -> bool:
    cell = cell.strip()[:SEARCHED]
    return bool(NUMBER.fullmatch(cell.replace(",", ".")) or GROUPED.fullmatch(cell))


def _has_a_number(cells: list[str]) -> bool:
    return any(_is_number(cell) for cell in cells)
