"""Read a table whose rows are packets: when each came, for whom, and how long it is."""

from array import array
from collections import Counter
from collections.abc import Mapping
from typing import Literal, NamedTuple, get_args

import numpy as np

from obbp_core.checks import choose
from obbp_lab._support.mcs import BYTES_PER_SLOT
from obbp_lab._support.reading import LineError, naming
from obbp_lab._support.warning import warn
from obbp_lab._support.words import count
from obbp_lab.formats.doubts import STATION_AND_LENGTH, Integers, doubt_rows, doubt_times, duration
from obbp_lab.formats.numbers import MISSING, Column, shown
from obbp_lab.formats.roles import IGNORED, ON_REQUEST, Columns, Roles, Where
from obbp_lab.formats.rows import Rows, find_rows, mcs_of, no_sizes, present
from obbp_lab.formats.source import Source, name_of_source, text_of
from obbp_lab.formats.tables import SAMPLE_ROWS, long_cells
from obbp_lab.formats.time_units import MICROSECONDS, named_by
from obbp_lab.formats.times import MOST_MICROSECONDS, Clock

MCS_NAMES = list(BYTES_PER_SLOT)
LONGEST_PACKET = 10**9  # bytes
NOT_FOR_PACKETS = ("slots", "frame", *ON_REQUEST)  # the roles that only a burst's columns can have

Times = Literal["moments", "gaps"]


