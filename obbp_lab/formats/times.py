"""A column of times: seconds, numbers in a named unit, timestamps, or the time of day."""

import re

from obbp_core.checks import choose
from obbp_lab._support.reading import LineError
from obbp_lab._support.warning import warn
from obbp_lab.formats.numbers import GROUPED, LONGEST, NUMBER, refuse_a_vector, shown
from obbp_lab.formats.time_units import MICROSECONDS, UNIT_NAMES, named_by, unit_called
from obbp_lab.formats.timestamps import HOUR, ZONE_NAME, Timestamp, timestamp

WITH_UNIT = re.compile(r"(?P<number>.*[0-9.]) ?(?P<unit>[a-zµμ]+)")
TIME_OF_DAY = re.compile(
    r"(?P<hour>[01]?[0-9]|2[0-3]):(?P<minute>[0-5][0-9]):(?P<second>[0-5][0-9]([.,][0-9]+)?)"
)
LONGEST_TIMESTAMP = 100  # characters, with room for a zone's full name, as Windows writes it
MOST_SECONDS = 1e11  # three thousand years
MOST_MICROSECONDS = MOST_SECONDS * 1e6

# The kinds of time, as a message calls them. All of a column's times must be of one kind.
A_NUMBER = "a number"
WITH_ITS_UNIT = "a number with its unit"
A_TIME_OF_DAY = "a time of day"
WITH_A_ZONE = "a timestamp with a zone"
WITHOUT_A_ZONE = "a timestamp without a zone"
# `_kind_of` appends the words, so timestamps that end in different words are of different kinds.
WITH_WORDS = "a timestamp that ends in"

NAME_IT = "Give --time-unit s, ms, us or ns"
NO_WORDS = "Write 24-hour times with no words after them, or from tshark take frame.time_epoch"


