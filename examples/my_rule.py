"""OBBP with a rule of your own in Stage III. docs/your_own.md takes it to a figure and a gate."""

from obbp_core.obbp import Trace, build_stairs, fill_gaps, prepack


def any_width(size, shapes, rectangles):
    """Take any width, padded to a rectangle: the least padding, and then the tightest host."""
    ways = []
    for host in rectangles:
        for width in range(1, host.width + 1):
            height = -(-size // width)  # rounded up
            if height <= host.height:
                corner = host.row + host.height - height, host.column + host.width - width
                ways.append((height * width, host.slots, (*corner, height, width)))
    return min(ways)[-1] if ways else None


def packer(sizes, frame):
    prepacked = prepack(sizes, frame)
    stairs = build_stairs(prepacked)
    return Trace(prepacked, stairs, fill_gaps(prepacked, stairs, rule=any_width))
