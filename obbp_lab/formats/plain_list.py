"""A bare list of sizes: by lines, commas or spaces, or pasted from MATLAB, Python or the paper."""

import re
from collections import Counter
from itertools import islice

from obbp_lab._support.files import LineError, warn
from obbp_lab.formats.bursts import MAX_BURSTS, MAX_SIDE, Burst
from obbp_lab.formats.numbers import ERROR_VALUE, GROUPED, NUMBER, Column, shown

# A spreadsheet's error value starts like a comment, but stands where a size should be.
COMMENT = re.compile(rf"(?<![^\s;,\]\[{{}}])(#(?!{ERROR_VALUE})|%|//).*")
NOISE = re.compile(
    r"^[ \t]*Columns? [0-9]+( through [0-9]+)?[ \t]*$"  # MATLAB's display of a long vector
    r"|\.\.\.[ \t]*$"  # MATLAB's line continuation
    r"|np\.(u?int|float)[0-9]+\((?P<scalar>[^()\n]{1,40})\)",
    re.MULTILINE,
)
OPENING = re.compile(r"\s*([^\W\d][\w'\u2032]*[ \t]*=\s*)?([\w.]*array\(\s*)?(?P<bracket>[\[({])?")
CLOSERS = {"[": "]", "(": ")", "{": "}"}
CLOSING = re.compile(r"(,\s*dtype=[\w.]+)?\s*\)?\s*\.?'?\s*;?")
WORD = re.compile(r"[^ \t\n;]+")
ITEM = re.compile(r"[^,]+")
SPACED = re.compile(r"^[ \t]*([1-9][0-9]{0,2} [0-9]{3})[ \t]*$", re.MULTILINE)
FIX = "Write a size with no separator, several sizes in brackets, or a table with a header"
HINT = "A table needs a header with 'slots', or with 'bytes' and 'mcs'. A comment starts with #"


def read_list(text: str) -> list[Burst]:
    wrapped = "Column" in text  # by MATLAB, which gives each line as many
    text = NOISE.sub(lambda match: match["scalar"] or "", COMMENT.sub("", text))
    words, bracketed = _words(text)
    if not bracketed:  # inside brackets, a comma or a space can only be a separator
        _refuse_ambiguity(words, text)
    column = Column("a size")
    bursts: list[Burst] = []
    for line, word in words:
        for item in ITEM.finditer(word):
            size = item[0].strip('"\u00a0')
            if not bursts and not NUMBER.match(size):
                raise LineError(line, f"{shown(size)} is not a size. {HINT}")
            if len(bursts) == MAX_BURSTS:
                raise LineError(line, f"a frame may have at most {MAX_BURSTS:,} bursts")
            bursts.append(Burst(column.read(size, line)))
    if bracketed:  # a vector may be wrapped at any width, but semicolons part a matrix's rows
        rows = [len(re.findall(r"[0-9][^\s,;]*", row)) for row in text.partition("]")[0].split(";")]
    else:
        rows = list(Counter(line for line, word in words for _ in ITEM.finditer(word)).values())
    if not wrapped:
        _warn_if_table(rows, len(bursts))
    return bursts


def _warn_if_table(rows: list[int], bursts: int) -> None:
    width, alike = Counter(rows).most_common(1)[0] if rows else (0, 0)
    if width > 1 and alike > 1 and 3 * alike >= 2 * len(rows):
        warn(
            f"{alike} rows have {width} numbers each, so this may be a table, yet all {bursts} "
            "numbers are read as one list of sizes. For a table, give --column slots=NUMBER, and "
            "perhaps --column frame=NUMBER. For a list, put it in brackets"
        )


def _words(text: str) -> tuple[list[tuple[int, str]], bool]:
    """Return each run of sizes and commas with its line, and whether brackets enclose them."""
    opening = OPENING.match(text)
    assert opening  # every part of it is optional
    start, end = opening.end(), len(text)
    if opening["bracket"]:
        end = text.find(CLOSERS[opening["bracket"]], start)
        if end < 0 or not CLOSING.fullmatch(text[end + 1 :].strip()[:200]):
            line = text.count("\n", 0, max(start, end)) + 1
            raise LineError(
                line, "expected one vector, closed by its bracket, and nothing after it"
            )
    words = []
    line, seen = 1, 0
    found = ((m.start(), m[0].strip(",")) for m in WORD.finditer(text, start, end))
    for position, word in islice(((at, word) for at, word in found if word), MAX_BURSTS + 1):
        line, seen = line + text.count("\n", seen, position), position
        words.append((line, word))
    return words, bool(opening["bracket"])


def _refuse_ambiguity(words: list[tuple[int, str]], text: str) -> None:
    """Refuse a comma or a space that could be inside one number as well as between two."""
    # Once one word is plainly a list, such as 100,88,48, a pair like 12,5 is no decimal.
    lists = len(words) == 1 or any(w.count(",") > 1 and not GROUPED.fullmatch(w) for _, w in words)
    with_commas = [(line, word.strip('"')) for line, word in words if "," in word]
    odd_one_out = len(with_commas) == 1 < len(words)
    for line, word in with_commas:
        # 100,200,300 as one number is no size that a frame could hold, so alone it is a list.
        thousands = GROUPED.fullmatch(word) and (
            odd_one_out or float(re.sub(r"[^0-9.]", "", word)) <= MAX_SIDE**2
        )
        decimal = re.fullmatch(r"[0-9]+,[0-9]+([eE][+-]?[0-9]+)?", word)
        if thousands or re.search(r",0[0-9]", word) or (decimal and not lists):
            raise LineError(line, f"{shown(word)} could be one number or several. {FIX}")

    per_line = set(Counter(line for line, _ in words).values())
    if per_line == {1, 2} and (spaced := SPACED.search(text)):
        line = text.count("\n", 0, spaced.start()) + 1
        raise LineError(line, f"{spaced[1]!r} could be one number or two. {FIX}")
