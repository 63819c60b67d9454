"""Find how a table is laid out: its delimiter, and its header if it has one."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from io import StringIO
from itertools import islice, product
from typing import NamedTuple

from obbp_lab._support.files import LineError, warn
from obbp_lab.formats.numbers import GROUPED, MISSING, NUMBER, shown
from obbp_lab.formats.roles import SIZES, Roles, flag, listing, plain, suggested_role, warn_of_bits

DELIMITERS = (",", ";", "\t", "|", " ")
RARE_DELIMITERS = ":~^!@$&*/=+\x1f"  # tried only on a line that names two columns or more
BLANKS = " "  # as a delimiter, any run of spaces, and of tabs too where columns go by number
COMMENT_MARKS = ("#", "%", "//")
MARKS_AND_BLANKS = "#%/ \t"
HEADER_WITHIN = 1000  # lines
SEP_LINE = re.compile(r'"?sep=(.)"?[,; \t]*', re.IGNORECASE)  # Excel's


class Layout(NamedTuple):
    line: int
    """The line that the rows follow: the header's, if there is one."""
    delimiter: str
    names: list[str]
    width: int
    """How many cells a row has, blank ones at its end included."""


def cells_of(line: str, delimiter: str) -> list[str]:
    if delimiter == BLANKS:
        line = line.replace("\t", " ").strip(" ")
    return _split(line, delimiter)


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _names(line: str, delimiter: str) -> list[str]:
    names = list(map(plain, _split(line, delimiter)))
    while names and not names[-1]:
        names.pop()
    return names


def _top(text: str) -> tuple[list[str], tuple[str, ...]]:
    """Return the first lines, and the delimiters to try."""
    top = [line[:20_000].rstrip("\n") for line in islice(StringIO(text), HEADER_WITHIN)]
    declared = (match[1] for line in top if (match := SEP_LINE.fullmatch(line)))
    delimiter = next((mark for mark in declared if mark != '"'), None)
    return top, (delimiter,) if delimiter else DELIMITERS


def _is_number(cell: str) -> bool:
    cell = cell.strip()[:100]
    return bool(NUMBER.fullmatch(cell.replace(",", ".")) or GROUPED.fullmatch(cell))


def _spaced_out(line: str, delimiter: str) -> bool:
    """Return whether runs of tabs only line the columns up, so that every other cell is empty."""
    return delimiter == "\t" and line.count("\t\t") > 1 and not re.search(r"[^\t]\t[^\t]", line)


def find_layout(text: str, roles: Roles) -> Layout | None:
    """Return the layout of a table that has the column of sizes, or None if there is none."""
    top, delimiters = _top(text)
    if (number := roles.size_number) is not None:
        return _by_number(top, delimiters, number - 1, roles)
    return _by_name(top, delimiters, roles)


def _by_name(top: list[str], delimiters: tuple[str, ...], roles: Roles) -> Layout | None:
    """Return the line near the top that names the most columns, a column of sizes among them."""
    best, best_score = None, (False, 0)
    sizes, named = roles.size_names, any(roles.given.get(role) for role in SIZES)
    for number, line in enumerate(top, start=1):
        if not any(name in line.lower() for name in sizes):
            continue
        commented = line.lstrip().startswith(COMMENT_MARKS)  # as numpy's savetxt writes a header
        for delimiter in (*delimiters, *(mark for mark in RARE_DELIMITERS if mark in line)):
            names = _names(
                line.lstrip(" \t").lstrip(MARKS_AND_BLANKS) if commented else line.lstrip(" "),
                delimiter,
            )
            known = len(set(names) & set(roles.wanted.values()))
            if not sizes & set(names) or (delimiter not in delimiters and known < 2):
                continue
            # A sentence can hold the word "slots" too, so a doubtful header must show more.
            heads = _heads_a_table(names, top[number:], delimiter, sizes)
            doubtful = (commented or delimiter == BLANKS) and len(names) > 1
            if doubtful and known < 2 and not named and (commented or not heads):
                continue
            if commented and not (heads and names != ["slots"]):  # "# slots" may head a list
                continue
            if (score := (not commented, known)) > best_score:
                width = max(line.count(delimiter) + 1, len(names))
                best, best_score = Layout(number, delimiter, names, width), score
    if best:
        for number, line in enumerate(top[: best.line - 1], start=1):
            cells = line.replace(best.delimiter, " ").split()
            if cells and all(map(NUMBER.fullmatch, cells)):
                raise LineError(number, f"there are numbers above the header on line {best.line}")
    return best


