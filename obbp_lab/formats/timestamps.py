"""Dates with times of day. They are read here, as `fromisoformat` differs between Pythons."""

import re
from datetime import date, time
from typing import NamedTuple

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WIRESHARKS = re.compile(rf"({'|'.join(MONTHS)}) +(\d\d?), (\d{{4}}) ", re.ASCII)
TIMESTAMP = re.compile(
    r"(?P<day>\d{4}(?P<mark>[-/]?)(?:\d\d(?P=mark)\d\d|W\d\d-?\d))(?:[Tt_]| +)"
    r"(?P<hour>\d\d)(?P<colon>:?)(?P<minute>\d\d)"
    r"(?:(?P=colon)(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?(?P<zone>.*)",
    re.ASCII,
)
ABBREVIATION = r"[A-Z]{2,3}[SD]?T|UTC|MS[KD]|WIB|WITA|ChST"
OFFSET = re.compile(
    rf" ?(?:Z|z|UTC|GMT|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?(?: (?:{ABBREVIATION}))?)"
)
WORDS = re.compile(r" (?![AaPp]\.?[Mm]\b)[^\W\d_].{1,60}")
ZONE_NAME = re.compile(  # as the tz database has it, or as Windows does in English or German
    rf"{ABBREVIATION}|[A-Z][a-z]+(/[A-Z][\w-]+)+|\w+ische (Sommerz|Z)eit"
    r"|(UTC|GMT) ?[+-][0-9:]+|Coordinated Universal Time"
    r"|([A-Z]\. )?([A-Z][A-Za-z]+ )+(Standard|Daylight|Summer) Time"
)
SECOND = 10**6


class Timestamp(NamedTuple):
    microseconds: int
    has_offset: bool
    words: str
    """Any that follow it. If they name a zone, times within that zone can still be compared."""


def timestamp(text: str) -> Timestamp | None:
    """Return a moment in ISO 8601, or as Wireshark writes one. 01/02/2026 is not clear enough."""
    if found := WIRESHARKS.match(text):
        text = f"{found[3]}-{MONTHS.index(found[1]) + 1:02}-{found[2]:0>2} {text[found.end() :]}"
    if not (found := TIMESTAMP.fullmatch(text)):
        return None
    offset = OFFSET.fullmatch(zone := found["zone"])
    if zone and not (offset or WORDS.fullmatch(zone)):
        return None
    try:
        day = date.fromisoformat(found["day"].replace("/", "-")).toordinal()
        clock = time(int(found["hour"]), int(found["minute"]), int(found["second"] or 0))
    except ValueError:
        return None
    minutes = (24 * day + clock.hour) * 60 + clock.minute
    if offset and offset[1]:
        minutes -= int(f"{offset[1]}1") * (60 * int(offset[2]) + int(offset[3] or 0))
    fraction = int((found["fraction"] or "")[:6].ljust(6, "0"))
    microseconds = (60 * minutes + clock.second) * SECOND + fraction
    return Timestamp(microseconds, bool(offset), "" if offset else zone.strip())
