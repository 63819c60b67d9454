"""Read a bare list of sizes, with no header.

Line ends, commas or spaces separate the sizes. The list may be pasted from MATLAB, Python or the
paper.
"""

import re
from collections import Counter

from obbp_lab._support.reading import LineError
from obbp_lab._support.warning import warn
from obbp_lab.formats.bursts import MAX_BURSTS, MAX_SIDE, Burst
from obbp_lab.formats.numbers import ERROR_VALUE, GROUPED, NUMBER, Column, shown

# A comment starts with #, % or //, at the start of a line or after a blank, comma, semicolon or
# bracket. A spreadsheet's error value, such as #N/A, is not a comment: it stands for a bad size.
COMMENT = re.compile(rf"(?<![^\s;,\]\[{{}}])(#(?!{ERROR_VALUE})|%|//).*")
NOISE = re.compile(
    r"^[ \t]*Columns? [0-9]+( through [0-9]+)?[ \t]*$"  # MATLAB's display of a long vector
    r"|\.\.\.[ \t]*$"  # MATLAB's line continuation
    r"|np\.(u?int|float)[0-9]+\((?P<scalar>[^()\n]{1,40})\)",  # np.int64(4), of which we keep 4
    re.MULTILINE,
)
OPENING = re.compile(
    r"\s*([^\W\d][\w'\u2032]*[ \t]*=\s*)?"  # a variable, as in "b ="
    r"([\w.]*array\(\s*)?"  # numpy's "array("
    r"(?P<bracket>[\[({])?"
)
CLOSERS = {"[": "]", "(": ")", "{": "}"}
CLOSING = re.compile(r"(,\s*dtype=[\w.]+)?\s*\)?\s*\.?'?\s*;?")  # numpy's or MATLAB's ending
LONGEST_CLOSING = 200  # characters
WORD = re.compile(r"[^ \t\n;]+")
ITEM = re.compile(r"[^,]+")
ITEM_IN_A_MATRIX = re.compile(r"[0-9][^\s,;]*")
DECIMAL_COMMA = re.compile(r"[0-9]+,[0-9]+([eE][+-]?[0-9]+)?")
LEADING_ZERO = re.compile(r",0[0-9]")  # as in 1,050, since nobody writes a size as 050
SPACED = re.compile(r"^[ \t]*(?P<number>[1-9][0-9]{0,2} [0-9]{3})[ \t]*$", re.MULTILINE)
ODD_SPACE = re.compile(r"[^\S\x00-\x7f]")  # such as the no-break and thin spaces of a PDF
ODDLY_SPACED = re.compile(rf"(?<![0-9])[0-9]+({ODD_SPACE.pattern}[0-9]+)+")
FIX = "Write a size with no separator, several sizes in brackets, or a table with a header"
HINT = "A table needs a header with 'slots', or with 'bytes' and 'mcs'. A comment starts with #"

Word = tuple[int, str]
"""The number of a line, and a run of sizes and commas on it, such as 100,88,48."""


def read_list(text: str) -> list[Burst]:
    """Return the bursts in a list. Refuse one that is ambiguous, and warn if it may be a table."""
    # MATLAB shows a long vector in lines of equal length, which would look like a table's rows.
    is_wrapped_by_matlab = "Column" in text
    text = _with_plain_spaces(COMMENT.sub("", text))
    text = NOISE.sub(lambda noise: noise["scalar"] or "", text)
    start, end, is_bracketed = _extent(text)
    words = _words(text, start, end)
    if not is_bracketed:  # inside brackets, a comma or a space can only be a separator
        _refuse_ambiguous_commas(words)
        _refuse_ambiguous_spaces(words, text)
    bursts = _bursts(words)
    if not is_wrapped_by_matlab:
        row_lengths = _sizes_in_matrix_rows(text) if is_bracketed else _sizes_on_lines(words)
        _warn_if_table(row_lengths, len(bursts))
    return bursts


def _with_plain_spaces(text: str) -> str:
    """Return the text with ordinary spaces. Refuse an odd one that may part a size's thousands."""
    if text.isascii():
        return text
    for found in ODDLY_SPACED.finditer(text):
        digits = ODD_SPACE.sub(" ", found.group())
        if GROUPED.fullmatch(digits) and _could_be_one_size(digits):
            cause = f"{shown(digits)} is ambiguous, since its special space may part thousands"
            advice = "Write a size with no separator, and part sizes by ordinary spaces"
            raise LineError(_line_at(text, found.start()), f"{cause}. {advice}")
    return ODD_SPACE.sub(" ", text)


