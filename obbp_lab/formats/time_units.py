"""What a column's name says of its times: their unit, and whether they are gaps."""

import re
from typing import NamedTuple

from obbp_lab.formats.numbers import SEARCHED

MICROSECONDS = {"s": 1e6, "ms": 1e3, "us": 1.0, "ns": 1e-3}
UNIT_NAMES = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
SPELLINGS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|milli(s|secs?|seconds?)?",
    "us": r"[uµμ]s|[uµμ]secs?|micro(s|secs?|seconds?)?",
    "ns": r"ns|nsecs?|nano(s|secs?|seconds?)?",
}
OTHER_UNITS = re.compile(
    r"mins?|minutes?|h|hrs?|hours?|days?|ticks?|cycles?|ttis?|slots?|symbols?|jiffies|samples"
    r"|[pcd]s|(pico|centi|deci)(s|secs?|seconds?)"
)
TIME = r"timestamp|time|stamp|ts|epoch|arrival|elapsed|clock|delta|gap"
GLUED = re.compile(  # a word for time that has a unit stuck to it, as in "timeinms"
    rf"({TIME})(?=(in)?([mnuµμ]s|([mnuµμ]|milli|micro|nano)?sec[a-z]*|millis)$)(in)?"
)
GAPS = re.compile(
    r"\b(delta\w*|\w*delta|gaps?|diff|dt|iat|ipg|interval|inter ?(arrival|packet)\w*)\b"
)
SINCE_THE_LAST = re.compile(r"since (the )?(prev|last)")
SIMULATOR = re.compile(r"\bns [23]\b")  # ns-2 and ns-3, in which "ns" does not mean nanoseconds
WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=\d)(?=\D)|(?<=\D)(?=\d)")  # sent|Ms, 10|ms, t|0
WORD = re.compile(r"[^\W_]+")
# WORD_BREAK also splits units such as "milliSec", "mSec" and "uS". These two find them again.
PARTED_PREFIX = re.compile(r"(milli|micro|nano) sec")
PARTED_SYMBOL = re.compile(r"\b([mnuµμ]) (sec|s)\b")
BEFORE_A_UNIT = re.compile(f"({TIME}|^t|^in)$")


class Named(NamedTuple):
    unit: str | None
    """The unit that the name plainly gives."""
    doubt: str | None
    """If the name gives no plain unit, any word in it that suggests a unit other than seconds."""
    is_gaps: bool


def unit_called(word: str) -> str | None:
    """Return the key in MICROSECONDS of the unit that a word spells, if it spells one."""
    for unit, spellings in SPELLINGS.items():
        if re.fullmatch(spellings, word):
            return unit
    return None


def named_by(column: str) -> Named:
    """Return what a column's name says. Keep its capitals, which may start words, as in sentMs."""
    name = _in_words(column)
    is_gaps = bool(GAPS.search(name) or SINCE_THE_LAST.search(name))
    words = PARTED_SYMBOL.sub(r"\1\2", name).split()

    sure_units = set()
    scaled_units = []  # such as "10 ms"
    fractions_of_seconds = []
    for at, word in enumerate(words):
        unit = unit_called(word)
        if unit is None:
            continue
        before = words[at - 1] if at > 0 else ""
        after = words[at + 1] if at + 1 < len(words) else ""
        if _is_surely_a_unit(word, before, after):
            sure_units.add(unit)
        if before.isdigit():
            scaled_units.append(f"{before} {word}")
        if unit != "s":
            fractions_of_seconds.append(word)
    if len(sure_units) == 1 and not scaled_units:
        return Named(unit=sure_units.pop(), doubt=None, is_gaps=is_gaps)

    other_units = [word for word in words if OTHER_UNITS.fullmatch(word)]
    doubts = scaled_units + fractions_of_seconds + other_units
    return Named(unit=None, doubt=doubts[0] if doubts else None, is_gaps=is_gaps)


def _in_words(column: str) -> str:
    """Return a name in lower case, with spaces between its words: "sentMs" becomes "sent ms"."""
    parted = WORD_BREAK.sub(" ", column[:SEARCHED]).lower()
    words = [GLUED.sub(r"\1 ", word) for word in WORD.findall(parted)]
    name = SIMULATOR.sub("", " ".join(words))
    return PARTED_PREFIX.sub(r"\1sec", name)


def _is_surely_a_unit(word: str, before: str, after: str) -> bool:
    """Return whether a word such as "ms" is surely a unit, given the words on either side.

    In ms_time, for example, "ms" may stand for a mobile station.
    """
    is_spelled_out = len(word) > 2
    return is_spelled_out or after in ("", "since", "elapsed") or bool(BEFORE_A_UNIT.search(before))
