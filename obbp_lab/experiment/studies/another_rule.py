"""OBBP with another rule in Stage III, which notebooks 4 and 13 try."""

from collections.abc import Sequence

from obbp_core.model.frame import Frame
from obbp_core.model.space import Rectangle
from obbp_core.obbp import Shape, Trace, build_stairs, fill_gaps, prepack
from obbp_core.obbp.own_rule import Place


def any_width(size: int, shapes: Sequence[Shape], rectangles: Sequence[Rectangle]) -> Place | None:
    """Take any width, padded to a rectangle: the least padding, and then the tightest host."""
    ways = []
    for host in rectangles:
        for width in range(1, host.width + 1):
            height = -(-size // width)  # rounded up
            if height <= host.height:
                row = host.row + host.height - height  # in the host's bottom right corner
                column = host.column + host.width - width
                place = (row, column, height, width)
                ways.append((height * width, host.slots, place))
    if not ways:
        return None
    _, _, best_place = min(ways)
    return best_place


def obbp_any_width(sizes: Sequence[int], frame: Frame) -> Trace:
    """Keep Stages I and II, and let `any_width` decide in Stage III."""
    prepacked = prepack(sizes, frame)
    stairs = build_stairs(prepacked)
    return Trace(prepacked, stairs, fill_gaps(prepacked, stairs, rule=any_width))
