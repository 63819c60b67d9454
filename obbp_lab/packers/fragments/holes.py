"""The space that whole bursts leave, as rectangles that do not overlap."""

from collections.abc import Iterable
from functools import reduce

from obbp_core.model.boxes import Box, carve, carve_columns, disjoint, overlap, slots_in
from obbp_core.model.frame import Frame
from obbp_core.model.rounding import divide_up


def free_boxes(frame: Frame, taken: Iterable[Box]) -> list[Box]:
    """Return the maximal boxes that remain. Carved from the right, few are left at any time."""
    return reduce(carve, sorted(taken, key=lambda box: (-box[3], -box[2])), frame.open_boxes)


def touch(one: Box, other: Box) -> bool:
    top, left, bottom, right = one
    return overlap((top - 1, left - 1, bottom + 1, right + 1), other)


def holes_beside_the_map(free: list[Box], frame: Frame, entries: int) -> list[Box]:
    """Return the maximal boxes `free` as holes, less the overhead for this many map entries."""
    holes = disjoint(carve_columns(free, frame.overhead_reach(entries), frame.rows))
    if frame.map_room == "area":
        return _leaving_blank(holes, frame.overhead_slots(entries))
    return holes


def _leaving_blank(holes: list[Box], slots: int) -> list[Box]:
    """Return the holes, largest first, less so many slots of the smallest."""
    while holes and slots_in(holes[-1]) <= slots:
        slots -= slots_in(holes.pop())
    if holes and slots:
        top, left, bottom, right = holes.pop()
        columns, rest = divide_up(slots, bottom - top), slots % (bottom - top)
        holes += [(top, left + columns, bottom, right)] * (left + columns < right)
        holes += [(top + rest, left + columns - 1, bottom, left + columns)] * (rest > 0)
    return holes
