"""The rectangles that a burst can take: the paper's orientation factors (§4.1b and c)."""

from functools import lru_cache
from math import isqrt
from typing import NamedTuple

from .frame import Frame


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
    widths = sorted(set(short_sides + long_sides))
    return tuple(Shape(size // width, width) for width in widths)


def shapes_in_range(size: int, frame: Frame, longest_side: int) -> tuple[Shape, ...]:
    """Return the exact shapes that fit the frame with no side too long (§4.1c, first case)."""
    short_enough = [shape for shape in exact_shapes(size) if max(shape) <= longest_side]
    return tuple(shape for shape in short_enough if frame.holds(shape.height, shape.width))


def least_padded_shapes(size: int, frame: Frame, longest_side: int) -> tuple[Shape, ...]:
    """Add a slot at a time until some shape is in range, and return those (§4.1c, second case).

    Padding a whole side's length would not help, so the search ends there, perhaps with none.
    """
    most = min(size + longest_side, longest_side**2, frame.largest_burst)
    for padded in range(size, most + 1):
        if shapes := shapes_in_range(padded, frame, longest_side):
            return shapes
    return ()
