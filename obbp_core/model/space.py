"""Free space as overlapping maximal rectangles (§4.3, Figure 5)."""

from collections.abc import Iterable
from functools import cache

from .boxes import Box as Box
from .boxes import Rectangle as Rectangle
from .boxes import carve as carve
from .boxes import carve_columns
from .frame import Frame
from .packing import Packing
from .placement import Placement
from .placement import box_of as box_of


class FreeSpace:
    """A frame that is being filled. It keeps room for the map to grow."""

    def __init__(
        self, frame: Frame, placements: Iterable[Placement] = (), outline: list[Box] | None = None
    ) -> None:
        """Start from `placements`. An `outline` that covers them in fewer boxes saves time."""
        self.frame = frame
        self.placements = list(placements)
        self.used = sum([placement.height * placement.width for placement in self.placements])
        self._boxes = frame.open_boxes  # what is free before the overhead takes its share
        self._room_for_overhead = frame.slots  # the slots that come before the nearest burst
        self._measured: dict[int, list[Box]] = {}  # `boxes` by entries, until the next placement
        if outline is None:
            outline = [box_of(placement) for placement in self.placements]
        for box in outline:
            self._take(box)

    def place(self, placement: Placement) -> None:
        """Add a placement, and take its slots out of the free space."""
        self.placements.append(placement)
        self.used += placement.height * placement.width
        self._take(box_of(placement))

    def _take(self, box: Box) -> None:
        top, left, _, _ = box
        self._boxes = carve(self._boxes, box)
        self._room_for_overhead = min(self._room_for_overhead, self.frame.slots_before(top, left))
        self._measured.clear()

    def spare(self, entries: int = 1) -> int:
        """Return the slots that are free once the map has `entries` more."""
        return self.frame.capacity(len(self.placements) + entries) - self.used

    def boxes(self, entries: int = 1) -> list[Box]:
        """Return the maximal free boxes once the map has `entries` more; none if it cannot."""
        if entries not in self._measured:
            self._measured[entries] = self._measure(entries)
        return self._measured[entries]

    def map_can_grow(self, entries: int) -> bool:
        """Return whether the map can list `entries` more bursts before one is in its way."""
        bursts = len(self.placements) + entries
        if bursts > self.frame.max_bursts:
            return False
        return self.frame.overhead_reach(bursts) <= self._room_for_overhead

    def _measure(self, entries: int) -> list[Box]:
        if not self.map_can_grow(entries):
            return []
        overhead = self.frame.overhead_reach(len(self.placements) + entries)
        return carve_columns(self._boxes, overhead, self.frame.rows)


def free_rectangles(packing: Packing) -> list[Rectangle]:
    """Return the free rectangles that no larger free rectangle contains, from the top left."""
    boxes = FreeSpace(packing.frame, packing.placements).boxes(entries=0)
    return sorted(map(Rectangle.of, boxes))


def regularity(packing: Packing) -> float:
    """Return the share of the free slots that lie in the largest free rectangle.

    The paper asks for "regular" free space and gives no measure of it. This one is ours.
    """
    rectangles = free_rectangles(packing)
    if not rectangles:
        return 1.0
    # An overhead that is counted by area leaves its slots blank in the grid.
    blank_overhead = packing.overhead_slots - packing.frame.overhead_reach(len(packing.placements))
    largest = max(rectangle.slots for rectangle in rectangles)
    return largest / (packing.free_slots + blank_overhead)


def why_unplaced(packing: Packing) -> dict[int, str]:
    """Return, for each burst left out, what keeps it out of the finished frame."""
    if not packing.unplaced:
        return {}
    space = FreeSpace(packing.frame, packing.placements)
    free = [Rectangle.of(box) for box in space.boxes()]

    @cache
    def reason(size: int, widest: int | None) -> str:
        return _reason(space, free, size, widest)

    widths = packing.widths or [None] * len(packing.sizes)
    return {burst: reason(packing.sizes[burst], widths[burst]) for burst in packing.unplaced}


def too_large(frame: Frame) -> str:
    """Return the reason for a burst that would not fit even if it had the frame to itself."""
    return "larger than the frame's open space" if frame.reserved else "larger than the frame"


def _reason(space: FreeSpace, free: list[Rectangle], size: int, widest: int | None) -> str:
    """Return the first reason that keeps out a burst of this size and this limit on its width."""
    frame = space.frame
    placed = len(space.placements)
    if size > frame.largest_burst:
        return too_large(frame)
    if widest and size > frame.largest_within(widest):
        return "too large for its limit on width"
    if placed == frame.burst_limit:
        return "the burst limit is reached"
    if size > space.spare(entries=0):
        return "too few free slots"
    if placed == frame.max_bursts:
        return "the map is at its longest"
    if not free or (frame.map_room == "area" and size > space.spare()):
        return "no room for its map entry"
    if all(size > rectangle.slots for rectangle in free):
        return "no free rectangle is large enough"
    if widest and all(size > rectangle.height * min(rectangle.width, widest) for rectangle in free):
        return "no free rectangle holds it within its limit on width"
    return "a free rectangle is large enough, but the packer did not use it"
