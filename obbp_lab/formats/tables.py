"""Read the rows of a table such as CSV or TSV, as cells of text with their line numbers.

A column's role is what it means to us, such as "slots" or "id". A dialect says how the table uses
quotes and spaces. No file declares its dialect, so we try each until the rows line up.
"""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from obbp_lab._support.reading import LineError
from obbp_lab._support.sharing import shared
from obbp_lab._support.warning import warn
from obbp_lab._support.words import count
from obbp_lab.formats.bursts import MAX_BYTES
from obbp_lab.formats.layout import BLANKS, Layout, cell_at
from obbp_lab.formats.numbers import GROUPED, NUMBER, SEARCHED, shown
from obbp_lab.formats.records import Dialect, Record, Records, line_of
from obbp_lab.formats.roles import IGNORED, SIZES, Roles, listing, plain

Row = tuple[int, dict[str, str]]
"""The number of a row's line, and its cells by role."""

USUAL_DIALECT: Dialect = {"skipinitialspace": True}
# The ways in which programs protect a delimiter inside a value. The first is csv's default, which
# is double quotes.
QUOTINGS: tuple[Dialect, ...] = (
    {},
    {"escapechar": "\\"},
    {"quotechar": "'"},
    {"quotechar": "'", "escapechar": "\\"},
    {"quoting": csv.QUOTE_NONE, "escapechar": "\\"},
    {"quoting": csv.QUOTE_NONE},
)
SAMPLE_ROWS = 1000  # how many rows we look at to make a guess about the whole table
SPLIT_NUMBER = re.compile(r"[+-]?[0-9]{1,20},[0-9]{1,20}")  # a number with a decimal comma


