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
        ("placed", np.int64),  # how many bursts are placed
        ("used", np.int64),  # the slots that they take, with padding
        ("room_for_overhead", np.int64),  # the slots that come before the nearest burst
        ("boxes", np.int64),  # how many rows of `FreeSpace.boxes` are in use
        ("free", np.int64),  # how many rows of `FreeSpace.free` are in use
        ("measured_beside", np.int64),  # the overhead's slots when `free` was worked out
    ]
)
NOT_MEASURED = -1


class FreeSpace(NamedTuple):
    now: Any  # a TALLY
    boxes: Ints  # the maximal free boxes, if there were no overhead
    free: Ints  # the maximal free boxes, once the overhead is cut out
    placements: Ints  # a row for each placed burst: burst, row, column, height and width


@inner
def start(space: FreeSpace, frame: Frame, open_boxes: Ints) -> None:
    """Reset `space` to an empty frame."""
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
    if now.measured_beside > 0:
        # Keep `free` up to date, since the next burst will most likely see the same overhead.
        now.free = carve(space.free, now.free, box)
    else:
        # With no overhead to cut out, it is quicker to let `measure` copy `boxes` again.
        now.measured_beside = NOT_MEASURED
    now.room_for_overhead = min(now.room_for_overhead, slots_before(frame, top, left))


@inline
def place(space: FreeSpace, burst: int, box: Box) -> None:
    """Record that a burst lies in this box. The caller must also `take` the box."""
    top, left, bottom, right = box
    placement = space.placements[space.now.placed]
    placement[BURST] = burst
    placement[ROW], placement[COLUMN] = top, left
    placement[HEIGHT], placement[WIDTH] = bottom - top, right - left
    space.now.placed += 1


@inline
def measure(space: FreeSpace, frame: Frame, entries: int) -> int:
    """Put in `space.free` the boxes that stay free if the map gains `entries` more entries.

    Return how many boxes there are, or 0 if the map cannot grow that far.
    """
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
