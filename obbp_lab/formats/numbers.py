"""Numbers as people and programs write them."""

import re
from decimal import Decimal

from obbp_core.model.rounding import divide_up
from obbp_lab._support.reading import LineError

NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
# A number with separators between its thousands, such as 1,200 or 1'200 or 1 200
GROUPED = re.compile(r"[1-9][0-9]{0,2}([,' _\u00a0\u202f\u2019][0-9]{3})+(\.0+)?")
POINT_OR_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.000")  # 12.000 may be twelve, or 12,000
ERROR_VALUE = r"N/A|[A-Z/0]+[!?]"  # what follows the # of a spreadsheet's #N/A or #DIV/0!
MISSING = re.compile(f"nan?|n/a|inf|null|none|-|#({ERROR_VALUE})", re.IGNORECASE)
# Several numbers in one cell, perhaps in brackets, such as "[1.5, 2, 3]" or "1 2 3"
VECTOR = re.compile(rf"[\[({{]?\s*{NUMBER.pattern}(,?[ \t\n]+|;)[-+.0-9][-+.0-9eE,;\s]*[\])}}]?")
LONGEST = 40  # characters in a number, or in a value that a message shows
# We match patterns against only this many characters, so that a huge cell or name cannot stall us.
SEARCHED = 100
SEARCHED_FOR_A_VECTOR = 200


def shown(text: str) -> str:
    """Return a value for a message, cut short if it is long."""
    return repr(text if len(text) <= LONGEST else text[:LONGEST] + "…")


def refuse_a_vector(text: str, line: int) -> None:
    """Refuse a cell that holds several numbers, as in OMNeT++'s export of vectors."""
    if not VECTOR.fullmatch(text[:SEARCHED_FOR_A_VECTOR]):
        return
    cause = f"the cell {shown(text)} holds several values"
    if GROUPED.fullmatch(text):
        cause += ", unless it is one number and must lose its spaces"
    raise LineError(line, f"{cause}. Give each value a row of its own")


class Column:
    """Reads one column's numbers. It remembers what it has seen, to catch ambiguous ones.

    For example, 12.000 is twelve in a column of decimals, but beside a plain 500 it may be 12,000.
    """

    def __init__(self, name: str, *, decimal_comma: bool = False) -> None:
        self._name = name
        self._decimal_comma = decimal_comma
        self._has_integers = False
        # The line and text of the first number like 12.000, whose point may separate thousands
        self._doubtful: tuple[int, str] | None = None

    def read(self, text: str, line: int) -> int:
        """Return a whole number from 0 up."""
        if text.isascii() and text.isdigit() and len(text) <= LONGEST:
            self._has_integers = True
            value = int(text)
        else:
            value = int(self._number(text, line, whole=True))
            if not self._doubtful and POINT_OR_THOUSANDS.fullmatch(text):
                self._doubtful = (line, text)
        if self._doubtful and self._has_integers:
            raise _point_or_thousands(*self._doubtful)
        return value

    def read_bytes(self, text: str, line: int) -> int:
        """Return a length in bytes. If the column holds bits, round them up to whole bytes."""
        length = self.read(text, line)
        return divide_up(length, 8) if self._name == "bits" else length

    def read_value(self, text: str, line: int) -> float:
        """Return a burst's value, which need not be whole."""
        number = self._number(text, line, whole=False)
        if text.isdigit():
            return int(text)
        return abs(float(number))  # so that "-0" is 0.0, and not -0.0

    def _number(self, text: str, line: int, *, whole: bool) -> Decimal:
        refuse_a_vector(text, line)
        if len(text) <= LONGEST and GROUPED.fullmatch(text):
            raise LineError(
                line, f"{text!r} is ambiguous. Write {self._name} with no thousands separator"
            )
        plain = text.replace(",", ".") if self._decimal_comma else text
        if len(text) <= LONGEST and NUMBER.fullmatch(plain):
            number = Decimal(plain)
            is_whole = number == number.to_integral_value()
            if number >= 0 and (is_whole or not whole):
                return number
        kind = "whole number" if whole else "number"
        found = shown(text) if text else "empty"
        raise LineError(line, f"{self._name} must be a {kind} from 0 up, not {found}")


def _point_or_thousands(line: int, text: str) -> LineError:
    as_decimal = text.removesuffix(".000")
    as_thousands = text.replace(".", "")
    return LineError(
        line,
        f"{text!r} among plain integers could be {as_decimal} or {as_thousands}. "
        "Write it with no point",
    )
