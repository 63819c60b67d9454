"""eOCSA (So-In, Jain and Al Tamimi, IFIP Wireless Days 2009).

It is built from the abstract and a summary of the steps, not from the full paper. Our choices: a
burst that no longer fits is passed over; equal sizes go by priority; and the last strip may reach
under the map, with fewer rows. Where reserved regions or bursts that are already placed break up
the free space, it is cut into rectangles, which are filled one by one.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from obbp_core.model.boxes import disjoint
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Placement
from obbp_core.model.rounding import divide_up
from obbp_core.model.space import Box
from obbp_lab.packers.rivals.map_room import in_turns
from obbp_lab.packers.rivals.remaining import Pool


def eocsa(sizes: Sequence[int], frame: Frame, *, admit: bool = False) -> list[Placement]:
    """Open a strip with the largest burst, stack the largest that fit above it, and move left."""
    return in_turns(sizes, frame, partial(_fill, sizes, frame), admit)


def _fill(
    sizes: Sequence[int], frame: Frame, bursts: Sequence[int], free: list[Box]
) -> list[Placement]:
    pool = Pool(sizes, bursts)
    corners = {(bottom, right) for _, _, bottom, right in free}
    if len(corners) == 1 and not frame.reserved:
        return list(_strips(sizes, pool, free))
    placements: list[Placement] = []
    for box in disjoint(free):
        placements += _strips(sizes, pool, [box])
    return placements


def _strips(sizes: Sequence[int], pool: Pool, space: list[Box]) -> Iterator[Placement]:
    """Fill boxes that share their bottom right corner, a strip at a time from the right."""
    _, _, bottom, edge = space[0]
    tallest_first = sorted(space)
    while True:
        rooms = [(bottom - top) * (edge - left) for top, left, _, _ in tallest_first]
        burst = pool.take(max(rooms))
        if burst is None:
            return
        # The strip is as tall as the tallest box that still has room for its first burst.
        host = next(index for index, room in enumerate(rooms) if room >= sizes[burst])
        top, _, _, _ = tallest_first[host]
        strip_width = divide_up(sizes[burst], bottom - top)
        row = bottom
        while burst is not None:
            height = divide_up(sizes[burst], strip_width)
            width = divide_up(sizes[burst], height)
            row -= height
            yield Placement(burst, row, edge - width, height, width)
            burst = pool.take((row - top) * strip_width)
        edge -= strip_width
