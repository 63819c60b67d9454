"""Numbers as people and programs write them."""

import re
from decimal import Decimal

from obbp_core.model.rounding import divide_up
from obbp_lab._support.files import LineError

NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
GROUPED = re.compile(r"[1-9][0-9]{0,2}([,' _\u00a0\u202f\u2019][0-9]{3})+(\.0+)?")
POINT_OR_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.000")
ERROR_VALUE = r"N/A|[A-Z/0]+[!?]"  # what follows the # of a spreadsheet's #N/A or #DIV/0!
MISSING = re.compile(f"nan?|n/a|inf|null|none|-|#({ERROR_VALUE})", re.IGNORECASE)
VECTOR = re.compile(rf"[\[({{]?\s*{NUMBER.pattern}(,?[ \t\n]+|;)[-+.0-9][-+.0-9eE,;\s]*[\])}}]?")
LONGEST = 40


def shown(text: str) -> str:
    """Return a value for a message, cut short if it is long."""
    return repr(text if len(text) <= LONGEST else text[:LONGEST] + "…")


def refuse_a_vector(text: str, line: int) -> None:
    """Refuse a cell that holds several numbers, as in OMNeT++'s export of vectors."""
    if VECTOR.fullmatch(text[:200]):
        unless = ", unless it is one number and must lose its spaces" * bool(
            GROUPED.fullmatch(text)
        )
        cause = f"the cell {shown(text)} holds several values{unless}"
        raise LineError(line, f"{cause}. Give each value a row of its own")


class Column:
    """Reads one column's numbers. Some spellings are ambiguous only beside others."""

    def __init__(self, name: str, *, decimal_comma: bool = False) -> None:
        self._name = name
        self._decimal_comma = decimal_comma
        self._has_integers = False
        self._doubtful: tuple[int, str] | None = None

    def read(self, text: str, line: int) -> int:
        if text.isascii() and text.isdigit() and len(text) <= LONGEST:
            self._has_integers = True
            value = int(text)
        else:
            value = int(self._number(text, line, whole=True))
            if POINT_OR_THOUSANDS.fullmatch(text):
                self._doubtful = self._doubtful or (line, text)
        if self._doubtful and self._has_integers:
            line, text = self._doubtful
            raise LineError(
                line,
                f"{text!r} among plain integers could be {text[:-4]} or {text.replace('.', '')}. "
                "Write it with no point",
            )
        return value

    def read_bytes(self, text: str, line: int) -> int:
        """Return a length in bytes. A column of bits is rounded up."""
        return divide_up(self.read(text, line), 8 if self._name == "bits" else 1)

    def read_value(self, text: str, line: int) -> float:
        """Return a burst's value, which need not be whole."""
        number = self._number(text, line, whole=False)
        return int(text) if text.isdigit() else float(number) + 0.0

    def _number(self, text: str, line: int, *, whole: bool) -> Decimal:
        refuse_a_vector(text, line)
        if len(text) <= LONGEST and GROUPED.fullmatch(text):
            raise LineError(
                line, f"{text!r} is ambiguous. Write {self._name} with no thousands separator"
            )
        plain = text.replace(",", ".") if self._decimal_comma else text
        if len(text) <= LONGEST and NUMBER.fullmatch(plain):
            number = Decimal(plain)
            if number >= 0 and (not whole or number == number.to_integral_value()):
                return number
        kind, found = "whole number" if whole else "number", shown(text) if text else "empty"
        raise LineError(line, f"{self._name} must be a {kind} from 0 up, not {found}")
