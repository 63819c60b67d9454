"""Dates with times of day. We parse them ourselves, as `fromisoformat` varies by version."""

import re
from datetime import date, time
from typing import NamedTuple

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WIRESHARK_DATE = re.compile(
    rf"(?P<month>{'|'.join(MONTHS)}) +(?P<day>\d\d?), (?P<year>\d{{4}}) ", re.ASCII
)
TIMESTAMP = re.compile(
    r"(?P<day>\d{4}(?P<mark>[-/]?)(?:\d\d(?P=mark)\d\d|W\d\d-?\d))(?:[Tt_]| +)"
    r"(?P<hour>\d\d)(?P<colon>:?)(?P<minute>\d\d)"
    r"(?:(?P=colon)(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?(?P<zone>.*)",
    re.ASCII,
)
ABBREVIATION = r"[A-Z]{2,3}[SD]?T|UTC|MS[KD]|WIB|WITA|ChST"
OFFSET = re.compile(
    r" ?(?:Z|z|UTC|GMT"
    r"|(?P<sign>[+-])(?P<hours>[01]\d|2[0-3])(?::?(?P<minutes>[0-5]\d))?"
    rf"(?: (?:{ABBREVIATION}))?)"
)
WORDS = re.compile(r" (?![AaPp]\.?[Mm]\b)[^\W\d_].{1,60}")  # words after a time, but not am or pm
ZONE_NAME = re.compile(  # as the tz database has it, or as Windows does in English or German
    rf"{ABBREVIATION}|[A-Z][a-z]+(/[A-Z][\w-]+)+|\w+ische (Sommerz|Z)eit"
    r"|(UTC|GMT) ?[+-][0-9:]+|Coordinated Universal Time"
    r"|([A-Z]\. )?([A-Z][A-Za-z]+ )+(Standard|Daylight|Summer) Time"
)

# Times are counted in microseconds.
MILLISECOND = 1000
SECOND = 1000 * MILLISECOND
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR


class Timestamp(NamedTuple):
    microseconds: int
    has_offset: bool
    words: str
    """Any words after the time. If they name a zone, times within it can still be compared."""


def timestamp(text: str) -> Timestamp | None:
    """Read a timestamp in ISO 8601 or in Wireshark's form. Return None for any other text.

    A date such as 01/02/2026 is not read, since either number could be the month.
    """
    found = TIMESTAMP.fullmatch(_with_iso_date(text))
    if not found:
        return None
    zone = found["zone"]
    offset = OFFSET.fullmatch(zone)
    if zone and not (offset or WORDS.fullmatch(zone)):
        return None
    try:
        day = date.fromisoformat(found["day"].replace("/", "-")).toordinal()
        clock = time(int(found["hour"]), int(found["minute"]), int(found["second"] or 0))
    except ValueError:
        return None
    decimals = found["fraction"] or ""
    microseconds = int(decimals[:6].ljust(6, "0"))
    microseconds += day * DAY + clock.hour * HOUR + clock.minute * MINUTE + clock.second * SECOND
    if offset:
        return Timestamp(microseconds - _ahead_of_utc(offset), has_offset=True, words="")
    return Timestamp(microseconds, has_offset=False, words=zone.strip())


def _with_iso_date(text: str) -> str:
    """Return the text with a date such as "Jan 5, 2026" at its start turned into "2026-01-05"."""
    found = WIRESHARK_DATE.match(text)
    if not found:
        return text
    month = MONTHS.index(found["month"]) + 1
    return f"{found['year']}-{month:02}-{found['day'].zfill(2)} {text[found.end() :]}"


def _ahead_of_utc(offset: re.Match[str]) -> int:
    """Return the microseconds that a match of OFFSET stands for."""
    if not offset["sign"]:
        return 0
    size = int(offset["hours"]) * HOUR + int(offset["minutes"] or 0) * MINUTE
    return size if offset["sign"] == "+" else -size