@shared
def long_cells() -> Iterator[None]:
    """Let a cell be as long as a file, since a column that we ignore may hold anything."""
    limit = csv.field_size_limit(MAX_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(limit)


class Table:
    """The rows below a table's header. `places` maps each role to the index of its column."""

    def __init__(self, text: str, layout: Layout, roles: Roles) -> None:
        self._text = text
        self._layout = layout
        self._roles = roles
        try:
            self.places = roles.places(layout.names, layout.width)
        except ValueError as error:
            line = layout.line or 1  # `layout.line` is 0 if there is no header
            raise LineError(line, str(error)) from None
        size_role = next((role for role in SIZES if role in self.places), roles.size_role)
        self._size_at = self.places.get(size_role, 0)
        self._by_number = roles.size_number is not None
        self._records = Records(text, layout, self._size_at, by_number=self._by_number)
        self._warned: set[str] = set()
        self._advice = (
            f"To go by position instead, give --column {size_role}=NUMBER, and so for each role"
        )

    def rows(self) -> Iterator[Row]:
        """Yield each row's line number, and its cells by role.

        If the rows are packets, the first SAMPLE_ROWS also keep the cells that have no role. Those
        may show that the table has several rows for each packet.
        """
        names = self._layout.names
        self._roles.warn_of_lookalikes(names, self.places)
        dialect, skip = self._dialect()
        size_name = names[self._size_at] if self._size_at < len(names) else None
        cells_needed = max(self.places.values(), default=0) + 1
        samples_left = SAMPLE_ROWS if self._roles.are_packets else 0
        for line, record in self._records.read(dialect):
            cells = [cell.strip() for cell in record[skip:]]
            if not any(cells):
                continue
            if self._by_number:
                self._check_against_the_width(cells, line)
            else:
                self._check_against_the_header(cells, line)
            while len(cells) < cells_needed:
                cells.append("")
            if plain(cells[self._size_at]) == size_name:  # the header is repeated
                continue
            row = {role: cells[at] for role, at in self.places.items()}
            if samples_left:
                samples_left -= 1
                row.update(self._cells_with_no_role(cells))
            yield line, row

    def _cells_with_no_role(self, cells: list[str]) -> dict[str, str]:
        """Return the unused cells, each keyed by IGNORED plus its column's name or number."""
        ignored = {}
        for at, cell in enumerate(cells):
            if at not in self.places.values():
                name = cell_at(self._layout.names, at) or str(at + 1)
                ignored[IGNORED + name] = cell
        return ignored

    def _warn_once(self, kind: str, line: int, message: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            warn(f"line {line}: {message}")

    # Finding the dialect

    def _dialect(self) -> tuple[Dialect, int]:
        """Return the first dialect in which the rows line up, or else the usual dialect.

        The number beside it says how many cells to skip at the start of each row. It is 1 if each
        row starts with a label that has no column in the header, and otherwise 0.
        """
        header = line_of(self._text, self._layout.line) if self._layout.names else ""
        for spacing, skip in _spacings(self._layout.delimiter, header):
            for quoting in _quotings(header):
                dialect = spacing | quoting
                if self._lines_up(dialect, skip):
                    return dialect, skip
        return USUAL_DIALECT, self._row_names_to_skip()

    def _lines_up(self, dialect: Dialect, skip: int) -> bool:
        """Return whether every row, read in this dialect, has one cell for each column."""
        # A header may end in blank cells. A row may leave those out, but must not fill them.
        most = self._layout.width
        fewest = len(self._layout.names) or most
        ignores_double_quotes = "quotechar" in dialect or "quoting" in dialect

        def fits(record: list[str]) -> bool:
            cells = record[skip:]
            has_the_right_length = fewest <= len(cells) <= most
            has_extra_values = any(cells[fewest:])
            if has_extra_values or not has_the_right_length:
                return not any(record)  # a blank row may have any length
            if any(_is_cut_short(cell, dialect) for cell in cells[:-1]):
                return False
            if ignores_double_quotes:
                return not self._has_a_stray_quote(cells)
            return True

        try:
            records = self._records.read(dialect | {"strict": True}, quietly=True)
            return all(fits(record) for _, record in records)
        except LineError:
            return False

    def _has_a_stray_quote(self, cells: list[str]) -> bool:
        """Return whether a cell that has a role opens a double quote and never closes it.

        A stray quote does no harm in a cell with no role, since we do not use that cell's value.
        """
        return any(_opens_a_quote(cell_at(cells, at), '"') for at in self.places.values())

    def _row_names_to_skip(self) -> int:
        """Return 1 if each row starts with a row name, or else 0. Warn if that was a guess.

        R's write.table starts each row with the row's name or number, and gives that column no
        name in the header. So each row has one cell more than the header.
        """
        sample = self._sample_with_an_extra_cell()
        if not sample:
            return 0
        rows = [cells for _, cells in sample]
        first_line, first_row = sample[0]
        first_as_written = line_of(self._text, first_line)
        row_names = [cells[0] for cells in rows]
        are_distinct = len(set(row_names)) == len(row_names)
        are_quoted_names = first_as_written.startswith('"') and are_distinct
        if not _are_row_numbers(row_names) and not are_quoted_names:
            return 0
        shifted_size_at = self._size_at + 1  # a row name moves the size one cell to the right
        if not all(NUMBER.fullmatch(cells[shifted_size_at]) for cells in rows):
            return 0
        if self._layout.delimiter == "," and any(self._has_split_thousands(row) for row in rows):
            return 0

        # If every row ends in a blank cell, the extra cell may be that blank and not a row name.
        # We then skip the first cell only if R seems to have written the table: R puts quotes
        # around a row's number, but not around other numbers such as the size.
        all_end_in_blanks = not any(cells[-1] for cells in rows)
        # The search starts after the opening quote, or a row name equal to the size would match.
        after_the_opening_quote = first_as_written[1:]
        size_is_quoted = f'"{first_row[shifted_size_at]}"' in after_the_opening_quote
        is_written_by_r = are_quoted_names and row_names[0].isdigit() and not size_is_quoted
        if all_end_in_blanks and not is_written_by_r:
            skip = 0
            taken = "taken as a blank at its end. But the first may be its name, as R writes"
        else:
            skip = 1
            taken = "taken as its name, as R writes"
        warn(
            f"line {first_line}: each row has a cell more than the header, {taken}. {self._advice}"
        )
        return skip

    def _sample_with_an_extra_cell(self) -> list[Record]:
        """Return the first rows if each has one cell more than the header, and otherwise none."""
        names = self._layout.names
        if not names or self._by_number:
            return []
        try:
            records = islice(self._records.read(USUAL_DIALECT, quietly=True), SAMPLE_ROWS)
            sample = [(line, cells) for line, cells in records if cells]
        except LineError:
            return []
        if any(len(cells) != len(names) + 1 for _, cells in sample):
            return []
        return sample

    # Checking that a row has the right number of cells

    def _check_against_the_width(self, cells: list[str], line: int) -> None:
        """Warn of a row that has the wrong number of cells, or that may really be a header.

        This is the check for a table whose column of sizes the user chose by its number.
        """
        width = self._layout.width
        if len(cells) != width:
            message = (
                f"{self._shown(cells)} has {count(len(cells), 'cell')}, and not {width}. "
                "Check that --column counts them rightly"
            )
            self._warn_once("width", line, message)
        elif line == 1 and _is_pandas_default_header(cells):
            message = (
                f"{self._shown(cells)} is read as a burst, though it may be a header. "
                "If so, start the line with '# '"
            )
            self._warn_once("header", line, message)

    def _check_against_the_header(self, cells: list[str], line: int) -> None:
        """Refuse a row that has more values than the header has names. Warn if it has too few."""
        names = self._layout.names
        is_too_wide = len(cells) > self._layout.width
        has_extra_values = any(cells[len(names) :])
        if has_extra_values or (is_too_wide and self._has_split_thousands(cells)):
            raise LineError(
                line,
                f"{self._shown(cells)} has more values than the header has columns. Write numbers "
                "with no thousands separator, and quote text that holds a "
                f"{self._layout.delimiter!r}. {listing(names)}. {self._advice}",
            )
        if is_too_wide:
            self._check_for_a_decimal_comma(cells, line)
        elif len(cells) < len(names):
            message = (
                f"{self._shown(cells)} has {count(len(cells), 'cell')} under a header of "
                f"{len(names)}, so the last are taken as blank. {self._advice}"
            )
            self._warn_once("width", line, message)

    def _check_for_a_decimal_comma(self, cells: list[str], line: int) -> None:
        """Warn if a row may have an extra cell because a decimal comma split a number in two.

        Refuse the row if it is a packet, or if that number is a burst's value, since a time or a
        value would then lose its fraction.
        """
        at = self._split_decimal_at(cells)
        if at is None:
            return
        message = (
            f"{self._shown(cells)} has an extra cell, so {shown(self._rejoined(cells, at))} may be "
            "one number with a decimal comma. If it is, write it with a point. If the rows only "
            "end in a spare comma, give the header one too"
        )
        if self._roles.are_packets or at == self.places.get("value"):
            raise LineError(line, message)
        self._warn_once("width", line, message)

    def _has_split_thousands(self, cells: list[str]) -> bool:
        """Return whether the size's cell and the next may be one number, such as 1,200."""
        size = self._rejoined(cells, self._size_at)
        return bool(GROUPED.fullmatch(size[:SEARCHED]))

    def _split_decimal_at(self, cells: list[str]) -> int | None:
        """Return the index of the first cell that may be the 12 of a number such as 12,5."""
        never_fractions = {at for role, at in self.places.items() if role not in ("time", "value")}
        size_may_have_moved = NUMBER.fullmatch(cell_at(cells, self._size_at + 1)[:SEARCHED])
        for at in range(max(self.places.values()) + 1):
            if at in never_fractions or not SPLIT_NUMBER.fullmatch(self._rejoined(cells, at)):
                continue
            # A split to the left of the size would have moved the size one cell to the right.
            if at > self._size_at or size_may_have_moved:
                return at
        return None

    def _rejoined(self, cells: list[str], at: int) -> str:
        """Return a cell and the next as one, with the delimiter between them."""
        return self._layout.delimiter.join(cells[at : at + 2])

    def _shown(self, cells: list[str]) -> str:
        """Return a row as a message quotes it."""
        return shown(self._layout.delimiter.join(cells))


def _spacings(delimiter: str, header: str) -> list[tuple[Dialect, int]]:
    """Return the ways to treat spaces, with the likeliest first.

    Each is a dialect, and the number of cells to skip at the start of every row.
    """
    if delimiter != BLANKS:
        return [(USUAL_DIALECT, 0)]
    # The usual dialect reads a run of spaces as one delimiter. If every space counts instead, two
    # spaces together have an empty cell between them.
    every_space_counts: Dialect = {}
    # pandas writes its index as a first column with no name, so its header starts with one space.
    if re.match(" [^ ]", header):
        return [(every_space_counts, 1), (USUAL_DIALECT, 0)]
    return [(USUAL_DIALECT, 0), (every_space_counts, 0)]


def _quotings(header: str) -> list[Dialect]:
    """Return QUOTINGS in the order to try. Single quotes come first if the header uses them."""
    if not re.search(r"'\w+'", header):
        return list(QUOTINGS)
    single = [quoting for quoting in QUOTINGS if "quotechar" in quoting]
    others = [quoting for quoting in QUOTINGS if "quotechar" not in quoting]
    return single + others


def _is_cut_short(cell: str, dialect: Dialect) -> bool:
    """Return whether this dialect seems to have split a value at a delimiter inside it.

    The signs are a backslash at the cell's end, or a single quote that is never closed, where the
    dialect gives that character no meaning.
    """
    if cell.endswith("\\") and "escapechar" not in dialect:
        return True
    return "'" in cell and "quotechar" not in dialect and _opens_a_quote(cell, "'")


def _opens_a_quote(cell: str, mark: str) -> bool:
    """Return whether a cell starts with this quotation mark, and never closes it."""
    return cell.startswith(mark) and cell.count(mark) == 1


def _is_pandas_default_header(cells: list[str]) -> bool:
    """Return whether the cells are 0, 1 and so on, as pandas calls columns that have no names."""
    return len(cells) > 1 and cells == [str(number) for number in range(len(cells))]


def _are_row_numbers(names: list[str]) -> bool:
    """Return whether the names are 0, 1, 2 and so on, or 1, 2, 3 and so on."""
    numbers = [str(number) for number in range(len(names) + 1)]
    from_zero, from_one = numbers[:-1], numbers[1:]
    return names in (from_zero, from_one)
