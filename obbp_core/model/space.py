"""Free space as overlapping maximal rectangles (§4.3, Figure 5)."""

from collections.abc import Iterable
from functools import cache, partial

from .boxes import Box as Box
from .boxes import Rectangle as Rectangle
from .boxes import carve as carve
from .boxes import carve_columns, down_columns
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
        self._boxes = frame.open_boxes
        self.used = sum([height * width for _, _, _, height, width in self.placements])
        self._room_for_overhead = frame.slots
        self._measured: dict[int, list[Box]] = {}  # `boxes` by entries, until the next placement
        for box in map(box_of, self.placements) if outline is None else outline:
            self._take(box)

    def place(self, placement: Placement) -> None:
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

    def kept(self, entries: int) -> list[tuple[int, int, int]] | None:
        """Return the runs of (row, column, height) that `entries` more would take, if they can."""
        frame, placed = self.frame, len(self.placements)
        start, end = frame.overhead_reach(placed), frame.overhead_reach(placed + entries)
        if placed + entries > frame.max_bursts or end > self._room_for_overhead:
            return None
        return list(down_columns(start, end - start, frame.rows))

    def _measure(self, entries: int) -> list[Box]:
        frame = self.frame
        bursts = len(self.placements) + entries
        overhead = frame.overhead_reach(bursts)
        if bursts > frame.max_bursts or overhead > self._room_for_overhead:
            return []
        return carve_columns(self._boxes, overhead, frame.rows)


def free_rectangles(packing: Packing) -> list[Rectangle]:
    """Return the free rectangles that no larger free rectangle contains, from the top left."""
    boxes = FreeSpace(packing.frame, packing.placements).boxes(entries=0)
    return sorted(map(Rectangle.of, boxes))


def regularity(packing: Packing) -> float:
    """Return the share of the free slots that lie in the largest free rectangle.

    The paper asks for "regular" free space and gives no measure of it. This one is ours.
    """
    rectangles = free_rectangles(packing)
    # An overhead that is counted by area leaves its slots blank in the grid.
    unseen = packing.overhead_slots - packing.frame.overhead_reach(len(packing.placements))
    return max(r.slots for r in rectangles) / (packing.free_slots + unseen) if rectangles else 1.0


def why_unplaced(packing: Packing) -> dict[int, str]:
    """Return, for each burst left out, what keeps it out of the finished frame."""
    if not packing.unplaced:
        return {}
    space = FreeSpace(packing.frame, packing.placements)
    reason = cache(partial(_reason, space, [Rectangle.of(box) for box in space.boxes()]))
    widths = packing.widths or [None] * len(packing.sizes)
    return {burst: reason(packing.sizes[burst], widths[burst]) for burst in packing.unplaced}


def too_large(frame: Frame) -> str:
    return "larger than the frame's open space" if frame.reserved else "larger than the frame"


def _reason(space: FreeSpace, free: list[Rectangle], size: int, widest: int | None) -> str:
    frame, placed = space.frame, len(space.placements)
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
    if widest and all(size > r.height * min(r.width, widest) for r in free):
        return "no free rectangle holds it within its limit on width"
    return "a free rectangle is large enough, but the packer did not use it"
