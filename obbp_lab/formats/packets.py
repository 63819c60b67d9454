"""Read a table whose rows are packets: when each came, for whom, and how long it is."""

from array import array
from collections import Counter
from collections.abc import Mapping
from typing import Literal, NamedTuple, get_args

import numpy as np

from obbp_core.checks import choose
from obbp_lab._support.files import LineError, naming, warn
from obbp_lab._support.mcs import BYTES_PER_SLOT
from obbp_lab._support.words import count
from obbp_lab.formats.doubts import Integers, doubt_rows, doubt_times, duration
from obbp_lab.formats.numbers import MISSING, Column, shown
from obbp_lab.formats.roles import IGNORED, ON_REQUEST, Columns, Roles, Where
from obbp_lab.formats.rows import Rows, find_rows, mcs_of, no_sizes, present
from obbp_lab.formats.source import Source, name_of_source, text_of
from obbp_lab.formats.tables import SAMPLE_ROWS, long_cells
from obbp_lab.formats.time_units import named_by
from obbp_lab.formats.times import MOST_SECONDS, Clock

MCS_NAMES = list(BYTES_PER_SLOT)
LONGEST_PACKET = 10**9  # bytes

Times = Literal["moments", "gaps"]
Stations = dict[str, tuple[int, int | None, int]]
"""For each id, its station's number, its priority, and the line on which it first stands."""


