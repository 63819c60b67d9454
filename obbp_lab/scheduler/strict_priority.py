"""Queues into bursts: strict priority between classes, then the longest wait."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from obbp_core.checks import whole
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing, Placement
from obbp_core.packer import Packer
from obbp_lab._support.mcs import BYTES_PER_SLOT, mcs_named, slots_for
from obbp_lab.packers.fragments.cutting import check_options, cut_to_fit, header_of
from obbp_lab.packers.fragments.result import Fragments
from obbp_lab.packers.twin.next_frame import pack_next
from obbp_lab.scheduler.stations import Station

FRAME_MS = 5
BURSTS_TO_FILL = 8  # a station's burst takes at most the frame divided by this
MERGED_BURSTS_TO_FILL = 3  # the same, for a burst that several stations share


class Grant(NamedTuple):
    """One burst: the bytes that it carries for each station."""

    mcs: str
    shares: dict[Station, int]

    @property
    def slots(self) -> int:
        """Its size, with any repetition."""
        return slots_for(sum(self.shares.values()), self.mcs) * self._repetition

    @property
    def _repetition(self) -> int:
        most = 1
        for station in self.shares:  # twice as quick as `max`, since most grants have one station
            if station.repetition > most:
                most = station.repetition
        return most

    def _carried_by(self, pieces: Iterable[int], header: int) -> "Grant":
        """Return the leading part of this grant that fits in pieces of these sizes.

        Each piece spends `header` slots on a header, which is repeated just as the data is.
        """
        slots = sum(max(size // self._repetition - header, 0) for size in pieces)
        room = slots * BYTES_PER_SLOT[mcs_named(self.mcs)]
        shares = {}
        for station, length in self.shares.items():
            if room > 0:
                shares[station] = min(length, room)
                room -= length
        return Grant(self.mcs, shares)


class Scheduler:
    """Turns queues into bursts, a frame at a time. What is not placed stays queued.

    A station's burst takes at most an eighth of the frame, and a packet may span frames. With
    `merge`, stations of one MCS share bursts of up to a third of the frame. This follows Cohen and
    Katzir, as §1 describes their work. Each of those stations must then decode the whole burst.

    With `fragment`, frames are filled by `pack_fragments`, and each piece of a burst that is cut
    pays `header` slots. Otherwise MAC headers count as part of a packet's length. The channel
    loses nothing.
    """

    _header: int | None = None  # the default for pickles from an earlier release, which lack it

    def __init__(
        self,
        stations: Sequence[Station],
        frame: Frame,
        algorithm: str | Packer = "obbp",
        *,
        merge: bool = False,
        options: Mapping[str, Any] | None = None,
        fragment: bool = False,
        header: int | None = None,
    ) -> None:
        self.stations = list(stations)
        self.frame = frame
        self._algorithm = algorithm
        self._options = options or {}
        self._merge = merge
        self._header = header_of(fragment, header)
        if fragment:
            check_options(self._options)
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

        To schedule only a part of a frame, give the stations that it serves as `among`, and the
        most slots for one burst as `most`.
        """
        stations = self.stations if among is None else among
        waiting = [station for station in stations if station.queued]
        waiting.sort(key=lambda station: station._urgency)
        most = self.frame.largest_burst // BURSTS_TO_FILL if most is None else whole(most, "most")
        grants = [Grant(station.mcs, {station: station._bytes_in(most)}) for station in waiting]
        return self._merged(grants) if self._merge else grants

    def _merged(self, grants: list[Grant]) -> list[Grant]:
        """Merge grants of the same MCS and repetition, for as long as they fit the frame by area.

        Later grants are not merged, or their data would be sent as part of more urgent bursts.
        """
        merged: list[Grant] = []
        growing: dict[tuple[str, int], Grant] = {}  # the latest burst of each MCS and repetition
        slots_of: dict[tuple[str, int], int] = {}  # the size of each of those bursts
        most_slots = self.frame.largest_burst // MERGED_BURSTS_TO_FILL
        used = 0
        for position, grant in enumerate(grants):
            slots = grant.slots
            if used + slots > self.frame.capacity(len(merged) + 1):
                return merged + grants[position:]
            link = grant.mcs, grant._repetition
            host = growing.get(link)
            if host and slots_of[link] + slots <= most_slots:
                used -= slots_of[link]
                host.shares.update(grant.shares)
                slots_of[link] = host.slots
            else:
                growing[link] = grant
                slots_of[link] = slots
                merged.append(grant)
            used += slots_of[link]
        return merged

    def send_frame(self) -> Packing:
        """Pack `grants()`, take what was placed off the queues, and move on 5 ms.

        With `fragment`, the bursts of the packing are the pieces.
        """
        packing, _ = self._send(self.grants())
        return packing

    def _send(self, grants: Sequence[Grant]) -> tuple[Packing, list[Grant]]:
        """Send a frame of grants. Return its packing, and the grants as far as they were sent."""
        sizes = [grant.slots for grant in grants]
        pack_whole = partial(pack_next, algorithm=self._algorithm, options=self._options)
        if self._header is None:
            packing = pack_whole(sizes, self.frame)
            carried = [grants[placement.burst] for placement in packing.placements]
            self.end_frame(zip(carried, packing.placements, strict=True))
            return packing, carried
        cut = cut_to_fit(sizes, self.frame, pack_whole, self._header)
        return cut.packing, self._deliver_pieces(grants, cut)

    def _deliver_pieces(self, grants: Sequence[Grant], cut: Fragments) -> list[Grant]:
        """End a frame with cuts. Return as much of each grant as its pieces carried."""
        piece_sizes = defaultdict(list)
        slots_decoded: Counter[int] = Counter()
        for piece, _, _, height, width in cut.packing.placements:
            burst = cut.burst_of[piece]
            piece_sizes[burst].append(cut.packing.sizes[piece])
            slots_decoded[burst] += height * width
        headers = dict(zip(cut.burst_of, cut.headers, strict=True))
        carried = [
            grants[burst]._carried_by(sizes, headers[burst]) for burst, sizes in piece_sizes.items()
        ]
        self._deliver(zip(carried, slots_decoded.values(), strict=True))
        return carried

    def end_frame(self, received: Iterable[tuple[Grant, Placement]]) -> None:
        """Take the bursts that arrived off the queues, and move on 5 ms.

        It is for a channel of your own, in place of `send_frame`. Give (grant, placement) pairs.
        """
        self._deliver((grant, placement.height * placement.width) for grant, placement in received)

    def _deliver(self, received: Iterable[tuple[Grant, int]]) -> None:
        for station in self.stations:
            station.total_delay_ms += FRAME_MS * len(station._queue)
        for grant, slots_decoded in received:
            for station, length in grant.shares.items():
                station._receive(length, slots_decoded)
        self._now += 1
