"""Send a trace of packets through the scheduler, 5 ms at a time. What does not fit waits."""

from bisect import insort
from collections import deque
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import accumulate
from random import Random
from typing import Any, NamedTuple

from obbp_core.model.frame import Frame
from obbp_core.model.rounding import divide_up
from obbp_core.packer import Packer
from obbp_lab._support.mcs import BYTES_PER_SLOT
from obbp_lab.scheduler.stations import Station
from obbp_lab.scheduler.strict_priority import BURSTS_TO_FILL, FRAME_MS, Grant, Scheduler

FRAME_US = 1000 * FRAME_MS
FRAMES_TO_DRAIN = 12_000  # the replay ends at most this long (a minute) after the last packet
FRAMES_TO_GIVE_UP = 20  # after this many frames in a row place nothing, skip to the next packet
LOAD_OFFERED = 2  # the packer is offered bursts until they would fill this many frames


class Packet(NamedTuple):
    microseconds: int
    station: Station
    length: int
    mcs: str
    """The MCS that the station uses from this packet on."""


class Replayed(NamedTuple):
    frames: int
    """The frames from the first packet to the end of the replay."""
    busy_frames: int
    """The frames in which any data was queued."""
    slots_sent: int
    """The slots of data that were sent in all the frames together."""


class _Waiting(NamedTuple):
    urgency: tuple[int, int]
    ticket: int  # of two that are as urgent, the one that joined the line first goes first
    station: Station
    # For each packet: when it arrived, and the value of `station.sent` once all of it is sent.
    packets: deque[tuple[int, int]]


def replay(
    packets: Iterable[Packet],
    frame: Frame,
    algorithm: str | Packer,
    options: Mapping[str, Any],
    record_delay: Callable[[int], None],
    header: int | None = None,
) -> Replayed:
    """Send the packets, which must be in order of time, counted from 0.

    A packet can go in the first frame that starts once it has arrived. Its delay, in microseconds,
    runs to the end of the frame with its last byte, or to the end of the replay if that byte is
    never sent. Delays are passed to `record_delay`, and are not added to the stations' counters.
    With a `header`, bursts may be cut.
    """
    scheduler = Scheduler(
        [], frame, algorithm, options=options, fragment=header is not None, header=header
    )
    cell = _Cell(scheduler, record_delay)
    for ticket, packet in enumerate(packets):
        due = divide_up(packet.microseconds, FRAME_US)
        if due > cell.now:
            cell.send_until(due)
            cell.skip_to(due)
        cell.accept(packet, ticket)
    cell.send_until(cell.now + FRAMES_TO_DRAIN)
    cell.record_the_unsent()
    return Replayed(cell.now, cell.busy_frames, cell.slots_sent)


class _Cell:
    """A replay in progress: its clock, its totals, and the stations that have something queued."""

    def __init__(self, scheduler: Scheduler, record_delay: Callable[[int], None]) -> None:
        self.now = 0  # the number of the next frame
        self.busy_frames = 0
        self.slots_sent = 0
        self._scheduler = scheduler
        self._record_delay = record_delay
        self._waiting: dict[Station, _Waiting] = {}
        # The same entries, most urgent first, so that a frame need only read the front.
        self._line: list[_Waiting] = []

    def accept(self, packet: Packet, ticket: int) -> None:
        """Queue a packet, unless its station's queue is too full for it."""
        time, station, length, mcs = packet
        station.mcs = mcs
        queued_before = station.queued
        station._accept(length, self.now)
        if station.queued > queued_before:
            if station not in self._waiting:
                self._join_the_line(_Waiting(station._urgency, ticket, station, deque()))
            self._waiting[station].packets.append((time, station.sent + station.queued))

    def send_until(self, end: int) -> None:
        """Send frames up to number `end`. Stop sooner if nothing waits, or nothing gets placed."""
        fruitless = 0
        while self._waiting and self.now < end and fruitless < FRAMES_TO_GIVE_UP:
            served = self._send_frame()
            fruitless = 0 if served else fruitless + 1
            for station in served:
                self._after_service(station)

    def skip_to(self, number: int) -> None:
        """Let the frames before this one pass with nothing sent."""
        if self._waiting:
            self.busy_frames += number - self.now
        self.now = number

    def record_the_unsent(self) -> None:
        for entry in self._line:
            for time, _ in entry.packets:
                self._record_delay(self.now * FRAME_US - time)

    def _send_frame(self) -> Collection[Station]:
        """Send one frame, and return the stations that it served, each once and in order."""
        frame = self._scheduler.frame
        grants = _all_at_once(self._line, frame) or _in_turns(self._line, frame, self.now)
        _, carried = self._scheduler._send(grants)
        self.now += 1
        self.busy_frames += 1
        served: dict[Station, int] = {}
        for grant in carried:
            self.slots_sent += grant.slots
            served.update(grant.shares)
        return served.keys()

    def _after_service(self, station: Station) -> None:
        """Record the delays of a station's packets that are gone, and give it its new place."""
        entry = self._waiting.pop(station)
        self._line.remove(entry)
        while entry.packets:
            time, gone_at = entry.packets[0]
            if station.sent < gone_at:
                self._join_the_line(entry._replace(urgency=station._urgency))
                return
            entry.packets.popleft()
            self._record_delay(self.now * FRAME_US - time)

    def _join_the_line(self, entry: _Waiting) -> None:
        self._waiting[entry.station] = entry
        insort(self._line, entry)


def _all_at_once(line: list[_Waiting], frame: Frame) -> list[Grant]:
    """Return one burst for each station, with as much of its queue as a burst can hold.

    Return an empty list if several stations wait and their bursts do not all fit by area.
    """
    room = frame.capacity(len(line)) if len(line) <= frame.max_bursts else 0
    largest = frame.largest_burst
    sizes = (min(entry.station.slots_queued, largest) for entry in line)
    if len(line) > 1 and any(total > room for total in accumulate(sizes)):
        return []
    stations = [entry.station for entry in line]
    return [Grant(station.mcs, {station: station._bytes_in(largest)}) for station in stations]


def _in_turns(line: list[_Waiting], frame: Frame, now: int) -> list[Grant]:
    """Give the stations a burst each, round after round, until enough is offered.

    If every burst had the same cap on its size, a comparison of packers would only show how well
    that one size tiles the grid. So each burst draws its own cap, from 0.5 to 1.5 times the usual
    one. The draws depend only on the frame's number, and so are the same for every packer.
    """
    usual = frame.largest_burst / min(BURSTS_TO_FILL, frame.max_bursts)
    chance = Random(now)
    grants = []
    offered = 0
    # Each round has the stations that take part, and the bytes that each has left. The first round
    # is a generator, because the line may be far longer than one frame can serve.
    this_round: Iterable[tuple[Station, int]]
    this_round = ((entry.station, entry.station.queued) for entry in line)
    while True:
        next_round = []
        for station, left in this_round:
            drawn = round(usual * (0.5 + chance.random()))
            cap = min(max(drawn, 1), frame.largest_burst)
            length = min(left, cap * BYTES_PER_SLOT[station.mcs])
            grant = Grant(station.mcs, {station: length})
            grants.append(grant)
            offered += grant.slots
            if offered >= LOAD_OFFERED * frame.slots:
                return grants
            if left > length:
                next_round.append((station, left - length))
        if not next_round:
            return grants
        this_round = next_round