class Clock:
    """Reads one column's times as whole microseconds. Call `finish` after the last time."""

    def __init__(self, column: str, unit: str | None = None) -> None:
        if unit is not None:
            choose(unit, "time unit", MICROSECONDS)
        named = named_by(column)
        self._unit = unit or named.unit
        self._doubt = named.doubt
        self._kind = ""
        self._first_line = 0
        self._has_fractions = False
        # In 1,250 the comma may separate thousands. We keep the error for the first such time, and
        # `finish` raises it unless another time, such as 1,25, shows that commas are decimal.
        self._grouped: LineError | None = None
        self._has_decimal_commas = False
        # Words after a time that name no zone we know may mean "p.m." in another language. The
        # times would then be on a 12-hour clock, on which 12:59 comes before 1:00.
        self._unknown_words = ""
        self._latest_hour = 0

    @property
    def has_numbers(self) -> bool:
        return self._kind in (A_NUMBER, WITH_ITS_UNIT)

    @property
    def unit(self) -> str:
        """How the times were read, in words."""
        if self._kind == A_NUMBER:
            return UNIT_NAMES[self._unit or "s"]
        if self._kind == WITH_ITS_UNIT:
            return "the units beside them"
        if self._kind == A_TIME_OF_DAY:
            return "times of day"
        return "timestamps"

    def read(self, text: str, line: int) -> int:
        kind, time = self._parse(text, line)
        if not self._kind:
            self._kind = kind
            self._first_line = line
        elif kind != self._kind:
            has_words = kind.startswith(WITH_WORDS) or self._kind.startswith(WITH_WORDS)
            advice = NO_WORDS if has_words else "Write all times alike"
            first = f"line {self._first_line} has {self._kind}"
            raise LineError(line, f"{shown(text)} is {kind}, but {first}. {advice}")
        return time

    def finish(self, span: int) -> None:
        """Refuse times that could mean something else. `span` is the latest minus the earliest."""
        if self._grouped and not self._has_decimal_commas:
            raise self._grouped
        # Numbers with fractions are taken as seconds. If all times are equal, any unit will do.
        is_unit_unclear = not self._unit and not self._has_fractions
        if self._kind == A_NUMBER and is_unit_unclear and span > 0:
            raise ValueError(f"its times are whole numbers, so their unit is unclear. {NAME_IT}")
        if self._kind == A_TIME_OF_DAY and span > 12 * HOUR:
            raise ValueError("its times of day may run past midnight. Write them with their dates")
        if self._unknown_words:
            doubt = f"its times end in {shown(self._unknown_words)}, which is no zone that we know"
            if self._latest_hour == 12 and span > HOUR:
                raise ValueError(f"{doubt}, so they may be on a 12-hour clock. {NO_WORDS}")
            warn(f"{doubt}. They are read as 24-hour times. {NO_WORDS}")

    def _parse(self, text: str, line: int) -> tuple[str, int]:
        """Return the kind of a time, and its microseconds."""
        if len(text) <= LONGEST:
            if NUMBER.fullmatch(text):  # the usual case, which needs none of the work below
                return A_NUMBER, self._microseconds(text, self._unit, line)
            digits, own_unit = _number_and_unit(text)
            number = self._with_a_point(digits, line)
            if number and own_unit:
                return WITH_ITS_UNIT, self._microseconds(number, own_unit, line)
            if number:
                return A_NUMBER, self._microseconds(number, self._unit, line)
            time_of_day = TIME_OF_DAY.fullmatch(text)
            if time_of_day:
                return A_TIME_OF_DAY, _since_midnight(time_of_day)
        if len(text) <= LONGEST_TIMESTAMP:
            moment = timestamp(text)
            if moment:
                if moment.words and not ZONE_NAME.fullmatch(moment.words):
                    self._note_unknown_words(moment)
                return _kind_of(moment), moment.microseconds
        refuse_a_vector(text, line)
        raise LineError(
            line,
            "a time must be seconds, as 1.25, or a timestamp, as 2026-01-31 12:00:01.25, "
            f"not {shown(text) if text else 'empty'}",
        )

    def _note_unknown_words(self, moment: Timestamp) -> None:
        self._unknown_words = moment.words
        hour = moment.microseconds // HOUR % 24
        self._latest_hour = max(self._latest_hour, hour)

    def _with_a_point(self, text: str, line: int) -> str | None:
        """Return a number with a point for any decimal comma, or None if it is not a number."""
        pointed = text.replace(",", ".")
        is_number = NUMBER.fullmatch(pointed)
        if GROUPED.fullmatch(text):
            advice = "Write it with no separator but a point"
            ambiguous = LineError(line, f"{shown(text)} is ambiguous. {advice}")
            if not is_number:
                refuse_a_vector(text, line)
                raise ambiguous
            self._grouped = self._grouped or ambiguous
        elif "," in text:
            self._has_decimal_commas = True
        return pointed if is_number else None

    def _microseconds(self, text: str, unit: str | None, line: int) -> int:
        if unit is None and self._doubt:
            raise LineError(
                line,
                f"the column's name may mean times in {self._doubt!r}. "
                f"{NAME_IT}. Times in any other unit must be converted first",
            )
        number = float(text)
        if "." in text or not number.is_integer():
            self._has_fractions = True
        microseconds = number * MICROSECONDS[unit or "s"]
        if abs(microseconds) > MOST_MICROSECONDS:
            raise LineError(line, f"{text} is too large to be in {unit or 'seconds'}. {NAME_IT}")
        return round(microseconds)


def _number_and_unit(text: str) -> tuple[str, str | None]:
    """Return "12" and "ms" for "12 msec". A text that ends in no unit is returned whole."""
    found = WITH_UNIT.fullmatch(text)
    if found:
        unit = unit_called(found["unit"])
        if unit:
            return found["number"], unit
    return text, None


def _since_midnight(time_of_day: re.Match[str]) -> int:
    """Return the microseconds that a match of TIME_OF_DAY stands for."""
    to_the_minute = 3600 * int(time_of_day["hour"]) + 60 * int(time_of_day["minute"])
    seconds = to_the_minute + float(time_of_day["second"].replace(",", "."))
    return round(1e6 * seconds)


def _kind_of(moment: Timestamp) -> str:
    if moment.words:
        return f"{WITH_WORDS} {moment.words!r}"
    return WITH_A_ZONE if moment.has_offset else WITHOUT_A_ZONE
