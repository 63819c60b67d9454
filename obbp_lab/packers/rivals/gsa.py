"""The core packing engine of the Greedy Scheduling Algorithm (Zubow et al., 2010).

It is built from the abstract and the summary in §1 of the OBBP paper, not from the full paper, and
leaves out GSA's interference mitigation. Our choices: a station's preference of shape is a limit on
its burst's width; free space is kept as maximal rectangles; a burst may pad to any shape, and goes
in a bottom right corner; and the best place is the one that wastes least, as `ranked_places` counts
it.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import get_args

from obbp_core.checks import Widths, burst_widths, choose
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Placement
from obbp_core.model.space import Box, box_of, carve
from obbp_core.obbp.conventional import Order
from obbp_lab.packers.rivals.map_room import in_turns
from obbp_lab.packers.shapes import tight_shapes

# A slot of padding is lost for good. One in a sliver may yet be used, so it counts for less.
PADDING_COST = 4

# These two are plain tuples, which are quicker to make than named ones. The best sorts first.
Waste = tuple[int, int, int]
"""A shape's waste, its width and its height."""
Place = tuple[int, int, int, int, int, int]
"""Waste, the host's area, its bottom and right edges negated, and the burst's width and height."""


def gsa(
    sizes: Sequence[int],
    frame: Frame,
    *,
    order: Order = "priority",
    admit: bool = False,
    widths: Widths | None = None,
) -> list[Placement]:
    """Give each burst in turn its best place and shape: as they come, or largest first."""
    choose(order, "value of order", get_args(Order))
    widths = burst_widths(widths, len(sizes))

    def fill(bursts: Sequence[int], free: list[Box]) -> list[Placement]:
        if order == "size":
            bursts = sorted(bursts, key=lambda burst: sizes[burst], reverse=True)
        return place_greedily(sizes, bursts, free, widths)

    return in_turns(sizes, frame, fill, admit, widths)


def _wastes(size: int, rows: int, columns: int, widest: int | None) -> Sequence[Waste]:
    """Return the waste, width and height of each shape that a host has room for.

    A host is a free rectangle. Waste is PADDING_COST for each slot of padding, plus the smaller of
    the two slivers that the shape leaves above and beside it.
    """
    usable_columns = min(columns, widest) if widest else columns
    wastes = []
    for height, width in tight_shapes(size, rows, usable_columns):
        padding = height * width - size
        above = (rows - height) * width
        beside = (columns - width) * height
        sliver = above if above < beside else beside  # quicker than `min`
        wastes.append((PADDING_COST * padding + sliver, width, height))
    return wastes


def ranked_places(size: int, free: list[Box]) -> list[Place]:
    """Return all of a burst's places. They are not sorted, but would sort with the best first."""
    places = []
    for top, left, bottom, right in free:
        rows, columns = bottom - top, right - left
        for waste, width, height in _wastes(size, rows, columns, widest=None):
            places.append((waste, rows * columns, -bottom, -right, width, height))
    return places


@lru_cache(maxsize=2**17)
def _least_waste(size: int, rows: int, columns: int, widest: int | None) -> Waste | None:
    return min(_wastes(size, rows, columns, widest), default=None)


def _best_place(size: int, free: list[Box], widest: int | None) -> Place | None:
    """Return the least of `ranked_places` within a limit on width, without listing them all."""
    best: Place | None = None
    best_waste = 0
    for top, left, bottom, right in free:
        rows, columns = bottom - top, right - left
        if rows * columns < size:
            continue
        shape = _least_waste(size, rows, columns, widest)
        if shape is None:
            continue
        waste, width, height = shape
        if best is None or waste <= best_waste:  # saves building a tuple that cannot win
            place = waste, rows * columns, -bottom, -right, width, height
            if best is None or place < best:
                best = place
                best_waste = waste
    return best


def placed_at(burst: int, place: Place) -> Placement:
    _, _, minus_bottom, minus_right, width, height = place
    bottom, right = -minus_bottom, -minus_right
    return Placement(burst, bottom - height, right - width, height, width)


def place_greedily(
    sizes: Sequence[int], bursts: Iterable[int], free: list[Box], widths: Widths | None = None
) -> list[Placement]:
    """Give each burst in turn its best place, and pass over one that has none."""
    placements = []
    # The least size that has failed, for each limit on width. Free space only shrinks, so no
    # burst of that size or more need be tried.
    too_large: dict[int | None, int] = {}
    for burst in bursts:
        size = sizes[burst]
        widest = widths[burst] if widths else None
        if widest in too_large and size >= too_large[widest]:
            continue
        place = _best_place(size, free, widest)
        if place is None:
            too_large[widest] = size
        else:
            placement = placed_at(burst, place)
            placements.append(placement)
            free = carve(free, box_of(placement))
    return placements
