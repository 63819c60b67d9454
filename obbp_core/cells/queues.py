"""Every user's queue at once, as arrays. They follow the rules of `scheduler.Station`."""

from typing import Any

import numpy as np

from obbp_core.cells.link import MAP_MODES, MODES
from obbp_core.cells.network import Ints
from obbp_core.scheduler import FRAME_MS, SERVICE_CLASSES, Station

COUNTERS = (
    *("offered", "sent", "dropped", "queued"),
    *("packets_accepted", "total_delay_ms", "frames_served", "slots_decoded"),
)


class Queues:
    """Each attribute has a number for each user, and the counters have `Station`'s names."""

    def __init__(self, users: int) -> None:
        self.urgency = np.arange(users) % len(SERVICE_CLASSES)
        """An index in SERVICE_CLASSES."""
        self.mode = np.full(users, MAP_MODES - 1)
        """The index in MODES of the last grant."""
        self.queue_limit = np.full(users, Station.queue_limit)
        self.offered, self.sent, self.dropped, self.queued = np.zeros((4, users), np.int64)
        self.packets_accepted, self.total_delay_ms = np.zeros((2, users), np.int64)
        self.frames_served, self.slots_decoded = np.zeros((2, users), np.int64)
        self._now = 0
        # A column for each packet in a queue: its user, the frame in which it came, and what that
        # user's `sent` must reach for it to be gone.
        self._packets = np.empty((3, 0), np.int64)

    def accept(self, users: Ints, lengths: Ints) -> None:
        """Queue one packet for each of these users, or count it as dropped."""
        self.offered[users] += lengths
        fits = self.queued[users] + lengths <= self.queue_limit[users]
        self.dropped[users] += lengths * ~fits
        users, lengths = users[fits], lengths[fits]
        self.queued[users] += lengths
        self.packets_accepted[users] += 1
        new = users, np.full(len(users), self._now), self.sent[users] + self.queued[users]
        self._packets = np.hstack([self._packets, new])

    def ranks(self) -> Ints:
        """Return the order of service, from the least up: by class, and then the longest wait."""
        (users, arrived, _), oldest = self._packets, np.full(len(self.queued), self._now)
        np.minimum.at(oldest, users, arrived)
        return np.asarray(self.urgency * (self._now + 1) + oldest)

    def end_frame(self, users: Ints, lengths: Ints, slots: Ints) -> None:
        """Take the bytes that these users received off their queues, and move on 5 ms."""
        owners, _, gone_at = self._packets
        self.total_delay_ms += FRAME_MS * np.bincount(owners, minlength=len(self.queued))
        self.sent[users] += lengths
        self.queued[users] -= lengths
        self.frames_served[users] += 1
        self.slots_decoded[users] += slots
        self._packets = self._packets.compress(self.sent[owners] < gone_at, axis=1)
        self._now += 1


def _column(name: str) -> Any:
    def get(user: "User") -> int:
        return int(getattr(user.queues, name)[user.number])

    def put(user: "User", value: int) -> None:
        getattr(user.queues, name)[user.number] = value

    return property(get, put)


class User(Station):
    """One user of a simulation, seen as a `Station`. Its fields are its own items of `Queues`."""

    def __init__(self, queues: Queues, number: int) -> None:
        self.queues, self.number = queues, number

    queue_limit, offered, sent = map(_column, ("queue_limit", "offered", "sent"))
    dropped, queued = map(_column, ("dropped", "queued"))
    packets_accepted, total_delay_ms = map(_column, ("packets_accepted", "total_delay_ms"))
    frames_served, slots_decoded = map(_column, ("frames_served", "slots_decoded"))

    @property
    def service_class(self) -> str:
        return SERVICE_CLASSES[int(self.queues.urgency[self.number])]

    @service_class.setter
    def service_class(self, name: str) -> None:
        self.queues.urgency[self.number] = SERVICE_CLASSES.index(name)

    @property
    def mcs(self) -> str:  # type: ignore[override]  # the link chooses it, so it cannot be set
        return MODES[int(self.queues.mode[self.number])].mcs

    @property
    def repetition(self) -> int:  # type: ignore[override]
        return MODES[int(self.queues.mode[self.number])].repetition
