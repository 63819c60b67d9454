"""Queues into bursts: strict priority between classes, then the longest wait."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from obbp_core._support.checks import whole
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing, Placement
from obbp_core.model.signalling import slots_for
from obbp_core.packers import Packer
from obbp_core.packers.in_a_row import pack_next
from obbp_core.scheduler.stations import SERVICE_CLASSES, Station

FRAME_MS = 5
BURSTS_TO_FILL = 8  # a station's burst takes at most this part of the frame


class Grant(NamedTuple):
    """One burst: the bytes that it carries for each station."""

    mcs: str
    shares: dict[Station, int]

    @property
    def slots(self) -> int:
        """Its size, with any repetition."""
        repetition = max((station.repetition for station in self.shares), default=1)
        return slots_for(sum(self.shares.values()), self.mcs) * repetition


class Scheduler:
    """Turns queues into bursts, a frame at a time. What is not placed stays queued.

    A station's burst takes at most an eighth of the frame, and a packet may span frames. With
    `merge`, stations of one MCS share bursts of up to a third of the frame, after Cohen and Katzir
    as §1 describes them. Each must then decode the whole burst.

    MAC headers count as part of a packet's length, and the channel loses nothing.
    """

    def __init__(
        self,
        stations: Sequence[Station],
        frame: Frame,
        algorithm: str | Packer = "obbp",
        *,
        merge: bool = False,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self.stations = list(stations)
        self.frame = frame
        self._algorithm, self._options, self._merge = algorithm, options or {}, merge
        self._now = 0

    def enqueue(self, station: Station, length: int) -> None:
        """Queue a packet of `length` bytes, or count it as dropped if the queue is full."""
        if station not in self.stations:
            raise ValueError(f"{station} is not one of this scheduler's stations")
        station._accept(whole(length, "a packet's length"), self._now)

    def grants(
        self, among: Iterable[Station] | None = None, most: int | None = None
    ) -> list[Grant]:
        """Return the next frame's bursts: by service class, then the longest wait first.

        For a part of a frame, name the stations that it serves and the most slots for each.
        """
        waiting = [s for s in (self.stations if among is None else among) if s.queued]
        waiting.sort(key=lambda s: (SERVICE_CLASSES.index(s.service_class), s._queue[0].arrived))
        most = self.frame.largest_burst // BURSTS_TO_FILL if most is None else whole(most, "most")
        grants = [Grant(s.mcs, {s: s._bytes_in(most)}) for s in waiting]
        return self._merged(grants) if self._merge else grants

    def _merged(self, grants: list[Grant]) -> list[Grant]:
        """Merge what fits by area. The rest stays apart, or it would ride with urgent data."""
        merged: list[Grant] = []
        growing: dict[tuple[str, int], Grant] = {}
        for position, grant in enumerate(grants):
            used = sum(burst.slots for burst in merged)
            if used + grant.slots > self.frame.capacity(len(merged) + 1):
                return merged + grants[position:]
            link = grant.mcs, next(iter(grant.shares)).repetition
            host = growing.get(link)
            if host and host.slots + grant.slots <= self.frame.largest_burst // 3:
                host.shares.update(grant.shares)
            else:
                growing[link] = grant
                merged.append(grant)
        return merged

    def send_frame(self) -> Packing:
        """Pack `grants()`, take what was placed off the queues, and move on 5 ms."""
        grants = self.grants()
        packing = pack_next([g.slots for g in grants], self.frame, self._algorithm, self._options)
        self.end_frame((grants[placement.burst], placement) for placement in packing.placements)
        return packing

    def end_frame(self, received: Iterable[tuple[Grant, Placement]]) -> None:
        """Take the bursts that arrived off the queues, and move on 5 ms.

        It is for a channel of your own, in place of `send_frame`. Give (grant, placement) pairs.
        """
        for station in self.stations:
            station.total_delay_ms += FRAME_MS * len(station._queue)
        for grant, placement in received:
            for station, length in grant.shares.items():
                station._receive(length, placement.height * placement.width)
        self._now += 1
