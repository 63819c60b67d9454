"""Send a trace of packets through the scheduler, 5 ms at a time. What does not fit waits."""

from bisect import insort
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from itertools import accumulate, chain
from random import Random
from typing import Any, NamedTuple

from obbp_core.model.frame import Frame
from obbp_core.model.rounding import divide_up
from obbp_core.packer import Packer
from obbp_lab._support.mcs import BYTES_PER_SLOT
from obbp_lab.scheduler.stations import Station
from obbp_lab.scheduler.strict_priority import BURSTS_TO_FILL, FRAME_MS, Grant, Scheduler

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


class _Waiting(NamedTuple):
    urgency: tuple[int, int]
    ticket: int  # of two that are as urgent, the one that joined the line first goes first
    station: Station
    packets: deque[tuple[int, int]]  # each one's time, and what `sent` must reach for it to be gone


def replay(
    packets: Iterable[Packet],
    frame: Frame,
    algorithm: str | Packer,
    options: Mapping[str, Any],
    record_delay: Callable[[int], None],
    header: int | None = None,
) -> Replayed:
    """Send packets that come in order of time from 0. The stations count bytes, not delays.

    A packet can go in the first frame that starts once it has come. Its delay, in microseconds,
    runs to the end of the frame with its last byte, or to the end of the replay if there is none.
    With a `header`, bursts may be cut.
    """
    scheduler = Scheduler(
        [], frame, algorithm, options=options, fragment=header is not None, header=header
    )
    waiting: dict[Station, _Waiting] = {}
    line: list[_Waiting] = []  # kept in order, so that a frame need look only at its front
    now = busy = slots_sent = 0

    def send_until(end: int) -> None:
        nonlocal now, busy, slots_sent
        fruitless = 0
        while waiting and now < end and fruitless < FRAMES_TO_GIVE_UP:
            _, carried = scheduler._send(_all_at_once(line, frame) or _in_turns(line, frame, now))
            slots_sent += sum(grant.slots for grant in carried)
            served = dict.fromkeys(station for grant in carried for station in grant.shares)
            now, busy, fruitless = now + 1, busy + 1, 0 if served else fruitless + 1
            for station in served:
                line.remove(own := waiting.pop(station))
                while own.packets and own.packets[0][1] <= station.sent:
                    record_delay(now * FRAME_US - own.packets.popleft()[0])
                if own.packets:
                    waiting[station] = own._replace(urgency=station._urgency)
                    insort(line, waiting[station])

    for ticket, (time, station, length, mcs) in enumerate(packets):
        if (due := divide_up(time, FRAME_US)) > now:
            send_until(due)
            now, busy = due, busy + (due - now if waiting else 0)
        before, station.mcs = station.queued, mcs
        station._accept(length, now)
        if station.queued > before:
            if station not in waiting:
                waiting[station] = _Waiting(station._urgency, ticket, station, deque())
                insort(line, waiting[station])
            waiting[station].packets.append((time, station.sent + station.queued))
    send_until(now + FRAMES_TO_DRAIN)
    for time, _ in (packet for own in line for packet in own.packets):
        record_delay(now * FRAME_US - time)
    return Replayed(now, busy, slots_sent)


def _all_at_once(line: list[_Waiting], frame: Frame) -> list[Grant]:
    """Return a burst for each station, if one waits alone or all that waits fits by area."""
    room = frame.capacity(len(line)) if len(line) <= frame.max_bursts else 0
    sizes = (min(own.station.slots_queued, frame.largest_burst) for own in line)
    if len(line) > 1 and any(total > room for total in accumulate(sizes)):
        return []
    return [Grant(s.mcs, {s: s._bytes_in(frame.largest_burst)}) for _, _, s, _ in line]


def _in_turns(line: list[_Waiting], frame: Frame, now: int) -> list[Grant]:
    """Give the stations a burst each, round after round, until enough is offered.

    With one cap for every burst, a league would rank how that one size tiles the grid. So each
    burst draws its own, from a half to one and a half times the usual one. The draws depend only
    on the frame's number, and so are the same for every packer.
    """
    usual, uniform = frame.largest_burst / min(BURSTS_TO_FILL, frame.max_bursts), Random(now).random
    first_round = ((own.station, own.station.queued) for own in line)
    later_rounds: list[tuple[Station, int]] = []  # grows as the loop goes
    grants, total = [], 0
    for station, left in chain(first_round, later_rounds):
        cap = min(max(round(usual * (0.5 + uniform())), 1), frame.largest_burst)
        length = min(left, cap * BYTES_PER_SLOT[station.mcs])
        grants.append(Grant(station.mcs, {station: length}))
        if (total := total + grants[-1].slots) >= LOAD_OFFERED * frame.slots:
            break
        if left > length:
            later_rounds.append((station, left - length))
    return grants
