"""Every user's queue at once, as arrays. They follow the rules of `scheduler.Station`."""

from collections import deque
from dataclasses import fields
from typing import Any

import numpy as np

from obbp_lab.cells.link import MAP_MODES, MODES
from obbp_lab.cells.network import Ints
from obbp_lab.scheduler import FRAME_MS, SERVICE_CLASSES, Station
from obbp_lab.scheduler.stations import _Packet

COUNTERS = (
    "offered",
    "sent",
    "dropped",
    "queued",
    "packets_accepted",
    "total_delay_ms",
    "frames_served",
    "slots_decoded",
)


class Queues:
    """Each attribute has a number for each user, and the counters have `Station`'s names."""

    def __init__(self, users: int) -> None:
        self.urgency = np.arange(users) % len(SERVICE_CLASSES)
        """Each user's service class, as an index in SERVICE_CLASSES."""
        self.mode = np.full(users, MAP_MODES - 1)
        """The mode of each user's last grant, as an index in MODES."""
        self.assigned: dict[int, dict[str, Any]] = {}
        """An `mcs` or a `repetition` that a program has given a user, until its next grant."""
        self.queue_limit = np.full(users, Station.queue_limit, float)  # it may be infinite
        self.offered = np.zeros(users, np.int64)
        self.sent = np.zeros(users, np.int64)
        self.dropped = np.zeros(users, np.int64)
        self.queued = np.zeros(users, np.int64)
        self.packets_accepted = np.zeros(users, np.int64)
        self.total_delay_ms = np.zeros(users, np.int64)
        self.frames_served = np.zeros(users, np.int64)
        self.slots_decoded = np.zeros(users, np.int64)
        self._now = 0
        # The bytes taken off each queue. We cannot use `sent`, since a program may reset that to 0.
        self._taken = np.zeros(users, np.int64)
        # A column for each packet in a queue: its user, the frame in which it came, and what that
        # user's `_taken` must reach for it to be gone.
        self._packets = np.empty((3, 0), np.int64)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Unpickle the queues. Pickles from an early release lack `assigned` and `_taken`."""
        self.assigned = {}
        self._taken = state["sent"].copy()
        vars(self).update(state)

    def accept(self, users: Ints, lengths: Ints, now: int | None = None) -> None:
        """Queue one packet for each of these users, or count it as dropped."""
        self.offered[users] += lengths
        fits = self.queued[users] + lengths <= self.queue_limit[users]
        self.dropped[users] += np.where(fits, 0, lengths)
        users, lengths = users[fits], lengths[fits]
        self.queued[users] += lengths
        self.packets_accepted[users] += 1
        arrived = np.full(len(users), self._now if now is None else now)
        gone_at = self._taken[users] + self.queued[users]
        self._packets = np.concatenate([self._packets, [users, arrived, gone_at]], axis=1)

    def grant(self, users: Ints, modes: Ints) -> None:
        """Record the modes of these users' bursts. They replace any that a program assigned."""
        self.mode[users] = modes
        if self.assigned:
            for user in users.tolist():
                self.assigned.pop(user, None)

    def packets_of(self, user: int) -> deque[_Packet]:
        owners, arrived, gone_at = self._packets
        is_own = owners == user
        unsent = np.diff(gone_at[is_own], prepend=self._taken[user])
        packets = zip(arrived[is_own].tolist(), unsent.tolist(), strict=True)
        return deque(_Packet(frame, length) for frame, length in packets)

    def ranks(self) -> Ints:
        """Return each user's rank, by class and then by longest wait. The lowest goes first."""
        owners, arrived, _ = self._packets
        oldest = np.full(len(self.queued), self._now)
        np.minimum.at(oldest, owners, arrived)
        # `oldest` is at most `_now`, so it only decides between users of the same class.
        return np.asarray(self.urgency * (self._now + 1) + oldest)

    def end_frame(self, users: Ints, lengths: Ints, slots: Ints) -> None:
        """Take the bytes that these users received off their queues, and move on 5 ms."""
        owners, _, _ = self._packets
        self.total_delay_ms += FRAME_MS * np.bincount(owners, minlength=len(self.queued))
        self.receive(users, lengths, slots)
        self._now += 1

    def receive(self, users: Ints, lengths: Ints, slots: Ints) -> None:
        self.sent[users] += lengths
        self._taken[users] += lengths
        self.queued[users] -= lengths
        self.frames_served[users] += 1
        self.slots_decoded[users] += slots
        owners, _, gone_at = self._packets
        self._packets = self._packets.compress(self._taken[owners] < gone_at, axis=1)


def _item_of(name: str) -> Any:
    """Return a property that reads and writes one user's item in the array `Queues.<name>`."""

    def get(user: "User") -> float:
        value: float = getattr(user.queues, name)[user.number].item()
        return int(value) if float(value).is_integer() else value  # a limit may be infinite

    def put(user: "User", value: float) -> None:
        getattr(user.queues, name)[user.number] = value

    return property(get, put)


def _of_the_link(name: str) -> Any:
    """Return a property for a field of a user's last `Mode`, which a program may assign to."""

    def get(user: "User") -> Any:
        assigned = user.queues.assigned.get(user.number, {})
        if name in assigned:
            return assigned[name]
        mode = MODES[int(user.queues.mode[user.number])]
        return getattr(mode, name)

    def put(user: "User", value: Any) -> None:
        user.queues.assigned.setdefault(user.number, {})[name] = value

    return property(get, put)


class User(Station):
    """One user of a simulation, seen as a `Station`. Its fields are stored in a `Queues`.

    A copy of it, or what `dataclasses.replace` makes of it, is a plain `Station`.
    """

    def __new__(cls, *queues_and_number: Any, **settings: Any) -> Any:
        # `dataclasses.replace(user)` calls this class with the fields of a `Station`.
        if "mcs" in settings:
            return Station(**settings)
        return super().__new__(cls)

    def __init__(self, queues: Queues, number: int) -> None:
        self.queues = queues
        self.number = number

    def __copy__(self) -> Station:
        plain = Station.__new__(Station)
        vars(plain).update({field.name: getattr(self, field.name) for field in fields(self)})
        return plain

    mcs = _of_the_link("mcs")
    repetition = _of_the_link("repetition")
    queue_limit = _item_of("queue_limit")
    offered = _item_of("offered")
    sent = _item_of("sent")
    dropped = _item_of("dropped")
    queued = _item_of("queued")
    packets_accepted = _item_of("packets_accepted")
    total_delay_ms = _item_of("total_delay_ms")
    frames_served = _item_of("frames_served")
    slots_decoded = _item_of("slots_decoded")

    @property
    def service_class(self) -> str:
        return SERVICE_CLASSES[int(self.queues.urgency[self.number])]

    @service_class.setter
    def service_class(self, name: str) -> None:
        self.queues.urgency[self.number] = SERVICE_CLASSES.index(name)

    @property
    def _queue(self) -> deque[_Packet]:  # type: ignore[override]
        """A copy of its queue. Only `_accept` and `_receive` change the real one."""
        return self.queues.packets_of(self.number)

    def _accept(self, length: int, now: int) -> None:
        self.queues.accept(np.array([self.number]), np.array([length]), now)

    def _receive(self, length: int, burst_slots: int) -> None:
        self.queues.receive(np.array([self.number]), np.array([length]), np.array([burst_slots]))
