"""eOCSA (So-In, Jain and Al Tamimi, IFIP Wireless Days 2009).

It is built from the abstract and a summary of the steps, not from the full paper. Our choices: a
burst that no longer fits is passed over; equal sizes go by priority; and the last strip may reach
under the map, with fewer rows. Around reserved regions it fills each rectangle in turn.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from obbp_core._boxes import disjoint
from obbp_core.frame import Frame
from obbp_core.packers.map_room import beside_the_map
from obbp_core.packers.pool import Pool
from obbp_core.packing import Placement
from obbp_core.space import Box


def eocsa(sizes: Sequence[int], frame: Frame) -> list[Placement]:
    """Open a strip with the largest burst, stack the largest that fit above it, and move left."""
    return beside_the_map(sizes, frame, partial(_fill, sizes, frame))


def _fill(sizes: Sequence[int], frame: Frame, free: list[Box]) -> list[Placement]:
    pool = Pool(sizes)
    spaces = [[piece] for piece in disjoint(free)] if frame.reserved else [free]
    return [placement for space in spaces for placement in _strips(sizes, pool, space)]


def _strips(sizes: Sequence[int], pool: Pool, space: list[Box]) -> Iterator[Placement]:
    """Fill boxes that share their bottom right corner."""
    if not space:
        return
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
        strip = -(-sizes[burst] // (bottom - top))
        row = bottom
        while burst is not None:
            height = -(-sizes[burst] // strip)
            width = -(-sizes[burst] // height)
            row -= height
            yield Placement(burst, row, edge - width, height, width)
            burst = pool.take((row - top) * strip)
        edge -= strip
