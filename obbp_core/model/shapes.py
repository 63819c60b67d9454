"""The rectangles that a burst can take: the paper's orientation factors (§4.1b and c)."""

from bisect import bisect_left, bisect_right
from functools import lru_cache
from math import isqrt
from typing import NamedTuple

from obbp_core.model.frame import Frame
from obbp_core.model.rounding import divide_up


class Shape(NamedTuple):
    """A burst's height in subchannels and width in columns: the paper's orientation factor."""

    height: int
    width: int

    @property
    def slots(self) -> int:
        """Its area, padding included."""
        return self.height * self.width

    def __repr__(self) -> str:
        return f"{self.height}×{self.width}"


@lru_cache(maxsize=4096)
def exact_shapes(size: int) -> tuple[Shape, ...]:
    """Return every rectangle of exactly `size` slots, narrowest first (§4.1b).

    OF(c) = {h×w : h · w = c}
    """
    short_sides = [side for side in range(1, isqrt(size) + 1) if size % side == 0]
    long_sides = [size // side for side in short_sides]
    return tuple(Shape(size // width, width) for width in sorted({*short_sides, *long_sides}))


def shapes_in_range(size: int, frame: Frame, longest_side: int) -> tuple[Shape, ...]:
    """Return the exact shapes that fit the frame with no side too long (§4.1c, first case)."""
    return tuple(
        shape for shape in exact_shapes(size) if max(shape) <= longest_side and frame.holds(*shape)
    )


def least_padded_shapes(size: int, frame: Frame, longest_side: int) -> tuple[Shape, ...]:
    """Add a slot at a time until some shape is in range, and return those (§4.1c, second case).

    Padding a whole side's length would not help, so the search ends there, perhaps with none.
    """
    most = min(size + longest_side, longest_side**2, frame.largest_burst)
    for padded in range(size, most + 1):
        if shapes := shapes_in_range(padded, frame, longest_side):
            return shapes
    return ()


def tight_shapes(size: int, rows: int, columns: int) -> tuple[Shape, ...]:
    """Return the rectangles within rows×columns that hold `size` slots and can lose no side.

    OBBP has no use for these. They are for packers that shape a burst to the gap at hand.
    """
    if size > rows * columns:
        return ()
    widths, shapes = _every_tight_shape(size)
    return shapes[bisect_left(widths, divide_up(size, rows)) : bisect_right(widths, columns)]


@lru_cache(maxsize=4096)
def _every_tight_shape(size: int) -> tuple[list[int], tuple[Shape, ...]]:
    """Return their widths in ascending order, and the shapes themselves."""
    short_sides = range(1, isqrt(size) + 2)
    sides = {*short_sides, *(divide_up(size, side) for side in short_sides)}
    widths = sorted({divide_up(size, height) for height in sides})
    return widths, tuple(Shape(divide_up(size, width), width) for width in widths)