def _heads_a_table(names: list[str], below: list[str], delimiter: str, sizes: set[str]) -> bool:
    """Return whether the next line has a cell under each name, and a number under the size's."""
    cells = _names(next((line for line in below if line.strip()), "").strip(" "), delimiter)
    under = (cell for name, cell in zip(names, cells, strict=False) if name in sizes)
    worded = not any(map(_is_number, names))
    return len(cells) == len(names) and worded and any(map(_is_number, under))


def _content(top: list[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(top, start=1):
        if line.strip() and not (
            line.lstrip().startswith(COMMENT_MARKS) or SEP_LINE.fullmatch(line)
        ):
            yield number, line


def _best_split(
    lines: list[str], delimiters: tuple[str, ...], size_at: int | None
) -> tuple[str, list[list[str]]]:
    """Return the delimiter that puts numbers in the column of sizes and makes the evenest rows."""

    def merit(delimiter: str) -> tuple[bool, bool, bool, float]:
        rows = [cells_of(line, delimiter) for line in lines]
        width, alike = Counter(map(len, rows)).most_common(1)[0]
        sized = size_at is None or any(_is_number(c) for r in rows for c in r[size_at:][:1])
        spaced_out = all(_spaced_out(line, delimiter) for line in lines)
        return sized, not spaced_out, width > 1, alike

    # A comma or a space is the likeliest to be inside a value, so each loses a tie.
    ranked = sorted(delimiters, key=lambda mark: (mark == BLANKS, mark == ","))
    delimiter = max(ranked, key=merit)
    return delimiter, [cells_of(line, delimiter) for line in lines]


def _by_number(
    top: list[str], delimiters: tuple[str, ...], size_at: int, roles: Roles
) -> Layout | None:
    """Return the layout of a table that may have no header. A header is a line with no number."""
    if not (content := list(_content(top))):
        return None
    delimiter, rows = _best_split([line for _, line in content], delimiters, size_at)
    above, names = 0, []
    for (number, _), cells in zip(content, rows, strict=True):
        size = "".join(cells[size_at:][:1]).strip()
        if any(map(_is_number, cells)) or size[:1].isdigit() or (size and MISSING.fullmatch(size)):
            break
        above, names = number, list(map(plain, cells))
    width = Counter(map(len, rows)).most_common(1)[0][0]
    if not names and (header := _commented(top[: content[0][0] - 1], delimiter, width, roles)):
        return header
    return Layout(above, delimiter, names, len(names) if size_at < len(names) else width)


def _commented(comments: list[str], delimiter: str, width: int, roles: Roles) -> Layout | None:
    """Return the layout under a header that stands behind a comment sign, above the first row.

    It must have a word for each column, and one that suggests a role. Words parted by spaces may
    still be a sentence, so they earn only a warning, unless `--column` names one of them.
    """
    for (number, line), mark in product([*enumerate(comments, start=1)][::-1], (delimiter, BLANKS)):
        names = list(map(plain, cells_of(line.lstrip(MARKS_AND_BLANKS), mark)))
        if len(names) != width or any(map(_is_number, names)):
            continue
        asked = not set(roles.given.values()).isdisjoint(names)
        suggested = {suggested_role(name): at for at, name in [*enumerate(names, start=1)][::-1]}
        if asked or (mark != BLANKS and suggested.keys() - {None}):
            return Layout(number, delimiter, names, width)
        if isinstance(column := roles.wanted.get("bytes"), int) and column <= width:
            warn_of_bits(names[column - 1], column)
        for role, at in suggested.items():
            if role and role not in (*SIZES, *roles.given):
                warn(
                    f"line {number}: this comment may be a header, in which the column "
                    f"{shown(names[at - 1])} looks like {role}. To use it, give --column "
                    f"{role}={at}; to say that no column is, --column {role}="
                )
    return None


def describe_columns(text: str) -> str:
    """Return, for a refusal, the columns of text that looks like a table and how to name one."""
    top, delimiters = _top(text)
    if not (lines := [line for _, line in islice(_content(top), 50)]):
        return ""
    _, rows = _best_split(lines, delimiters, None)
    width, alike = Counter(map(len, rows)).most_common(1)[0]
    first = [cell.strip() for cell in next(row for row in rows if len(row) == width)]
    headed = not any(map(_is_number, first))
    if (alike < 2 or width < 2) and not headed:
        return ""
    likely = ((suggested_role(cell.lower()), cell) for cell in first if headed)
    example = next(
        (flag(r, cell) for r, cell in likely if r and r in SIZES), "--column slots=NUMBER"
    )
    return f"{listing(first)}. If it is a table, name its column of sizes, as in {example}"
