"""Warn of signs that a trace of packets may not mean what it seems to."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from obbp_lab._support.warning import warn
from obbp_lab._support.words import quoted
from obbp_lab.formats.numbers import shown
from obbp_lab.formats.timestamps import DAY, HOUR, MILLISECOND, MINUTE, SECOND

Integers = NDArray[np.int64]
Cells = Mapping[str, list[str]]
"""For each column that has no role, its cells in the first rows."""

LONG_UNITS = {"years": 365 * DAY, "days": DAY, "hours": HOUR, "minutes": MINUTE}
# A pause counts as a jump of the clock if it is longer than both LEAST_JUMP and TIMES_THE_USUAL
# times the median gap. A pause of more than a day always counts.
LEAST_JUMP = 5 * SECOND
TIMES_THE_USUAL = 100
LEAST_STEP_BACK = 10 * MILLISECOND  # a capture's packets may be a little out of order
FEWEST_STEPS = 5  # fewer steps from one time to the next show no pattern
FEWEST_STEPS_BETWEEN_TWO_TIMES = 9  # with fewer, it is no surprise if only two times occur

# What simulators call the events in a packet's life. The single characters are ns-2's and ns-3's.
EVENTS = re.compile(
    r"[-+rsdfth]|[rt]x|(en|de)q(ueued?)?|sen[dt]|recv|receive[d]?|drop(ped)?|forward(ed)?|lost"
    r"|arriv(e|ed|al)|depart(s|ed|ure)?|generated?|created?|deliver(ed)?|transmit(ted)?|queued",
    re.IGNORECASE,
)
EVENTS_SHOWN = 4
PACKET_NUMBER = re.compile(r"(packet|pkt|seq(uence)?)[ _.-]?(u?id|no|nr|num(ber)?)?|uid")
NS_2_CELLS = 12  # the cells in a row of an ns-2 trace, of which the last is the packet's number
STATION_AND_LENGTH = ""
"""The key under which a sampled row holds its station and length. No column has an empty name."""


def duration(microseconds: float) -> str:
    """Return a length of time to three digits, in a unit that suits it."""
    unit, length = _unit_for(microseconds)
    number = f"{microseconds / length:.3g}"
    if number == "1e+03":  # which is how ".3g" writes 999.6
        number = "1000"
    return f"{number} {unit}"


def _unit_for(microseconds: float) -> tuple[str, int]:
    for unit, length in LONG_UNITS.items():
        if microseconds >= 2 * length:
            return unit, length
    if microseconds >= SECOND:
        return "s", SECOND
    return "ms", MILLISECOND


def doubt_times(times: Integers, stations: Integers, lines: Integers) -> None:
    """Warn if the times may really be gaps between packets, or if the clock seems to jump.

    Each array has one item for each packet, in the file's order.
    """
    if len(times) < 2:
        return
    if times.min() == times.max():
        warn(
            "every packet has the same time, so they are replayed as one backlog. If that column "
            "holds the gaps between packets, give --times gaps; if not, --times moments"
        )
        return
    doubt = _doubt_of_order(times, stations, lines) or _doubt_of_pauses(times, lines)
    if doubt:
        warn(doubt)


def _doubt_of_order(times: Integers, stations: Integers, lines: Integers) -> str | None:
    """Return a warning if the times neither rise steadily nor fall steadily.

    We compare times only within a station, since the rows may be grouped by station. Falling
    times are fine, since a file may list its newest packet first.
    """
    steps, step_lines = _steps_within_stations(times, stations, lines)
    if len(steps) == 0:
        return None
    falls = int(np.count_nonzero(steps < 0))
    rises = int(np.count_nonzero(steps > 0))
    go_both_ways = len(steps) >= FEWEST_STEPS and min(falls, rises) > (falls + rises) / 4
    # A column of the gaps in steady traffic has only two values: 0 at first, and then the period.
    are_two_values = len(steps) >= FEWEST_STEPS_BETWEEN_TWO_TIMES and len(np.unique(times)) == 2
    if go_both_ways or are_two_values:
        return (
            "the times do not rise from row to row, so they may be the gaps between packets. They "
            "are read as moments. Give --times gaps or --times moments to settle it"
        )

    is_newest_first = falls > rises
    against_the_order = steps if is_newest_first else -steps
    worst = against_the_order.argmax()
    if against_the_order[worst] > LEAST_STEP_BACK:
        return (
            f"line {step_lines[worst]}: the time jumps by {duration(against_the_order[worst])} "
            "against the order of the rows, which are sorted. If a clock was set or wrapped "
            "around, split the file there; if not, give --times moments"
        )
    return None


def _steps_within_stations(
    times: Integers, stations: Integers, lines: Integers
) -> tuple[Integers, Integers]:
    """Return the time from each packet to the same station's next packet, and the latter's line."""
    by_station = stations.argsort(kind="stable")
    is_same_station = np.diff(stations[by_station]) == 0
    steps = np.diff(times[by_station])
    later_lines = lines[by_station][1:]
    return steps[is_same_station], later_lines[is_same_station]


def _doubt_of_pauses(times: Integers, lines: Integers) -> str | None:
    """Return a warning if jumps in the time make up most of the trace."""
    by_time = times.argsort(kind="stable")
    gaps = np.diff(times[by_time])
    usual_gap = np.quantile(gaps[gaps > 0], 0.5, method="lower")
    longest_pause = min(max(TIMES_THE_USUAL * usual_gap, LEAST_JUMP), DAY)
    jumps = gaps[gaps > longest_pause]
    if 2 * jumps.sum() <= gaps.sum():
        return None
    line_after = lines[by_time][gaps.argmax() + 1]
    return (
        f"line {line_after}: the time jumps by {duration(gaps.max())}, and the throughput counts "
        "that as idle. If a clock was set, split the file there; if it is a pause, give "
        "--times moments"
    )


def doubt_rows(sample: Sequence[Mapping[str, str]]) -> None:
    """Warn if a packet may have several rows. `sample` has the first rows' cells with no role."""
    if not sample:
        return
    columns = {}
    for name in sample[0]:
        columns[name] = [row.get(name, "") for row in sample]
    stations_and_lengths = columns.pop(STATION_AND_LENGTH)
    doubt = _doubt_of_events(columns) or _doubt_of_repeats(columns, stations_and_lengths)
    if doubt:
        warn(doubt)