class Packets(NamedTuple):
    """A trace, in order of time. Each of the four arrays has one item for each packet."""

    microseconds: Integers
    """When the packet came, counted from the first packet."""
    station: Integers
    """An index in `priorities`."""
    length: Integers
    """In bytes."""
    mcs: Integers
    """An index in `BYTES_PER_SLOT`."""
    priorities: list[int | None]
    """Each station's priority, or None if it has none."""
    account: str = ""
    """What was read, in a sentence or two."""

    @property
    def slots(self) -> Integers:
        """Each packet's size, if it were a burst by itself."""
        bytes_per_slot = np.array(list(BYTES_PER_SLOT.values()))[self.mcs]
        return np.asarray((self.length + bytes_per_slot - 1) // bytes_per_slot)  # rounded up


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

    It takes `columns` and `mcs` as `read_bursts` does. Each `id` is a station. With no column of
    ids, all packets are for one station. `time_unit` is "s", "ms", "us" or "ns", for times that
    are bare numbers. `times` says whether the times are moments, or gaps between packets. If it
    is not given, we guess, and warn when in doubt. `where` maps columns to values, and only the
    rows that have those values are read.
    """
    roles = _roles_for_packets(columns, mcs, where)  # first, so that no error blames the file
    if time_unit is not None:
        choose(time_unit, "time unit", MICROSECONDS)
    if times is not None:
        choose(times, "value of times", get_args(Times))

    with naming(name_of_source(source)), long_cells():
        text = text_of(source)
        table = find_rows(text, roles)
        if table is None:
            raise no_sizes(text, roles)
        reading = _Reading(table, roles, time_unit, times)
        moments, stations, lengths, mcs_indices, lines = reading.read()

    if times is None and reading.added_gaps:
        warn(
            f"by its name, the column {shown(table.time_name)} holds the gaps between packets, so "
            "they are added up. Give --times gaps or --times moments to settle it"
        )
    elif times is None:
        doubt_times(moments, stations, lines)
    doubt_rows(reading.sample)

    by_time = moments.argsort(kind="stable")
    since_the_first = moments[by_time] - moments.min()
    return Packets(
        microseconds=since_the_first,
        station=stations[by_time],
        length=lengths[by_time],
        mcs=mcs_indices[by_time],
        priorities=[station.priority for station in reading.stations.values()],
        account=reading.account(len(moments), span=since_the_first[-1]),
    )


def _roles_for_packets(columns: Columns, mcs: str | None, where: Where | None) -> Roles:
    """Return the user's roles, and rule out the roles that only a burst can have."""
    chosen = dict(columns)
    for role in NOT_FOR_PACKETS:
        if chosen.get(role):
            raise ValueError(f"packets have a time and bytes, and no column can be their {role}")
        chosen[role] = None
    return Roles(chosen, mcs, where)


class _Station(NamedTuple):
    number: int
    priority: int | None
    first_line: int


class _InFileOrder(NamedTuple):
    """The packets before they are sorted by time. Each array has one item for each packet."""

    microseconds: Integers
    station: Integers
    length: Integers
    mcs: Integers
    line: Integers


class _Reading:
    """One pass through the rows, and what it learns besides the packets."""

    def __init__(
        self, table: Rows, roles: Roles, time_unit: str | None, times: Times | None
    ) -> None:
        self._table = table
        self._roles = roles
        self._clock = Clock(table.time_name, time_unit)
        self._gaps_are_a_guess = times is None and named_by(table.time_name).is_gaps
        self._expects_gaps = times == "gaps" or self._gaps_are_a_guess
        self._lengths = Column(roles.length_role, decimal_comma=table.decimal_comma)
        self._priorities = Column("priority", decimal_comma=table.decimal_comma)
        self._passed_over: Counter[str] = Counter()
        self.stations: dict[str, _Station] = {}
        """The stations by their ids, in order of appearance."""
        self.sample: list[dict[str, str]] = []
        """The ignored cells of the first packets, with the station and the length of each."""
        self.added_gaps = False

    def read(self) -> _InFileOrder:
        """Return the packets, or refuse a table that has none or whose times are unclear."""
        # The five fields of `_InFileOrder` for each packet in turn, as 64-bit integers. Lists of
        # Python ints would take far more memory.
        numbers = array("q")
        time = 0
        for line, row in self._table.rows:
            is_kept = self._meets_conditions(row)
            length = self._length(row, line) if is_kept else 0
            time_cell = row.get("time", "")
            if self._expects_gaps:
                if length or time_cell:  # time passes even in a row that we leave out
                    time = self._after_gap(time, time_cell, line)
            elif length:
                time = self._clock.read(time_cell, line)
            if length > LONGEST_PACKET:
                raise LineError(line, f"a packet may have at most {LONGEST_PACKET:,} bytes")
            if not length:
                reason = "with no bytes" if is_kept else "that --where leaves out"
                self._passed_over[reason] += 1
                continue
            station = self._station_number(row, line)
            mcs = MCS_NAMES.index(mcs_of(row, self._roles.mcs, line))
            numbers.extend((time, station, length, mcs, line))
            if len(self.sample) < SAMPLE_ROWS:
                self._add_to_sample(row, station, length)

        if not numbers:
            only = f", only {self._rows_passed_over()}" if self._passed_over else ""
            raise ValueError(f"it holds no packets{only}")
        self._refuse_missing_ids()
        by_packet = np.frombuffer(numbers, np.int64).reshape(-1, len(_InFileOrder._fields))
        packets = _InFileOrder(*by_packet.T)
        self._clock.finish(span=int(np.ptp(packets.microseconds)))
        return packets

    def _meets_conditions(self, row: dict[str, str]) -> bool:
        conditions = self._roles.conditions
        if not conditions:
            return True
        return all(row.get(role, "") == value for role, value in conditions.items())

    def _length(self, row: dict[str, str], line: int) -> int:
        """Return a packet's bytes, or 0 if its cell is blank."""
        cell = present(row.get(self._roles.length_role, ""))
        return self._lengths.read_bytes(cell, line) if cell else 0

    def _after_gap(self, time: int, cell: str, line: int) -> int:
        """Return the moment that lies this cell's gap after `time`."""
        gap = self._clock.read(cell, line)
        is_a_number = self._clock.has_numbers
        if not is_a_number and self._gaps_are_a_guess:
            return gap  # the column's name suggested gaps, but this timestamp is a moment
        if not is_a_number or gap < 0 or time + gap > MOST_MICROSECONDS:
            raise LineError(line, "this time cannot be a gap. Give --times moments")
        self.added_gaps = True
        return time + gap

    def _station_number(self, row: dict[str, str], line: int) -> int:
        """Return the number of a row's station. A new station is added to `stations`."""
        cell = present(row.get("priority", ""))
        priority = self._priorities.read(cell, line) if cell else None
        name = row.get("id", "")
        if name not in self.stations:
            self.stations[name] = _Station(len(self.stations), priority, line)
        station = self.stations[name]
        if priority != station.priority:
            raise LineError(
                line,
                f"the station {shown(name)} has had another priority, but it has only one queue. "
                "Give each priority an id of its own, or ignore them with --column priority=",
            )
        return station.number

    def _add_to_sample(self, row: dict[str, str], station: int, length: int) -> None:
        cells = _ignored(row)
        if cells:
            cells[STATION_AND_LENGTH] = f"{station} {length}"
            self.sample.append(cells)

    def _refuse_missing_ids(self) -> None:
        """Refuse a packet with no id, unless all ids are blank, which means one station."""
        nameless = [name for name in self.stations if not name or MISSING.fullmatch(name)]
        all_are_blank = list(self.stations) == [""]
        if all_are_blank or not nameless:
            return
        if len(nameless) == len(self.stations):
            advice = "Nor has any other, so give --column id= to make all one station's"
        else:
            advice = "Give it one, or remove the rows that have none"
        first = self.stations[nameless[0]]
        raise LineError(first.first_line, f"this packet has no id. {advice}")

    def _rows_passed_over(self) -> str:
        counts = [f"{count(rows, 'row')} {reason}" for reason, rows in self._passed_over.items()]
        return " and ".join(counts)

    def account(self, packets: int, span: int) -> str:
        """Return what was read, in a sentence or two."""
        when = f"over {duration(span)}" if span else "all at one moment"
        if self.added_gaps:
            how = f"as gaps in {self._clock.unit}"
        elif self._clock.has_numbers:
            how = f"in {self._clock.unit}"
        else:
            how = f"as {self._clock.unit}"
        account = (
            f"Read {count(packets, 'packet')} for {count(len(self.stations), 'station')} "
            f"{when}, with the times {how}."
        )
        if self._passed_over:
            account += f" Passed over {self._rows_passed_over()}."
        return account


def _ignored(row: Mapping[str, str]) -> dict[str, str]:
    """Return the cells with no role, by their columns' names."""
    return {key.removeprefix(IGNORED): cell for key, cell in row.items() if key.startswith(IGNORED)}