def _extent(text: str) -> tuple[int, int, bool]:
    """Return where the sizes start and end, and whether brackets enclose them."""
    opening = OPENING.match(text)
    assert opening  # every part of the pattern is optional
    start = opening.end()
    if not opening["bracket"]:
        return start, len(text), False
    end = text.find(CLOSERS[opening["bracket"]], start)
    is_closed = end >= 0
    after_the_bracket = text[end + 1 :].strip()
    if not is_closed or not CLOSING.fullmatch(after_the_bracket[:LONGEST_CLOSING]):
        line = _line_at(text, end if is_closed else start)
        raise LineError(line, "expected one vector, closed by its bracket, and nothing after it")
    return start, end, True


def _line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _words(text: str, start: int, end: int) -> list[Word]:
    """Return the words from `start` to `end`. Stop as soon as there are more than MAX_BURSTS."""
    words = []
    line = 1
    counted_to = 0
    for found in WORD.finditer(text, start, end):
        word = found.group().strip(",")
        if not word:
            continue
        line += text.count("\n", counted_to, found.start())
        counted_to = found.start()
        words.append((line, word))
        if len(words) > MAX_BURSTS:
            break
    return words


def _bursts(words: list[Word]) -> list[Burst]:
    column = Column("a size")
    bursts: list[Burst] = []
    for line, word in words:
        for item in ITEM.finditer(word):
            size = item.group().strip('"')
            if not bursts and not NUMBER.match(size):
                raise LineError(line, f"{shown(size)} is not a size. {HINT}")
            if len(bursts) == MAX_BURSTS:
                raise LineError(line, f"a frame may have at most {MAX_BURSTS:,} bursts")
            bursts.append(Burst(column.read(size, line)))
    return bursts


def _refuse_ambiguous_commas(words: list[Word]) -> None:
    """Refuse a comma that could be inside one number as well as between two."""
    # We read 12,5 as two sizes if it is all the text, or beside a plain list such as 100,88,48.
    commas_part_sizes = len(words) == 1 or any(_is_plainly_a_list(word) for _, word in words)
    with_commas = [(line, word.strip('"')) for line, word in words if "," in word]
    is_odd_one_out = len(with_commas) == 1 and len(words) > 1
    for line, word in with_commas:
        may_be_thousands = GROUPED.fullmatch(word) and (is_odd_one_out or _could_be_one_size(word))
        may_be_a_decimal = DECIMAL_COMMA.fullmatch(word) and not commas_part_sizes
        if may_be_thousands or may_be_a_decimal or LEADING_ZERO.search(word):
            raise LineError(line, f"{shown(word)} could be one number or several. {FIX}")


def _is_plainly_a_list(word: str) -> bool:
    return word.count(",") > 1 and not GROUPED.fullmatch(word)


def _could_be_one_size(word: str) -> bool:
    """Return whether a frame could hold a word, read as one size. 100,200,300 is too large."""
    return float(re.sub(r"[^0-9.]", "", word)) <= MAX_SIDE**2


def _refuse_ambiguous_spaces(words: list[Word], text: str) -> None:
    """Refuse a line such as "1 200" among lines that have one size each."""
    words_on_line = Counter(line for line, _ in words)
    if set(words_on_line.values()) != {1, 2}:
        return
    spaced = SPACED.search(text)
    if spaced:
        line = _line_at(text, spaced.start())
        raise LineError(line, f"{spaced['number']!r} could be one number or two. {FIX}")


def _sizes_in_matrix_rows(text: str) -> list[int]:
    """Count each row's sizes. A vector may wrap anywhere, so only a semicolon ends a row."""
    matrix, _, _ = text.partition("]")
    return [len(ITEM_IN_A_MATRIX.findall(row)) for row in matrix.split(";")]


def _sizes_on_lines(words: list[Word]) -> list[int]:
    """Count the sizes on each line that has any."""
    counts: dict[int, int] = {}
    for line, word in words:
        counts[line] = counts.get(line, 0) + len(ITEM.findall(word))
    return list(counts.values())


def _warn_if_table(row_lengths: list[int], bursts: int) -> None:
    """Warn if at least two thirds of the rows are equally long, and hold several sizes each."""
    if not row_lengths:
        return
    width, rows_alike = Counter(row_lengths).most_common(1)[0]
    if width > 1 and rows_alike > 1 and 3 * rows_alike >= 2 * len(row_lengths):
        warn(
            f"{rows_alike} rows have {width} numbers each, so this may be a table, yet all "
            f"{bursts} numbers are read as one list of sizes. For a table, give --column "
            "slots=NUMBER, and perhaps --column frame=NUMBER. For a list, put it in brackets"
        )
