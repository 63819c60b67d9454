"""Many frames' bursts as arrays, end to end, and what fits of them by area."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from obbp_core.model import area
from obbp_core.model.frame import Frame
from obbp_lab.packers.compiled.placements import BURST

Array = NDArray[Any]


def starts_of(counts: Array) -> Array:
    """Return where runs of these lengths begin when laid end to end, and where the last ends."""
    starts = np.zeros(len(counts) + 1, np.int64)
    counts.cumsum(dtype=np.int64, out=starts[1:])
    return starts


def sums(items: Array, starts: Array) -> Array:
    """Return the sum of each run of items. Run n is `items[starts[n] : starts[n + 1]]`."""
    totals = np.zeros(len(starts) - 1, np.int64)
    has_items = starts[:-1] < starts[1:]  # `reduceat` does not give 0 for an empty run
    totals[has_items] = np.add.reduceat(items, starts[:-1][has_items], dtype=np.int64)
    return totals


class Frames(NamedTuple):
    """The frame of each offer. All share one grid, but their overheads and limits may differ."""

    kinds: Sequence[Frame]
    kind_of: Array
    """For each offer, the index of its frame in `kinds`, which lists each distinct frame once."""

    @classmethod
    def each(cls, frames: Iterable[Frame]) -> "Frames":
        """Return `Frames` from one frame for each offer. Frames are told apart by identity."""
        listed = list(frames)
        kinds = {id(frame): frame for frame in listed}
        numbers = {identity: number for number, identity in enumerate(kinds)}
        kind_of = np.array([numbers[id(frame)] for frame in listed], np.int64)
        return cls(list(kinds.values()), kind_of)

    def of(self, number: int) -> Frame:
        return self.kinds[int(self.kind_of[number])]

    def repeat(self, counts: Array) -> "Frames":
        """Return the frame of offer n `counts[n]` times, such as once for each of its bursts."""
        return Frames(self.kinds, self.kind_of.repeat(counts))

    @property
    def max_bursts(self) -> Array:
        by_kind = np.array([frame.max_bursts for frame in self.kinds], np.int64)
        return np.asarray(by_kind[self.kind_of])

    def overhead_slots(self, bursts: Array) -> Array:
        """Return each frame's overhead, when it carries its number of `bursts`."""
        counts = range(bursts.max(initial=0) + 1)
        table = np.empty((len(self.kinds), len(counts)), np.int64)
        for kind, frame in enumerate(self.kinds):
            table[kind] = [frame.overhead_slots(count) for count in counts]
        return np.asarray(table[self.kind_of, bursts])

    def capacity(self, bursts: Array) -> Array:
        frame = self.kinds[0]
        return frame.slots - frame.reserved_slots - self.overhead_slots(bursts)


@dataclass(frozen=True, eq=False)
class Offers:
    """The bursts offered for each of many frames. Every size is a whole number from 1 up."""

    sizes: Array
    bursts: Array
    """How many of the sizes each frame has."""

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]]) -> "Offers":
        bursts = np.fromiter(map(len, lists), np.int64)
        try:
            return cls(np.fromiter(chain.from_iterable(lists), np.int64, bursts.sum()), bursts)
        except OverflowError:  # some size is too large for 64 bits
            return cls(np.array(list(chain.from_iterable(lists)), object), bursts)

    def __len__(self) -> int:
        return len(self.bursts)

    def __getitem__(self, number: int) -> list[int]:
        return list(self.sizes[self.starts[number] : self.starts[number + 1]].tolist())

    @cached_property
    def starts(self) -> Array:
        return starts_of(self.bursts)

    @cached_property
    def lists(self) -> list[list[int]]:
        sizes = self.sizes.tolist()
        return [sizes[start:stop] for start, stop in pairwise(self.starts.tolist())]

    def slots(self, frame: Frame) -> Array:
        """Return the sizes in 64 bits, capped at one slot more than the frame has."""
        return np.asarray(np.minimum(self.sizes, np.int64(frame.slots + 1)), np.int64)

    def sums(self, items: Array) -> Array:
        """Return the sum of `items` over each frame. `items` has one number for each burst."""
        return sums(items, self.starts)

    def so_far(self, items: Array) -> Array:
        """Return running sums that start again with each frame."""
        totals = starts_of(items)
        before_the_frame = totals[self.starts[:-1]].repeat(self.bursts)
        return np.asarray(totals[1:] - before_the_frame)

    def among(self, placements: Array, placed: Array) -> Array:
        """Return whether each burst is among the placements, of which frame n has `placed[n]`."""
        found = np.zeros(len(self.sizes), bool)
        found[self.starts[:-1].repeat(placed) + placements[:, BURST]] = True
        return found

    def some(self, numbers: Array) -> "Offers":
        """Return only the offers with these numbers, which must be in ascending order."""
        chosen = np.zeros(len(self), bool)
        chosen[numbers] = True
        return Offers(self.sizes[chosen.repeat(self.bursts)], self.bursts[numbers])

    def only(self, chosen: Array) -> "Offers":
        """Return the same offers with only the bursts for which `chosen` is true."""
        return Offers(self.sizes[chosen], self.sums(chosen))

    # The methods below do what `model.area` does, but for every frame at once.

    def all_in(self, frame: Frame) -> Frames:
        """Return this one frame for every offer."""
        return Frames([frame], np.zeros(len(self), np.int64))

    def admit(self, frames: Frames) -> Array:
        """Return whether each burst is in the prefix that fits by area."""
        # Each array below has an item for each burst, which describes its frame up to and including
        # that burst.
        own_frames = frames.repeat(self.bursts)
        counts = self.so_far(np.ones(len(self.sizes), np.int64))
        totals = self.so_far(self.slots(frames.kinds[0]))
        most = own_frames.max_bursts
        room = own_frames.capacity(np.minimum(counts, most))
        return np.asarray((counts <= most) & (totals <= room))

    def set_columns_aside(self, frame: Frame) -> Frames:
        """Return each offer's frame. With `map_room="columns"`, its map is sized for that offer."""
        unsettled = self.all_in(frame)
        if not area.sized_once(frame) or len(self) == 0:
            return unsettled
        possible = self.only(self.slots(frame) <= frame.largest_burst)
        admitted = possible.sums(possible.admit(unsettled))
        overheads = unsettled.overhead_slots(np.maximum(admitted, 1))
        # Offers with the same overhead get the same frame, so one example of each is enough.
        _, examples, kind_of = np.unique(overheads, return_index=True, return_inverse=True)
        return Frames([area.set_columns_aside(self[number], frame) for number in examples], kind_of)

    def ideal_efficiency(self, frame: Frame) -> Array:
        listed = np.minimum(self.bursts, frame.max_bursts)
        shares = self.sums(self.slots(frame)) / self.all_in(frame).capacity(listed)
        # Where there are more bursts than the map can list, only the largest of them count.
        for number in np.flatnonzero(listed < self.bursts).tolist():
            shares[number] = area.ideal_efficiency(self[number], frame)
        return np.asarray(np.minimum(shares, 1.0))
