"""What a column's name says of its times: their unit, and whether they are gaps."""

import re
from typing import NamedTuple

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
GLUED = re.compile(
    rf"({TIME})(?=(in)?([mnuµμ]s|([mnuµμ]|milli|micro|nano)?sec[a-z]*|millis)$)(in)?"
)
GAPS = re.compile(
    r"\b(delta\w*|\w*delta|gaps?|diff|dt|iat|ipg|interval|inter ?(arrival|packet)\w*)\b"
)
SIMULATOR = re.compile(r"\bns [23]\b")  # ns-2 and ns-3


class Named(NamedTuple):
    unit: str | None
    """The unit that the name plainly gives."""
    doubt: str | None
    """Or else a word that keeps us from taking its numbers for seconds."""
    is_gaps: bool


def unit_called(word: str) -> str | None:
    return next((unit for unit, names in SPELLINGS.items() if re.fullmatch(names, word)), None)


def named_by(column: str) -> Named:
    """Read a name as it was written, since its capitals may part its words, as in sentMs."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\d)(?=\D)|(?<=\D)(?=\d)", " ", column[:100]).lower()
    words = [GLUED.sub(r"\1 ", word) for word in re.findall(r"[^\W_]+", parted)]
    name = SIMULATOR.sub("", " ".join(words)).replace("milli sec", "millisec")
    name = name.replace("micro sec", "microsec").replace("nano sec", "nanosec")
    words = re.sub(r"\b([mnuµμ]) (sec|s)\b", r"\1\2", name).split()
    is_gaps = bool(GAPS.search(name) or re.search("since (the )?(prev|last)", name))
    units = {at: unit for at, word in enumerate(words) if (unit := unit_called(word))}
    plain = {unit for at, unit in units.items() if _is_plain(words, at)}
    scaled = [f"{words[at - 1]} {words[at]}" for at in units if at and words[at - 1].isdigit()]
    if len(plain) == 1 and not scaled:
        return Named(plain.pop(), None, is_gaps)
    doubts = [*scaled, *(words[at] for at in units if units[at] != "s")]
    return Named(None, next(iter([*doubts, *filter(OTHER_UNITS.fullmatch, words)]), None), is_gaps)


def _is_plain(words: list[str], at: int) -> bool:
    """Return whether a word is surely a unit. In ms_time, "ms" may be a mobile station."""
    before, after = "".join(words[:at][-1:]), "".join(words[at + 1 :][:1])
    follows_time = re.search(f"({TIME}|^t|^in)$", before)
    return bool(len(words[at]) > 2 or after in ("", "since", "elapsed") or follows_time)
