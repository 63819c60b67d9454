"""The shapes that a packer other than OBBP may give a burst, to suit the gap at hand."""

from bisect import bisect_left, bisect_right
from functools import lru_cache
from math import isqrt

from obbp_core.model.rounding import divide_up
from obbp_core.model.shapes import Shape


def tight_shapes(size: int, rows: int, columns: int) -> tuple[Shape, ...]:
    """Return the rectangles within rows×columns that hold `size` slots tightly.

    A shape is tight if it would be too small with one row fewer, and with one column fewer.
    """
    if size > rows * columns:
        return ()
    widths, shapes = _every_tight_shape(size)
    first = bisect_left(widths, divide_up(size, rows))  # a narrower shape would be too tall
    stop = bisect_right(widths, columns)
    return shapes[first:stop]


@lru_cache(maxsize=4096)
def _every_tight_shape(size: int) -> tuple[list[int], tuple[Shape, ...]]:
    """Return the widths of all of a size's tight shapes in ascending order, and the shapes."""
    # The shorter side of a tight shape is at most √size, rounded up.
    short_sides = range(1, isqrt(size) + 2)
    sides = {*short_sides, *(divide_up(size, side) for side in short_sides)}
    widths = sorted({divide_up(size, height) for height in sides})
    return widths, tuple(Shape(divide_up(size, width), width) for width in widths)
