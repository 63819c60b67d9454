"""The core packing engine of the Greedy Scheduling Algorithm (Zubow et al., 2010).

It is built from the abstract and the summary in §1 of the OBBP paper, not from the full paper, and
leaves out GSA's interference mitigation. Our choices: a station's preference of shape is a limit on
its burst's width; free space is kept as maximal rectangles; a burst may pad to any shape, and goes
in a bottom right corner; and the best place is the one that wastes least, as `ranked_places` counts
it.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import inf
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

Waste = tuple[int, int, int]
Place = tuple[int, int, int, int, int, int]
"""Waste, the host's area, the bottom and right edges negated, width, height. Least is best."""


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
            bursts = sorted(bursts, key=sizes.__getitem__, reverse=True)
        return place_greedily(sizes, bursts, free, widths)

    return in_turns(sizes, frame, fill, admit, widths)


def _wastes(size: int, rows: int, columns: int, widest: int | None) -> Sequence[Waste]:
    """Return the waste, width and height of each shape that a host has room for.

    Waste is the burst's padding, and the smaller sliver above or beside it.
    """
    wastes = []
    for height, width in tight_shapes(size, rows, min(columns, widest or columns)):
        above, beside = (rows - height) * width, (columns - width) * height
        sliver = above if above < beside else beside
        wastes.append((PADDING_COST * (height * width - size) + sliver, width, height))
    return wastes


def ranked_places(size: int, free: list[Box]) -> list[Place]:
    """Return all of a burst's places."""
    return [
        (waste, (bottom - top) * (right - left), -bottom, -right, width, height)
        for top, left, bottom, right in free
        for waste, width, height in _wastes(size, bottom - top, right - left, None)
    ]


@lru_cache(maxsize=2**17)
def _least_waste(size: int, rows: int, columns: int, widest: int | None) -> Waste | None:
    return min(_wastes(size, rows, columns, widest), default=None)


def _best_place(size: int, free: list[Box], widest: int | None) -> Place | None:
    """Return the least of `ranked_places` within a limit on width, without listing them all."""
    best = None
    for top, left, bottom, right in free:
        rows, columns = bottom - top, right - left
        if rows * columns >= size and (least := _least_waste(size, rows, columns, widest)):
            waste, width, height = least
            if not best or waste <= best[0]:
                place = waste, rows * columns, -bottom, -right, width, height
                best = place if not best or place < best else best
    return best


def placed_at(burst: int, place: Place) -> Placement:
    _, _, bottom, right, width, height = place
    return Placement(burst, -bottom - height, -right - width, height, width)


def place_greedily(
    sizes: Sequence[int], bursts: Iterable[int], free: list[Box], widths: Widths | None = None
) -> list[Placement]:
    placements = []
    too_large: dict[int | None, float] = {}  # free space only shrinks, so what failed stays failed
    for burst in bursts:
        widest = widths[burst] if widths else None
        if sizes[burst] < too_large.get(widest, inf):
            if place := _best_place(sizes[burst], free, widest):
                placements.append(placed_at(burst, place))
                free = carve(free, box_of(placements[-1]))
            else:
                too_large[widest] = sizes[burst]
    return placements
