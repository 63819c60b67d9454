"""The space that whole bursts leave, as rectangles that do not overlap."""

from collections.abc import Iterable

from obbp_core.model.boxes import Box, carve, carve_columns, disjoint, overlap, slots_in
from obbp_core.model.frame import Frame
from obbp_core.model.rounding import divide_up


def free_boxes(frame: Frame, taken: Iterable[Box]) -> list[Box]:
    """Return the maximal free boxes that remain around the `taken` ones.

    We carve from the right, because that keeps the list of free boxes short along the way.
    """
    free = frame.open_boxes
    for box in sorted(taken, key=_from_the_bottom_right):
        free = carve(free, box)
    return free


def _from_the_bottom_right(box: Box) -> tuple[int, int]:
    _, _, bottom, right = box
    return -right, -bottom


def share_a_column(one: Box, other: Box) -> bool:
    _, left, _, right = one
    _, its_left, _, its_right = other
    return left < its_right and its_left < right


def touch(one: Box, other: Box) -> bool:
    """Return whether two boxes overlap or meet, if only at a corner."""
    top, left, bottom, right = one
    return overlap((top - 1, left - 1, bottom + 1, right + 1), other)


def holes_beside_the_map(free: list[Box], frame: Frame, entries: int) -> list[Box]:
    """Cut the `free` boxes into holes, leaving out the overhead for this many map entries."""
    holes = disjoint(carve_columns(free, frame.overhead_reach(entries), frame.rows))
    if frame.map_room == "area":
        return _leaving_blank(holes, frame.overhead_slots(entries))
    return holes


def _leaving_blank(holes: list[Box], slots: int) -> list[Box]:
    """Return the holes with `slots` slots taken from the smallest. They must come largest first."""
    while holes and slots_in(holes[-1]) <= slots:
        slots -= slots_in(holes.pop())
    if holes and slots:
        top, left, bottom, right = holes.pop()
        # The blank slots run down its columns from the left, and may end part way down one.
        edge = left + divide_up(slots, bottom - top)
        blank_in_last_column = slots % (bottom - top)
        if edge < right:
            holes.append((top, edge, bottom, right))
        if blank_in_last_column:
            holes.append((top + blank_in_last_column, edge - 1, bottom, edge))
    return holes
