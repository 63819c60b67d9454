"""OBBP with a rule of your own in Stage III. docs/your_own.md takes it to a figure and a gate."""

from obbp_core.obbp import Trace, build_stairs, fill_gaps, prepack


def any_width(size, shapes, rectangles):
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


def packer(sizes, frame):
    prepacked = prepack(sizes, frame)
    stairs = build_stairs(prepacked)
    return Trace(prepacked, stairs, fill_gaps(prepacked, stairs, rule=any_width))