class Packets(NamedTuple):
    """A trace, in order of time. The first four have an item for each packet."""

    microseconds: Integers
    """When it came, counted from the first."""
    station: Integers
    """An index in `priorities`."""
    length: Integers
    """In bytes."""
    mcs: Integers
    """An index in `BYTES_PER_SLOT`."""
    priorities: list[int | None]
    account: str = ""
    """What was read, in a sentence or two."""

    @property
    def slots(self) -> Integers:
        """Each packet's size, if it were a burst by itself."""
        return np.asarray(-(-self.length // np.array(list(BYTES_PER_SLOT.values()))[self.mcs]))


def read_packets(
    source: Source,
    *,
    columns: Columns,
    mcs: str | None = None,
    time_unit: str | None = None,
    times: Times | None = None,
    where: Where | None = None,
) -> Packets:
    """Return the packets in a table or a JSON list. `columns` must give the role "time".

    It takes `columns` and `mcs` as `read_bursts` does. Each `id` is a station, and with no such
    column there is one. `time_unit` is "s", "ms", "us" or "ns", for times that are bare numbers.
    `times` says whether they are moments or gaps, and without it any doubt earns a warning.
    With `where`, only the rows that have these values in these columns count.
    """
    no_others = dict.fromkeys(["slots", "frame", *ON_REQUEST])
    for role in no_others:
        if columns.get(role):
            raise ValueError(f"packets have a time and bytes, and no column can be their {role}")
    roles = Roles({**columns, **no_others}, mcs, where)
    Clock("", time_unit)  # a fault in these is not the file's
    if times is not None:
        choose(times, "value of times", get_args(Times))
    with naming(name_of_source(source)), long_cells():
        if not (table := find_rows(text := text_of(source), roles)):
            raise no_sizes(text, roles)
        name = table.time_name
        are_gaps = named_by(name).is_gaps if times is None else times == "gaps"
        reading = _Reading(table, Clock(name, time_unit), roles, are_gaps and times is None)
        reading.read(are_gaps)
        moments, stations, lengths, rates, lines = reading.finish().T
    if times is None and reading.gaps:
        warn(
            f"by its name, the column {shown(name)} holds the gaps between packets, so they are "
            "added up. Give --times gaps or --times moments to settle it"
        )
    elif times is None:
        doubt_times(moments, stations, lines)
    doubt_rows(reading.sample)
    order = moments.argsort(kind="stable")
    moments = moments[order] - moments.min()
    priorities = [priority for _, priority, _ in reading.stations.values()]
    account = reading.account(len(moments), moments[-1])
    return Packets(moments, stations[order], lengths[order], rates[order], priorities, account)


class _Reading:
    """One pass through the rows."""

    def __init__(self, table: Rows, clock: Clock, roles: Roles, is_a_guess: bool) -> None:
        self._table, self._clock, self._roles, self._is_a_guess = table, clock, roles, is_a_guess
        self._numbers, self._passed_over = array("q"), Counter[str]()
        self.stations: Stations = {}
        self.sample: list[dict[str, str]] = []
        """The ignored cells of the first packets, and under "" the id and the length of each."""
        self.gaps = False

    def read(self, are_gaps: bool) -> None:
        comma, conditions, time = self._table.decimal_comma, self._roles.conditions, 0
        unit = self._roles.length_role
        lengths, ranks = (Column(name, decimal_comma=comma) for name in (unit, "priority"))
        for line, row in self._table.rows:
            is_kept = not conditions or all(row.get(c, "") == v for c, v in conditions.items())
            cell, size = row.get("time", ""), present(row.get(unit, ""))
            length = lengths.read_bytes(size, line) if is_kept and size else 0
            if length or (are_gaps and cell):  # a gap counts even if its packet does not
                now = self._clock.read(cell, line)
                time = self._after_gap(time, now, line) if are_gaps else now
            if length > LONGEST_PACKET:
                raise LineError(line, f"a packet may have at most {LONGEST_PACKET:,} bytes")
            if not length:
                self._passed_over["with no bytes" if is_kept else "that --where leaves out"] += 1
                continue
            rank = ranks.read(cell, line) if (cell := present(row.get("priority", ""))) else None
            station = _station(self.stations, row.get("id", ""), rank, line)
            rate = MCS_NAMES.index(mcs_of(row, self._roles.mcs, line))
            self._numbers.extend((time, station, length, rate, line))
            if len(self.sample) < SAMPLE_ROWS and (others := _ignored(row)):
                self.sample.append(others | {"": f"{station} {length}"})

    def _after_gap(self, time: int, gap: int, line: int) -> int:
        if not self._clock.has_numbers and self._is_a_guess:  # a timestamp is no gap
            return gap
        if not self._clock.has_numbers or gap < 0 or time + gap > MOST_SECONDS * 1e6:
            raise LineError(line, "this time cannot be a gap. Give --times moments")
        self.gaps = True
        return time + gap

    def finish(self) -> Integers:
        """Return a row for each packet, in the file's order: its four numbers, and its line."""
        if not self._numbers:
            raise ValueError(f"it holds no packets{self._others(', only ')}")
        nameless = [name for name in self.stations if not name or MISSING.fullmatch(name)]
        if nameless and list(self.stations) != [""]:
            advice = "Give it one, or remove the rows that have none"
            if len(nameless) == len(self.stations):
                advice = "Nor has any other, so give --column id= to make all one station's"
            raise LineError(self.stations[nameless[0]][2], f"this packet has no id. {advice}")
        packets = np.frombuffer(self._numbers, np.int64).reshape(-1, 5)
        self._clock.finish(span=int(np.ptp(packets[:, 0])))
        return packets

    def _others(self, opening: str) -> str:
        counts = (f"{count(rows, 'row')} {why}" for why, rows in self._passed_over.items())
        return opening + " and ".join(counts) if self._passed_over else ""

    def account(self, packets: int, span: int) -> str:
        when = f"over {duration(span)}" if span else "all at one moment"
        unit = self._clock.unit
        how = f"{'gaps ' * self.gaps}in {unit}" if self._clock.has_numbers else f"as {unit}"
        return (
            f"Read {count(packets, 'packet')} for {count(len(self.stations), 'station')} "
            f"{when}, with the times {'as ' * self.gaps}{how}{self._others('. Passed over ')}."
        )


def _ignored(row: Mapping[str, str]) -> dict[str, str]:
    return {key.removeprefix(IGNORED): cell for key, cell in row.items() if key.startswith(IGNORED)}


def _station(known: Stations, name: str, priority: int | None, line: int) -> int:
    """Return the number of the station with this id, which is entered if it is new."""
    number, its_priority, _ = known.setdefault(name, (len(known), priority, line))
    if priority != its_priority:
        raise LineError(
            line,
            f"the station {shown(name)} has had another priority, but it has only one queue. "
            "Give each priority an id of its own, or ignore them with --column priority=",
        )
    return number
