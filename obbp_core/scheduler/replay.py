"""Send a trace of packets through the scheduler, 5 ms at a time. What does not fit waits."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping
from random import Random
from typing import Any, NamedTuple

from obbp_core.model.frame import Frame
from obbp_core.model.rounding import divide_up
from obbp_core.model.signalling import BYTES_PER_SLOT
from obbp_core.packers import Packer
from obbp_core.scheduler.stations import Station
from obbp_core.scheduler.strict_priority import BURSTS_TO_FILL, FRAME_MS, Grant, Scheduler

FRAME_US = 1000 * FRAME_MS
FRAMES_TO_DRAIN = 12_000  # a minute. What is queued so long after the last packet stays queued.
FRAMES_TO_GIVE_UP = 20  # after so many in which a packer places nothing, wait for another packet
LOAD_OFFERED = 2  # frames' worth. The packer is not shown the bursts behind those.


class Packet(NamedTuple):
    microseconds: int
    station: Station
    length: int
    mcs: str
    """Its station uses this from then on."""


class Replayed(NamedTuple):
    frames: int
    """From the first packet to the end."""
    busy_frames: int
    """Those in which anything waited."""
    slots_sent: int
    """The slots of data in all of them."""


def replay(
    packets: Iterable[Packet],
    frame: Frame,
    algorithm: str | Packer,
    options: Mapping[str, Any],
    record_delay: Callable[[int], None],
    header: int | None = None,
) -> Replayed:
    """Send packets that come in order of time from 0. The stations count the bytes.

    A packet can go in the first frame that starts once it has come. Its delay, in microseconds,
    runs to the end of the frame with its last byte, or to the end of the replay if there is none.
    With a `header`, bursts may be cut.
    """
    scheduler = Scheduler(
        [], frame, algorithm, options=options, fragment=header is not None, header=header
    )
    # For each station that waits: each packet's time, and what `sent` must reach for it to be gone
    waiting: dict[Station, deque[tuple[int, int]]] = {}
    now = busy = slots_sent = 0

    def send_until(end: int) -> None:
        nonlocal now, busy, slots_sent
        fruitless = 0
        while waiting and now < end and fruitless < FRAMES_TO_GIVE_UP:
            scheduler.stations = list(waiting)  # so that an idle station costs no time
            _, carried = scheduler._send(*_grants(scheduler, now))
            slots_sent += sum(grant.slots for grant in carried)
            served = dict.fromkeys(station for grant in carried for station in grant.shares)
            now, busy, fruitless = now + 1, busy + 1, 0 if served else fruitless + 1
            for station in served:
                queue = waiting[station]
                while queue and queue[0][1] <= station.sent:
                    record_delay(now * FRAME_US - queue.popleft()[0])
                if not queue:
                    del waiting[station]

    for time, station, length, mcs in packets:
        if (due := divide_up(time, FRAME_US)) > now:
            send_until(due)
            now, busy = due, busy + (due - now if waiting else 0)
        before, station.mcs = station.queued, mcs
        station._accept(length, now)
        if station.queued > before:
            waiting.setdefault(station, deque()).append((time, station.sent + station.queued))
    send_until(now + FRAMES_TO_DRAIN)
    for time, _ in (packet for queue in waiting.values() for packet in queue):
        record_delay(now * FRAME_US - time)
    return Replayed(now, busy, slots_sent)


def _grants(scheduler: Scheduler, now: int) -> tuple[list[Grant], list[int]]:
    """Return the bursts that the packer is offered in frame number `now`, and their sizes.

    If one station waits alone, or all that waits fits by area, each station has one burst.
    """
    frame = scheduler.frame
    grants = scheduler.grants(most=frame.largest_burst)
    sizes = [grant.slots for grant in grants]
    fit = len(sizes) <= frame.max_bursts and sum(sizes) <= frame.capacity(len(sizes))
    if len(sizes) == 1 or fit:
        return grants, sizes
    return _in_turns([station for grant in grants for station in grant.shares], frame, now)


def _in_turns(stations: list[Station], frame: Frame, now: int) -> tuple[list[Grant], list[int]]:
    """Give the stations a burst each, round after round, until enough is offered.

    With one cap for every burst, a league would rank how that one size tiles the grid. So each
    burst draws its own, from a half to one and a half times the usual one. The draws depend only
    on the frame's number, and so are the same for every packer.
    """
    usual, uniform = frame.largest_burst / min(BURSTS_TO_FILL, frame.max_bursts), Random(now).random
    turns = deque((station, station.queued) for station in stations)
    grants, sizes, total = [], [], 0
    while turns and total < LOAD_OFFERED * frame.slots:
        station, left = turns.popleft()
        cap = min(max(round(usual * (0.5 + uniform())), 1), frame.largest_burst)
        length = min(left, cap * BYTES_PER_SLOT[station.mcs])
        grants.append(Grant(station.mcs, {station: length}))
        sizes.append(grants[-1].slots)
        total += sizes[-1]
        if left > length:
            turns.append((station, left - length))
    return grants, sizes
