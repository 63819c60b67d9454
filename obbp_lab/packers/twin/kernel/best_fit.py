"""Stage III (§4.3): fit the remaining bursts, one by one, into the free rectangles."""

import numpy as np

from obbp_core.model.boxes import Box
from obbp_lab.packers.compiled.compiling import Ints, allocating, inline, inner
from obbp_lab.packers.twin.kernel.boxes import box_at
from obbp_lab.packers.twin.kernel.frame import Frame, fits_by_area
from obbp_lab.packers.twin.kernel.options import MAX_SIDE
from obbp_lab.packers.twin.kernel.prepacking import (
    ADMITTED,
    WAITING,
    Prepacked,
    Shapes,
    could_follow,
    padded_size,
)
from obbp_lab.packers.twin.kernel.space import FreeSpace, measure, place, take

NO_FIT = (0, 0, 0, 0)


@inline
def neatness(host: Box, height: int, width: int) -> int:
    """Return how regular a fit leaves the free space (§4.3c). More is better.

    The plain `neatness` returns a tuple of five numbers. Here they are the digits of one number in
    a large base, which compares in the same way.
    """
    top, left, bottom, right = host
    rows, columns = bottom - top, right - left
    left_over = max((rows - height) * columns, rows * (columns - width))
    base = MAX_SIDE + 1
    number = left_over
    number = number * base + right
    number = number * base + bottom
    number = number * base + (MAX_SIDE - width)
    number = number * base + rows
    return int(number)


@inline
def _best_fit(shapes: Shapes, slots: int, free: Ints, hosts: int) -> Box:
    """Return the box for a burst of `slots` slots, or NO_FIT if it fits nowhere.

    The candidates are the first `hosts` boxes of `free`. The tightest fit wins, by eq. (3), and
    ties go to the neatest (§4.3c).
    """
    best = NO_FIT
    least_spare = MAX_SIDE**2
    neatest = -1
    for at in range(hosts):
        host = box_at(free, at)
        top, left, bottom, right = host
        spare = (bottom - top) * (right - left) - slots
        if not 0 <= spare <= least_spare:
            continue
        for shape in range(shapes.first[slots], shapes.first[slots + 1]):
            height, width = shapes.heights[shape], shapes.widths[shape]
            if height <= bottom - top and width <= right - left:
                neat = neatness(host, height, width)
                if spare < least_spare or neat > neatest:
                    best = bottom - height, right - width, bottom, right  # bottom right corner
                    least_spare = spare
                    neatest = neat
    return best


@inner
def fit_in_turn(
    prepacked: Prepacked, frame: Frame, space: FreeSpace, turns: Ints, admitted: int
) -> None:
    """Try to place each burst of `turns`, in that order.

    The first `admitted` of them are admitted bursts, and the rest are waiting bursts.
    """
    now = space.now
    for turn, burst in enumerate(turns):
        prepacked.done[burst] = True
        slots = padded_size(prepacked, burst)
        # The map needs an entry for this burst, and one for each admitted burst that is still to
        # come.
        entries = max(admitted - turn, 1)
        if not fits_by_area(frame, now.placed + entries, now.used + slots):
            continue  # most bursts of a long queue stop here, which saves the count below
        if frame.map_is_kept and admitted < len(turns):
            more = could_follow(prepacked, frame, now.placed + 1, now.used + slots)
            entries = max(entries, 1 + more)
        if fits_by_area(frame, now.placed + entries, now.used + slots):
            hosts = measure(space, frame, entries)
            box = _best_fit(prepacked.shapes, slots, space.free, hosts)
            if box != NO_FIT:
                take(space, frame, box)
                place(space, burst, box)


@inner
def _line_up(prepacked: Prepacked, status: int, by_size: bool, turns: Ints, count: int) -> int:
    """Append the remaining bursts of one status to the `count` in `turns`. Return the new count."""
    bursts = len(prepacked.largest_first) if by_size else len(prepacked.sizes)
    for at in range(bursts):
        burst = prepacked.largest_first[at] if by_size else at
        if prepacked.status[burst] == status and not prepacked.done[burst]:
            turns[count] = burst
            count += 1
    return count


@allocating
def fill_gaps(prepacked: Prepacked, frame: Frame, space: FreeSpace, by_size: bool) -> None:
    """Run Stage III: first on the admitted bursts, and then on those that wait.

    Each group goes largest first if `by_size`, and otherwise in priority order.
    """
    turns = np.empty(len(prepacked.sizes), np.int64)
    admitted = _line_up(prepacked, ADMITTED, by_size, turns, 0)
    all_turns = _line_up(prepacked, WAITING, by_size, turns, admitted)
    fit_in_turn(prepacked, frame, space, turns[:all_turns], admitted)
