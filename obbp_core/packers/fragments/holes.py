"""The space that whole bursts leave, as rectangles that do not overlap."""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise

from obbp_core.model.boxes import Box, carve_columns, disjoint, overlap, slots_in
from obbp_core.model.frame import Frame
from obbp_core.model.rounding import divide_up


def free_boxes(frame: Frame, taken: Iterable[Box]) -> list[Box]:
    """Return the maximal boxes that are neither reserved nor taken.

    `carve` gives the same boxes, but the search needs them many times a frame, and this is quicker.
    """
    columns = [(1 << frame.rows) - 1] * frame.columns  # each has a bit for each free row
    for top, left, bottom, right in chain(frame.reserved_boxes, taken):
        rows = (1 << bottom) - (1 << top)
        for column in range(left, right):
            columns[column] &= ~rows
    boxes = []
    for left, (before, rows) in enumerate(pairwise([0, *columns])):
        right = left + 1
        while rows & ~before:  # or else every box from here could grow to the left
            after = columns[right] if right < frame.columns else 0
            for run in _runs(rows) if rows & ~after else ():
                if run & ~before and run & ~after:
                    bottom = run.bit_length()
                    boxes.append((bottom - run.bit_count(), left, bottom, right))
            rows, right = rows & after, right + 1
    return boxes


def _runs(rows: int) -> Iterator[int]:
    """Yield each unbroken run of set bits."""
    while rows:
        rest = rows & (rows + (rows & -rows))  # adding the lowest bit carries through its run
        yield rows ^ rest
        rows = rest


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
