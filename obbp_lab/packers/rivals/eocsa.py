"""eOCSA (So-In, Jain and Al Tamimi, IFIP Wireless Days 2009).

It is built from the abstract and a summary of the steps, not from the full paper. Our choices: a
burst that no longer fits is passed over; equal sizes go by priority; and the last strip may reach
under the map, with fewer rows. Around reserved regions, and behind the admitted bursts, it fills
each rectangle in turn.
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
    one_corner = not frame.reserved and len({box[2:] for box in free}) == 1
    spaces = [free] if one_corner else [[piece] for piece in disjoint(free)]
    return [placement for space in spaces for placement in _strips(sizes, pool, space)]


def _strips(sizes: Sequence[int], pool: Pool, space: list[Box]) -> Iterator[Placement]:
    """Fill boxes that share their bottom right corner."""
    _, _, bottom, edge = space[0]
    areas = sorted((top, left) for top, left, _, _ in space)  # the tallest first
    while True:
        room = [(bottom - top) * (edge - left) for top, left in areas]
        burst = pool.take(max(room))
        if burst is None:
            return
        top = next(
            top for (top, _), slots in zip(areas, room, strict=True) if slots >= sizes[burst]
        )
        strip = divide_up(sizes[burst], bottom - top)
        row = bottom
        while burst is not None:
            height = divide_up(sizes[burst], strip)
            width = divide_up(sizes[burst], height)
            row -= height
            yield Placement(burst, row, edge - width, height, width)
            burst = pool.take((row - top) * strip)
        edge -= strip
