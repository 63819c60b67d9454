"""A column of times: seconds, numbers in a named unit, timestamps, or the time of day."""

import re

from obbp_core.checks import choose
from obbp_lab._support.files import LineError, warn
from obbp_lab.formats.numbers import GROUPED, LONGEST, NUMBER, refuse_a_vector, shown
from obbp_lab.formats.time_units import MICROSECONDS, UNIT_NAMES, named_by, unit_called
from obbp_lab.formats.timestamps import ZONE_NAME, timestamp

WITH_UNIT = re.compile(r"(.*[0-9.]) ?([a-zµμ]+)")
TIME_OF_DAY = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9]):([0-5][0-9]([.,][0-9]+)?)")
LONGEST_TIMESTAMP = 100  # letters. Windows spells out a zone's name.
MOST_SECONDS = 1e11  # three thousand years
HOUR = 3600 * 10**6
NAME_IT = "Give --time-unit s, ms, us or ns"
A_NUMBER, WITH_ITS_UNIT, A_TIME_OF_DAY = "a number", "a number with its unit", "a time of day"
WITH_WORDS = "a timestamp that ends in"
NO_WORDS = "Write 24-hour times with no words after them, or from tshark take frame.time_epoch"


class Clock:
    """Reads one column's times as whole microseconds. Call `finish` after the last."""

    def __init__(self, column: str, unit: str | None = None) -> None:
        if unit is not None:
            choose(unit, "time unit", MICROSECONDS)
        named = named_by(column)
        self._unit, self._doubt = unit or named.unit, named.doubt
        self._kind, self._first_line, self._has_fractions = "", 0, False
        # In 1,250 the comma may part thousands, unless another time shows that it does not.
        self._grouped: LineError | None = None
        self._has_decimal_commas = False
        # Words that we do not know as a zone may mean "p.m.", where 12:59 comes before 1:00.
        self._unknown_words, self._latest_hour = "", 0

    @property
    def has_numbers(self) -> bool:
        return self._kind in (A_NUMBER, WITH_ITS_UNIT)

    @property
    def unit(self) -> str:
        """How the times were read, in words."""
        if self._kind == A_NUMBER:
            return UNIT_NAMES[self._unit or "s"]
        others = {WITH_ITS_UNIT: "the units beside them", A_TIME_OF_DAY: "times of day"}
        return others.get(self._kind, "timestamps")

    def read(self, text: str, line: int) -> int:
        kind, time = self._parse(text, line)
        if not self._kind:
            self._kind, self._first_line = kind, line
        elif kind != self._kind:
            advice = NO_WORDS if WITH_WORDS in kind + self._kind else "Write all times alike"
            first = f"line {self._first_line} has {self._kind}"
            raise LineError(line, f"{shown(text)} is {kind}, but {first}. {advice}")
        return time

    def finish(self, span: int) -> None:
        """Refuse times that could mean something else. `span` is from the least to the greatest."""
        if self._grouped and not self._has_decimal_commas:
            raise self._grouped
        if self._kind == A_NUMBER and span and not (self._unit or self._has_fractions):
            raise ValueError(f"its times are whole numbers, so their unit is unclear. {NAME_IT}")
        if self._kind == A_TIME_OF_DAY and span > 12 * HOUR:
            raise ValueError("its times of day may run past midnight. Write them with their dates")
        if self._unknown_words:
            doubt = f"its times end in {shown(self._unknown_words)}, which is no zone that we know"
            if self._latest_hour == 12 and span > HOUR:
                raise ValueError(f"{doubt}, so they may be on a 12-hour clock. {NO_WORDS}")
            warn(f"{doubt}. They are read as 24-hour times. {NO_WORDS}")

    def _parse(self, text: str, line: int) -> tuple[str, int]:
        if len(text) <= LONGEST:
            if NUMBER.fullmatch(text):
                return A_NUMBER, self._number(text, self._unit, line)
            found = WITH_UNIT.fullmatch(text)
            unit = found and unit_called(found[2])
            if number := self._with_a_point(found[1] if found and unit else text, line):
                kind = WITH_ITS_UNIT if unit else A_NUMBER
                return kind, self._number(number, unit or self._unit, line)
            if found := TIME_OF_DAY.fullmatch(text):
                seconds = 3600 * int(found[1]) + 60 * int(found[2])
                return A_TIME_OF_DAY, round(1e6 * (seconds + float(found[3].replace(",", "."))))
        if len(text) <= LONGEST_TIMESTAMP and (moment := timestamp(text)):
            kind = f"a timestamp {'with' if moment.has_offset else 'without'} a zone"
            if moment.words and not ZONE_NAME.fullmatch(moment.words):
                self._unknown_words = moment.words
                self._latest_hour = max(self._latest_hour, moment.microseconds // HOUR % 24)
            return f"{WITH_WORDS} {moment.words!r}" if moment.words else kind, moment.microseconds
        refuse_a_vector(text, line)
        raise LineError(
            line,
            "a time must be seconds, as 1.25, or a timestamp, as 2026-01-31 12:00:01.25, "
            f"not {shown(text) if text else 'empty'}",
        )

    def _with_a_point(self, text: str, line: int) -> str | None:
        """Return a number with a point for any decimal comma, or None if it is no number."""
        is_number = NUMBER.fullmatch(pointed := text.replace(",", "."))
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

    def _number(self, text: str, unit: str | None, line: int) -> int:
        if unit is None and self._doubt:
            raise LineError(
                line,
                f"the column's name may mean times in {self._doubt!r}. "
                f"{NAME_IT}. Times in any other unit must be converted first",
            )
        self._has_fractions = self._has_fractions or "." in text or not float(text).is_integer()
        microseconds = float(text) * MICROSECONDS[unit or "s"]
        if abs(microseconds) > MOST_SECONDS * 1e6:
            raise LineError(line, f"{text} is too large to be in {unit or 'seconds'}. {NAME_IT}")
        return round(microseconds)
