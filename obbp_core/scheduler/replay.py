"""Send a trace of packets through the scheduler, 5 ms at a time. What does not fit waits."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from obbp_core.model.frame import Frame
from obbp_core.model.rounding import divide_up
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
    now = busy = 0

    def send_until(end: int) -> None:
        nonlocal now, busy
        fruitless = 0
        while waiting and now < end and fruitless < FRAMES_TO_GIVE_UP:
            scheduler.stations = list(waiting)  # so that an idle station costs no time
            _, carried = scheduler._send(*_grants(scheduler))
            served = [station for grant in carried for station in grant.shares]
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
    return Replayed(now, busy)


def _grants(scheduler: Scheduler) -> tuple[list[Grant], list[int]]:
    """Return the bursts that the packer is offered, and their sizes."""
    frame, sizes, total = scheduler.frame, [], 0
    grants = scheduler.grants(most=_largest_burst(scheduler.stations, frame))
    for grant in grants:
        if total >= LOAD_OFFERED * frame.slots:
            break
        sizes.append(grant.slots)
        total += sizes[-1]
    return grants, sizes


def _largest_burst(stations: Sequence[Station], frame: Frame) -> int:
    """Return the most slots for one station: an eighth of the frame, or more if few need it.

    Short queues are served whole, and the others share what is left. A share of several columns
    is cut down to whole ones, so that the shares can lie side by side.
    """
    needs, left = deque(sorted(s.slots_queued for s in stations)), frame.largest_burst
    while len(needs) > 1 and needs[0] * len(needs) <= left:
        left -= needs.popleft()
    share = left // len(needs)
    if share < frame.largest_burst:
        share -= share % frame.rows
    return max(share, frame.largest_burst // BURSTS_TO_FILL, 1)