def _doubt_of_events(columns: Cells) -> str | None:
    """Return a warning if most of a column's cells are events, such as "send" and "drop"."""
    for name, cells in columns.items():
        events = Counter(cell for cell in cells if EVENTS.fullmatch(cell))
        kinds = list(events)
        are_true_and_false = {kind.lower() for kind in kinds} == {"t", "f"}
        if len(kinds) > 1 and events.total() > len(cells) / 2 and not are_true_and_false:
            examples = ", ".join(shown(kind) for kind in kinds[:EVENTS_SHOWN])
            sign = f"the column {shown(name)} holds events ({examples})"
            return _several_rows(sign, condition=f"{name}={kinds[0]}")
    return None


def _doubt_of_repeats(columns: Cells, stations_and_lengths: list[str]) -> str | None:
    """Return a warning if a third of the rows or more repeat a packet's number."""
    for name, numbers in columns.items():
        if not _holds_packet_numbers(name, columns) or not all(numbers):
            continue
        # Each station may number its own packets, so a number alone does not tell packets apart.
        packets = list(zip(numbers, stations_and_lengths, strict=True))
        repeats = len(packets) - len(set(packets))
        if repeats >= len(packets) / 3:
            sign = f"the column {shown(name)} has the same packets' numbers again and again"
            return _several_rows(sign, condition=_condition_for_one_row_each(packets, columns))
    return None


def _holds_packet_numbers(name: str, columns: Cells) -> bool:
    """Return whether a column is named like a packet's number, or is an ns-2 trace's last."""
    if PACKET_NUMBER.fullmatch(name):
        return True
    # An ns-2 trace has no header, so its columns are named "1" to "12". At least two of them, the
    # time and the length, have roles and so are missing from `columns`.
    may_be_ns_2 = len(columns) <= NS_2_CELLS - 2 and str(NS_2_CELLS + 1) not in columns
    return may_be_ns_2 and name == str(NS_2_CELLS)


def _condition_for_one_row_each(packets: list[tuple[str, str]], columns: Cells) -> str:
    """Return the condition for --where that keeps the most rows, with no packet twice.

    Only the values in the first row are tried. If none will do, return a placeholder.
    """
    best = "COLUMN=VALUE"
    most_kept = 1
    for name, cells in columns.items():
        value = cells[0]
        kept = [packet for packet, cell in zip(packets, cells, strict=True) if cell == value]
        has_repeats = len(set(kept)) < len(kept)
        if len(kept) > most_kept and not has_repeats:
            best = f"{name}={value}"
            most_kept = len(kept)
    return best


def _several_rows(sign: str, condition: str) -> str:
    return (
        f"{sign}, so a packet may have several rows, and each counts. To keep one kind of row, "
        f"give --where {quoted(condition)}"
    )
