"""The three stages, one after the other, for many frames. This is the way in from Python."""

import numpy as np

from obbp_lab.packers.compiled.check import Grid, keeps_the_rules
from obbp_lab.packers.compiled.compiling import Ints, allocating, entry, inner
from obbp_lab.packers.twin.kernel.best_fit import fill_gaps
from obbp_lab.packers.twin.kernel.boxes import BOXES_PER_SLOT, box_at
from obbp_lab.packers.twin.kernel.frame import Frame, fits_by_area, overhead_reach
from obbp_lab.packers.twin.kernel.options import AS_THEY_COME, NO_STAGE_II, NO_STAGE_III
from obbp_lab.packers.twin.kernel.packing_sets import build_stairs
from obbp_lab.packers.twin.kernel.prepacking import Shapes, prepack
from obbp_lab.packers.twin.kernel.space import TALLY, FreeSpace, measure, start


@allocating
def _pack(
    sizes: Ints, frame: Frame, shapes: Shapes, reserved: Ints, options: int, space: FreeSpace
) -> None:
    prepacked = prepack(sizes, frame, shapes)  # Stage I
    if prepacked.admitted and not options & NO_STAGE_II:
        build_stairs(prepacked, frame, reserved, options, space)  # Stage II
    if not options & NO_STAGE_III:
        fill_gaps(prepacked, frame, space, not options & AS_THEY_COME)  # Stage III


@allocating
def _is_valid(placements: Ints, sizes: Ints, frame: Frame, grid: Grid) -> bool:
    """Check the placements themselves, and trust nothing that the stages have counted."""
    count, slots = len(placements), 0
    for at in range(count):
        slots += placements[at, 3] * placements[at, 4]
    return fits_by_area(frame, count, slots) and keeps_the_rules(
        placements, sizes, sizes[:0], overhead_reach(frame, count), grid
    )


@inner
def _free_rectangles(space: FreeSpace, frame: Frame) -> tuple[int, int]:
    """Return how many maximal free rectangles there are, and the slots of the largest."""
    count, largest = measure(space, frame, 0), 0
    for at in range(count):
        top, left, bottom, right = box_at(space.free, at)
        largest = max(largest, (bottom - top) * (right - left))
    return count, largest


@entry("OBBP for many frames, which takes about ten seconds")
def pack_frames(
    facts: Ints,
    overheads: Ints,
    reserved: Ints,
    open_boxes: Ints,
    grid: Grid,
    padded: Ints,
    first: Ints,
    heights: Ints,
    widths: Ints,
    options: int,
    spans: Ints,
    sizes: Ints,
    placements: Ints,
    results: Ints,
) -> None:
    """Pack the bursts of each (start, stop) in `spans`. The first nine arguments are `Tables`.

    A frame's placements go in the rows from its start on. Its row of `results` gets how many they
    are, whether they are valid, its free rectangles, and the slots of the largest.
    """
    frame = Frame(facts[0], facts[1], facts[2], facts[3], facts[4] > 0, facts[5] > 0, overheads)
    shapes, tally = Shapes(padded, first, heights, widths), np.empty(1, TALLY)
    most_boxes = BOXES_PER_SLOT * frame.rows * frame.columns
    boxes, free = np.empty((most_boxes, 4), np.int64), np.empty((most_boxes, 4), np.int64)
    for number in range(len(spans)):
        own, result = slice(spans[number, 0], spans[number, 1]), results[number]
        space = FreeSpace(tally[0], boxes, free, placements[own])
        start(space, frame, open_boxes)
        _pack(sizes[own], frame, shapes, reserved, options, space)
        result[2], result[3] = _free_rectangles(space, frame)
        result[0] = tally[0].placed  # read from the array, which keeps it alive until here
        result[1] = _is_valid(space.placements[: result[0]], sizes[own], frame, grid)
