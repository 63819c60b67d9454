"""A frame that is being filled, and its free rectangles."""

from typing import Any, NamedTuple

import numpy as np

from obbp_core.model.boxes import Box
from obbp_lab.packers.compiled.compiling import Ints, inline, inner
from obbp_lab.packers.compiled.placements import BURST, COLUMN, HEIGHT, ROW, WIDTH
from obbp_lab.packers.twin.kernel.boxes import append, box_at, carve, carve_columns
from obbp_lab.packers.twin.kernel.frame import Frame, overhead_reach, slots_before

TALLY = np.dtype(
    [
        ("placed", np.int64),  # bursts
        ("used", np.int64),  # slots, with padding
        ("room_for_overhead", np.int64),  # the slots that come before the nearest burst
        ("boxes", np.int64),  # how many of `boxes` are in use
        ("free", np.int64),  # and how many of `free`
        ("measured_beside", np.int64),  # the overhead that `free` was measured beside
    ]
)
NOT_MEASURED = -1


class FreeSpace(NamedTuple):
    now: Any  # a TALLY
    boxes: Ints  # the maximal free boxes, if there were no overhead
    free: Ints  # those that the overhead leaves
    placements: Ints  # a row for each: burst, row, column, height and width


@inner
def start(space: FreeSpace, frame: Frame, open_boxes: Ints) -> None:
    """Make it an empty frame."""
    now = space.now
    now.placed = now.used = now.boxes = 0
    now.measured_beside = NOT_MEASURED
    now.room_for_overhead = frame.rows * frame.columns
    for at in range(len(open_boxes)):
        now.boxes = append(space.boxes, now.boxes, box_at(open_boxes, at))


@inline
def take(space: FreeSpace, frame: Frame, box: Box) -> None:
    """Use up a box: one burst's, or a whole step of the stairs."""
    top, left, bottom, right = box
    now = space.now
    now.used += (bottom - top) * (right - left)
    now.boxes = carve(space.boxes, now.boxes, box)
    if now.measured_beside > 0:  # the next turn mostly has the same overhead
        now.free = carve(space.free, now.free, box)
    else:  # with no overhead, a fresh copy is quicker
        now.measured_beside = NOT_MEASURED
    now.room_for_overhead = min(now.room_for_overhead, slots_before(frame, top, left))


@inline
def place(space: FreeSpace, burst: int, box: Box) -> None:
    """Note that a burst lies in this box, which is taken."""
    top, left, bottom, right = box
    placement = space.placements[space.now.placed]
    placement[BURST] = burst
    placement[ROW], placement[COLUMN] = top, left
    placement[HEIGHT], placement[WIDTH] = bottom - top, right - left
    space.now.placed += 1


@inline
def measure(space: FreeSpace, frame: Frame, entries: int) -> int:
    """Put in `free` the boxes that a map with `entries` more leaves, and return how many."""
    now = space.now
    overhead = overhead_reach(frame, now.placed + entries)
    if now.placed + entries > frame.max_bursts or overhead > now.room_for_overhead:
        return 0
    if overhead != now.measured_beside:
        for at in range(now.boxes):
            append(space.free, at, box_at(space.boxes, at))
        now.free = carve_columns(space.free, now.boxes, overhead, frame.rows)
        now.measured_beside = overhead
    return int(now.free)
