"""Read a table whose rows are packets: when each came, for whom, and how long it is."""

from array import array
from typing import NamedTuple

import numpy as np

from obbp_core._support.files import LineError, naming
from obbp_core.formats.numbers import MISSING, Column, shown
from obbp_core.formats.roles import ON_REQUEST, Columns
from obbp_core.formats.rows import checked_roles, find_rows, mcs_of, no_sizes, present
from obbp_core.formats.source import Source, name_of_source, text_of
from obbp_core.formats.tables import long_cells
from obbp_core.formats.times import Clock
from obbp_core.model.signalling import BYTES_PER_SLOT
from obbp_core.packers.offers import Array

MCS_NAMES = list(BYTES_PER_SLOT)
LONGEST_PACKET = 10**9  # bytes


class Packets(NamedTuple):
    """A trace, in order of time. The first four have an item for each packet."""

    microseconds: Array
    """When it came, counted from the first."""
    station: Array
    """An index in `priorities`."""
    length: Array
    """In bytes."""
    mcs: Array
    """An index in `BYTES_PER_SLOT`."""
    priorities: list[int | None]

    @property
    def slots(self) -> Array:
        """Each packet's size, if it were a burst by itself."""
        return np.asarray(-(-self.length // np.array(list(BYTES_PER_SLOT.values()))[self.mcs]))


def read_packets(
    source: Source, *, columns: Columns, mcs: str | None = None, time_unit: str | None = None
) -> Packets:
    """Return the packets in a table or a JSON list. `columns` must give the role "time".

    It takes `columns` and `mcs` as `read_bursts` does. Each `id` is a station, and with no such
    column there is one. `time_unit` is "s", "ms", "us" or "ns", for times that are bare numbers.
    """
    if not columns.get("time"):
        raise ValueError("packets need a column of times, as in --column time=NAME")
    for role in ("slots", "frame", *ON_REQUEST):
        if columns.get(role):
            raise ValueError(f"packets have a time and bytes, and no column can be their {role}")
    roles, mcs = checked_roles({**columns, **dict.fromkeys(["slots", "frame", *ON_REQUEST])}, mcs)
    Clock("", time_unit)  # a fault in the unit is not the file's
    numbers, stations = array("q"), dict[str, tuple[int, int | None]]()
    with naming(name_of_source(source)), long_cells():
        if not (table := find_rows(text := text_of(source), roles, mcs)):
            raise no_sizes(text, roles)
        clock = Clock(table.names["time"], time_unit)
        lengths, ranks = (
            Column(n, decimal_comma=table.decimal_comma) for n in ("bytes", "priority")
        )
        for line, row in table.rows:
            time, length = (
                clock.read(row.get("time", ""), line),
                lengths.read(row.get("bytes", ""), line),
            )
            if length > LONGEST_PACKET:
                raise LineError(line, f"a packet may have at most {LONGEST_PACKET:,} bytes")
            if length:
                rank = (
                    ranks.read(cell, line) if (cell := present(row.get("priority", ""))) else None
                )
                station = _station(stations, row.get("id"), rank, line)
                numbers.extend((time, station, length, MCS_NAMES.index(mcs_of(row, mcs, line))))
        if not numbers:
            raise ValueError("it holds no packets")
        packets = np.frombuffer(numbers, np.int64).reshape(-1, 4)
        times, *others = packets[packets[:, 0].argsort(kind="stable")].T
        clock.finish(span=times[-1] - times[0])
    priorities = [priority for _, priority in stations.values()]
    return Packets._make([times - times[0], *others, priorities])


def _station(
    known: dict[str, tuple[int, int | None]], name: str | None, priority: int | None, line: int
) -> int:
    """Return the number of the station with this id, which is entered if it is new."""
    if (name or "") not in known and name is not None and (not name or MISSING.fullmatch(name)):
        raise LineError(line, "this packet has no id. To make all one station's, give --column id=")
    number, its_priority = known.setdefault(name or "", (len(known), priority))
    if priority != its_priority:
        raise LineError(
            line,
            f"the station {shown(name or '')} has had another priority, but it has only one queue. "
            "Give each priority an id of its own, or ignore them with --column priority=",
        )
    return number
