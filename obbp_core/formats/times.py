"""A column of times: seconds, numbers in a named unit, timestamps, or the time of day."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from obbp_core._support.checks import choose
from obbp_core._support.files import LineError
from obbp_core.formats.numbers import GROUPED, LONGEST, NUMBER, shown

MICROSECONDS = {"s": 1e6, "ms": 1e3, "us": 1.0, "ns": 1e-3}
SPELLINGS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|milli(s|secs?|seconds?)?",
    "us": r"[uµμ]s|[uµμ]secs?|micro(s|secs?|seconds?)?",
    "ns": r"ns|nsecs?|nano(s|secs?|seconds?)?",
}
OTHER_UNITS = r"mins?|minutes?|h|hrs?|hours?|days?|ticks?|cycles?|ttis?|slots?|symbols?|ps"
WITH_UNIT = re.compile(r"(.*[0-9.]) ?([a-zµμ]+)")
TIME_OF_DAY = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9]):([0-5][0-9]([.,][0-9]+)?)")
WIRESHARKS = re.compile(r"([A-Z][a-z]{2}) +([0-9]{1,2}), ([0-9]{4}) ([0-9:.]+)( UTC)?")
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
EPOCH, TICK = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)
MOST_SECONDS = 1e11  # three thousand years
HALF_A_DAY = 12 * 3600 * 10**6
NAME_IT = "Give --time-unit s, ms, us or ns"


def _unit_called(word: str) -> str | None:
    return next((unit for unit, names in SPELLINGS.items() if re.fullmatch(names, word)), None)


class Clock:
    """Reads one column's times as whole microseconds. Call `finish` after the last."""

    def __init__(self, column: str, unit: str | None = None) -> None:
        if unit is not None:
            choose(unit, "time unit", MICROSECONDS)
        words = re.findall(r"[a-zµμ]+", re.sub(r"^(time(stamp)?)", r"\1 ", column))
        self._unit = unit or next(filter(None, map(_unit_called, words)), None)
        self._odd_unit = next((word for word in words if re.fullmatch(OTHER_UNITS, word)), None)
        self._kind, self._first_line, self._has_fractions = "", 0, False

    def read(self, text: str, line: int) -> int:
        kind, time = self._parse(text[: LONGEST + 1], line)
        if not self._kind:
            self._kind, self._first_line = kind, line
        elif kind != self._kind:
            first = f"line {self._first_line} has {self._kind}"
            raise LineError(line, f"{shown(text)} is {kind}, but {first}. Write all times alike")
        return time

    def finish(self, span: int) -> None:
        """Refuse times that could mean something else. `span` is from the least to the greatest."""
        if self._kind == "a number" and span and not (self._unit or self._has_fractions):
            raise ValueError(f"its times are whole numbers, so their unit is unclear. {NAME_IT}")
        if self._kind == "a time of day" and span > HALF_A_DAY:
            raise ValueError("its times of day may run past midnight. Write them with their dates")

    def _parse(self, text: str, line: int) -> tuple[str, int]:
        if len(text) <= LONGEST:
            if NUMBER.fullmatch(text):
                return "a number", self._number(text, self._unit, line)
            if NUMBER.fullmatch(text.replace(",", ".")) and not GROUPED.fullmatch(text):
                return "a number", self._number(text.replace(",", "."), self._unit, line)
            found = WITH_UNIT.fullmatch(text)
            if found and NUMBER.fullmatch(found[1]) and (unit := _unit_called(found[2])):
                return "a number with its unit", self._number(found[1], unit, line)
            if found := TIME_OF_DAY.fullmatch(text):
                seconds = 3600 * int(found[1]) + 60 * int(found[2])
                return "a time of day", round(1e6 * (seconds + float(found[3].replace(",", "."))))
            if moment := _timestamp(text):
                kind = f"a timestamp {'with' if moment.tzinfo else 'without'} a zone"
                return kind, (moment.replace(tzinfo=moment.tzinfo or UTC) - EPOCH) // TICK
        if GROUPED.fullmatch(text[:LONGEST]):
            raise LineError(
                line, f"{shown(text)} is ambiguous. Write it with no separator but a point"
            )
        raise LineError(
            line,
            "a time must be seconds, as 1.25, or a timestamp, as 2026-01-31 12:00:01.25, "
            f"not {shown(text) if text else 'empty'}",
        )

    def _number(self, text: str, unit: str | None, line: int) -> int:
        if unit is None and self._odd_unit:
            raise LineError(line, f"times in {self._odd_unit!r} cannot be read. {NAME_IT}")
        self._has_fractions = self._has_fractions or "." in text or not float(text).is_integer()
        microseconds = float(text) * MICROSECONDS[unit or "s"]
        if abs(microseconds) > MOST_SECONDS * 1e6:
            raise LineError(line, f"{text} is too large to be in {unit or 'seconds'}. {NAME_IT}")
        return round(microseconds)


def _timestamp(text: str) -> datetime | None:
    """Return a moment in ISO 8601, or as Wireshark writes one. 01/02/2026 is not clear enough."""
    if (found := WIRESHARKS.fullmatch(text)) and found[1] in MONTHS:
        month = MONTHS.split().index(found[1]) + 1
        text = f"{found[3]}-{month:02}-{found[2]:0>2} {found[4]}{found[5] or ''}"
    with suppress(ValueError):
        return datetime.fromisoformat(text.replace(" UTC", "Z")) if ":" in text else None
    return None
