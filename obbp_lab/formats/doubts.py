"""Signs that a trace may not mean what it seems to. Each earns a warning."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from obbp_lab._support.files import warn
from obbp_lab.formats.numbers import shown
from obbp_lab.formats.roles import quoted
from obbp_lab.formats.timestamps import SECOND

Integers = NDArray[np.int64]

# A pause is a jump if it is this long, this many times the usual gap, and most of the trace.
LEAST_JUMP, TIMES_THE_USUAL, A_DAY = 5 * SECOND, 100, 86_400 * SECOND
LEAST_STEP_BACK = 10_000  # microseconds. A capture's packets may be a little out of order.
FEW = 5  # steps, which show no pattern
EVENTS = re.compile(
    r"[-+rsdfth]|[rt]x|(en|de)q(ueued?)?|sen[dt]|recv|receive[d]?|drop(ped)?|forward(ed)?|lost"
    r"|arriv(e|ed|al)|depart(s|ed|ure)?|generated?|created?|deliver(ed)?|transmit(ted)?|queued",
    re.IGNORECASE,
)
PACKET_NUMBER = re.compile(r"(packet|pkt|seq(uence)?)[ _.-]?(u?id|no|nr|num(ber)?)?|uid")
NS_2 = 12  # a row of its trace has so many cells, and the last is the packet's number


def duration(microseconds: float) -> str:
    units = {"years": 365 * A_DAY, "days": A_DAY, "hours": 3600 * SECOND, "minutes": 60 * SECOND}
    name, length = next(
        ((name, length) for name, length in units.items() if microseconds >= 2 * length),
        ("s", SECOND) if microseconds >= SECOND else ("ms", 1000),
    )
    return f"{microseconds / length:.3g} {name}".replace("1e+03 ", "1000 ")


def doubt_times(times: Integers, stations: Integers, lines: Integers) -> None:
    """Warn of times that may be gaps, or whose clock jumps. They are in the file's order."""
    if len(times) > 1 and times.min() == times.max():
        warn(
            "every packet has the same time, so they are replayed as one backlog. If that column "
            "holds the gaps between packets, give --times gaps; if not, --times moments"
        )
    elif len(times) > 1 and not _doubt_order(times, stations, lines):
        _doubt_pauses(times, lines)


def _doubt_order(times: Integers, stations: Integers, lines: Integers) -> bool:
    """Warn if a station's times do not run one way. Rows may be by station, or newest first."""
    order = stations.argsort(kind="stable")
    same = np.diff(stations[order]) == 0
    steps, at = np.diff(times[order])[same], lines[order][1:][same]
    back, ahead = int((steps < 0).sum()), int((steps > 0).sum())
    levels = len(np.unique(times))
    if len(steps) >= FEW and (4 * min(back, ahead) > back + ahead or levels == 2 < len(steps) / 4):
        warn(
            "the times do not rise from row to row, so they may be the gaps between packets. They "
            "are read as moments. Give --times gaps or --times moments to settle it"
        )
        return True
    against = steps if back > ahead else -steps
    if len(steps) and against.max() > LEAST_STEP_BACK:
        warn(
            f"line {at[against.argmax()]}: the time jumps by {duration(against.max())} against the "
            "order of the rows, which are sorted. If a clock was set or wrapped around, split the "
            "file there; if not, give --times moments"
        )
        return True
    return False


def _doubt_pauses(times: Integers, lines: Integers) -> None:
    order = times.argsort(kind="stable")
    gaps = np.diff(times[order])
    usual = np.quantile(gaps[gaps > 0], 0.5, method="lower")
    jumps = gaps[gaps > min(max(TIMES_THE_USUAL * usual, LEAST_JUMP), A_DAY)]
    if 2 * jumps.sum() > gaps.sum():
        warn(
            f"line {lines[order][gaps.argmax() + 1]}: the time jumps by {duration(gaps.max())}, "
            "and the throughput counts that as idle. If a clock was set, split the file there; if "
            "it is a pause, give --times moments"
        )


def doubt_rows(sample: Sequence[Mapping[str, str]]) -> None:
    """Warn if a packet may have several rows. Each of `sample` has a row's ignored cells."""
    columns = {name: [row.get(name, "") for row in sample] for name in next(iter(sample), ())}
    for name, cells in columns.items():
        events = [cell for cell in cells if EVENTS.fullmatch(cell)]
        kinds = list(dict.fromkeys(events))
        are_truths = {kind.lower() for kind in kinds} == {"t", "f"}
        if name and len(kinds) > 1 and 2 * len(events) > len(cells) and not are_truths:
            found = f"the column {shown(name)} holds events ({', '.join(map(shown, kinds[:4]))})"
            return _warn_of_rows(found, f"{name}={kinds[0]}")
    for name, numbers in columns.items():
        is_ns_2 = name == str(NS_2) and len(columns) < NS_2 and str(NS_2 + 1) not in columns
        if (PACKET_NUMBER.fullmatch(name) or is_ns_2) and all(numbers):
            packets = list(zip(numbers, columns.get("", numbers), strict=True))
            if 3 * len(set(packets)) <= 2 * len(packets):
                found = f"the column {shown(name)} has the same packets' numbers again and again"
                return _warn_of_rows(found, _keeping_one(packets, columns))
    return None


def _keeping_one(packets: list[tuple[str, str]], columns: Mapping[str, list[str]]) -> str:
    """Return the condition that keeps the most rows, with no packet twice."""
    best, most = "COLUMN=VALUE", 1
    for name, cells in columns.items():
        kept = [packet for packet, cell in zip(packets, cells, strict=True) if cell == cells[0]]
        if name and len(set(kept)) == len(kept) > most:
            best, most = f"{name}={cells[0]}", len(kept)
    return best


def _warn_of_rows(found: str, condition: str) -> None:
    warn(
        f"{found}, so a packet may have several rows, and each counts. To keep one kind of row, "
        f"give --where {quoted(condition)}"
    )
