"""The receivers of a cell, each with its service class and its queue of packets."""

from collections import deque
from dataclasses import dataclass, field

from obbp_core.checks import choose, whole
from obbp_core.model.signalling import REPETITIONS
from obbp_lab._support.mcs import BYTES_PER_SLOT, mcs_named, slots_for

SERVICE_CLASSES = ("UGS", "ertPS", "rtPS", "nrtPS", "BE")  # most urgent first
# The least and the greatest length of a packet in bytes. These are our assumptions.
PACKET_BYTES = {
    "UGS": (80, 80),  # voice
    "ertPS": (40, 120),  # voice
    "rtPS": (200, 1000),  # video
    "nrtPS": (500, 1500),  # files
    "BE": (40, 1500),  # the web
}


@dataclass
class _Packet:
    arrived: int
    unsent: int


@dataclass(eq=False)
class Station:
    """A receiver with one queue. Its counters are in bytes, unless their names say otherwise.

    At any time, `offered` = `sent` + `queued` + `dropped`.
    """

    mcs: str
    service_class: str
    """From the most urgent down: "UGS", "ertPS", "rtPS", "nrtPS" or "BE"."""
    queue_limit: int = 8000
    """A packet that would take the queue past this many bytes is dropped."""
    repetition: int = 1
    """How many times each of its slots is sent, so that a weak station can hear it."""
    offered: int = field(default=0, init=False)
    sent: int = field(default=0, init=False)
    dropped: int = field(default=0, init=False)
    queued: int = field(default=0, init=False)
    packets_accepted: int = field(default=0, init=False)
    total_delay_ms: int = field(default=0, init=False)
    """The sum of the accepted packets' delays. A packet still queued adds its wait so far."""
    frames_served: int = field(default=0, init=False)
    slots_decoded: int = field(default=0, init=False)
    _queue: deque[_Packet] = field(default_factory=deque, init=False, repr=False)

    def __post_init__(self) -> None:
        self.mcs = mcs_named(self.mcs)
        choose(self.service_class, "service class", SERVICE_CLASSES)
        self.queue_limit = whole(self.queue_limit, "queue_limit")
        choose(self.repetition, "repetition", REPETITIONS)

    @property
    def slots_queued(self) -> int:
        """The slots that its whole queue would take."""
        return slots_for(self.queued, self.mcs) * self.repetition

    @property
    def _urgency(self) -> tuple[int, int]:
        """A sort key that puts the most urgent first: by service class, then by longest wait."""
        return SERVICE_CLASSES.index(self.service_class), self._queue[0].arrived

    def _bytes_in(self, slots: int) -> int:
        """Return the bytes of the queue that fit in `slots`, allowing at least one slot of data."""
        return min(self.queued, max(slots // self.repetition, 1) * BYTES_PER_SLOT[self.mcs])

    def _accept(self, length: int, now: int) -> None:
        self.offered += length
        if self.queued + length > self.queue_limit:
            self.dropped += length
        else:
            self.queued += length
            self.packets_accepted += 1
            self._queue.append(_Packet(now, length))

    def _receive(self, length: int, burst_slots: int) -> None:
        self.sent += length
        self.queued -= length
        self.frames_served += 1
        self.slots_decoded += burst_slots
        while length and length >= self._queue[0].unsent:
            length -= self._queue.popleft().unsent
        if length:
            self._queue[0].unsent -= length
