"""The three stages, one after the other, for many frames. This is the way in from Python."""

import numpy as np

from obbp_lab.packers.compiled.check import Grid, keeps_the_rules
from obbp_lab.packers.compiled.compiling import Ints, allocating, entry, inner
from obbp_lab.packers.compiled.placements import HEIGHT, WIDTH
from obbp_lab.packers.twin.kernel.best_fit import fill_gaps
from obbp_lab.packers.twin.kernel.boxes import BOXES_PER_SLOT, box_at
from obbp_lab.packers.twin.kernel.frame import Frame, fits_by_area, overhead_reach
from obbp_lab.packers.twin.kernel.options import AS_THEY_COME, NO_STAGE_II, NO_STAGE_III
from obbp_lab.packers.twin.kernel.packing_sets import build_stairs
from obbp_lab.packers.twin.kernel.prepacking import Shapes, prepack
from obbp_lab.packers.twin.kernel.space import TALLY, FreeSpace, measure, start

RESULT_FIELDS = 4
PLACED, VALID, RECTANGLES, LARGEST_RECTANGLE = range(RESULT_FIELDS)  # the columns of `results`


@allocating
def _pack(
    sizes: Ints, frame: Frame, shapes: Shapes, reserved: Ints, options: int, space: FreeSpace
) -> None:
    prepacked = prepack(sizes, frame, shapes)  # Stage I
    if prepacked.admitted and not options & NO_STAGE_II:
        build_stairs(prepacked, frame, reserved, options, space)  # Stage II
    if not options & NO_STAGE_III:
        by_size = not options & AS_THEY_COME
        fill_gaps(prepacked, frame, space, by_size)  # Stage III


@allocating
def _is_valid(placements: Ints, sizes: Ints, frame: Frame, grid: Grid) -> bool:
    """Check the placements themselves, and trust nothing that the stages have counted."""
    count = len(placements)
    slots = 0
    for at in range(count):
        slots += placements[at, HEIGHT] * placements[at, WIDTH]
    if not fits_by_area(frame, count, slots):
        return False
    no_widths = sizes[:0]
    return keeps_the_rules(placements, sizes, no_widths, overhead_reach(frame, count), grid)


@inner
def _free_rectangles(space: FreeSpace, frame: Frame) -> tuple[int, int]:
    """Return how many maximal free rectangles there are, and the slots of the largest."""
    count = measure(space, frame, 0)  # with no further entries in the map
    largest = 0
    for at in range(count):
        top, left, bottom, right = box_at(space.free, at)
        largest = max(largest, (bottom - top) * (right - left))
    return count, largest


# The text completes the notice "Compiling …", which the user sees if the code is not yet cached.
@entry(what_and_how_long="OBBP for many frames, which takes about ten seconds")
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
    """Pack one frame with `sizes[start:stop]`, for each (start, stop) in `spans`.

    The first nine arguments are the fields of `Tables`, and `options` holds the flags.

    The frames' placements are written to `placements`, end to end. Each frame's row of `results`
    gets the number of its placements, whether they are valid, the number of maximal free
    rectangles, and the slots of the largest of those.
    """
    frame = Frame(
        rows=facts[0],
        columns=facts[1],
        open_slots=facts[2],
        max_bursts=facts[3],
        map_in_grid=facts[4] > 0,
        map_is_kept=facts[5] > 0,
        overheads=overheads,
    )
    shapes = Shapes(padded, first, heights, widths)
    tallies = np.empty(1, TALLY)
    most_boxes = BOXES_PER_SLOT * frame.rows * frame.columns
    boxes = np.empty((most_boxes, 4), np.int64)
    free = np.empty((most_boxes, 4), np.int64)
    written = 0
    for number in range(len(spans)):
        this_frame = slice(spans[number, 0], spans[number, 1])
        space = FreeSpace(tallies[0], boxes, free, placements[written:])
        start(space, frame, open_boxes)
        _pack(sizes[this_frame], frame, shapes, reserved, options, space)

        result = results[number]
        result[RECTANGLES], result[LARGEST_RECTANGLE] = _free_rectangles(space, frame)
        # Read from `tallies` and not from `space.now`, or numba could free the array too early.
        placed = tallies[0].placed
        result[PLACED] = placed
        result[VALID] = _is_valid(space.placements[:placed], sizes[this_frame], frame, grid)
        written += placed
