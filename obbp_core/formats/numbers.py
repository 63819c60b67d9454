"""Numbers as people and programs write them."""

import re
from decimal import Decimal

from obbp_core._support.files import LineError

NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
GROUPED = re.compile(r"[1-9][0-9]{0,2}([,' _\u00a0\u202f\u2019][0-9]{3})+(\.0+)?")
POINT_OR_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.000")
ERROR_VALUE = r"N/A|[A-Z/0]+[!?]"  # what follows the # of a spreadsheet's #N/A or #DIV/0!
MISSING = re.compile(f"nan?|n/a|inf|null|none|-|#({ERROR_VALUE})", re.IGNORECASE)
LONGEST = 40


def shown(text: str) -> str:
    """Return a value for a message, cut short if it is long."""
    return repr(text if len(text) <= LONGEST else text[:LONGEST] + "…")


def read_value(text: str, line: int, *, decimal_comma: bool) -> float:
    """Return a burst's value, which need not be whole."""
    if len(text) <= LONGEST and GROUPED.fullmatch(text):
        raise LineError(line, f"{text!r} is ambiguous. Write value with no separator but a point")
    plain = text.replace(",", ".") if decimal_comma else text
    if len(text) > LONGEST or not NUMBER.fullmatch(plain) or float(plain) < 0:
        found = shown(text) if text else "empty"
        raise LineError(line, f"value must be a number from 0 up, not {found}")
    return int(plain) if plain.isdigit() else float(plain) + 0.0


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
            value = self._read_decimal(text, line)
        if self._doubtful and self._has_integers:
            line, text = self._doubtful
            raise LineError(
                line,
                f"{text!r} among plain integers could be {text[:-4]} or {text.replace('.', '')}. "
                "Write it with no point",
            )
        return value

    def _read_decimal(self, text: str, line: int) -> int:
        if len(text) <= LONGEST and GROUPED.fullmatch(text):
            raise LineError(
                line, f"{text!r} is ambiguous. Write {self._name} with no thousands separator"
            )
        if POINT_OR_THOUSANDS.fullmatch(text):
            self._doubtful = self._doubtful or (line, text)
        plain = text.replace(",", ".") if self._decimal_comma else text
        if len(text) <= LONGEST and NUMBER.fullmatch(plain):
            number = Decimal(plain)
            if number >= 0 and number == number.to_integral_value():
                return int(number)
        found = shown(text) if text else "empty"
        raise LineError(line, f"{self._name} must be a whole number from 0 up, not {found}")
