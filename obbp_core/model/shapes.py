"""The rectangles that a burst can take."""

from functools import lru_cache
from math import isqrt
from typing import NamedTuple

from obbp_core.model.frame import Frame


class Shape(NamedTuple):
    """A burst's height in subchannels and width in columns: the paper's orientation factor."""

    height: int
    width: int

    def __repr__(self) -> str:
        return f"{self.height}×{self.width}"


@lru_cache(maxsize=4096)
def exact_shapes(size: int) -> tuple[Shape, ...]:
    """Return every rectangle of exactly `size` slots, narrowest first (§4.1b)."""
    small = [side for side in range(1, isqrt(size) + 1) if size % side == 0]
    widths = sorted({*small, *(size // side for side in small)})
    return tuple(Shape(size // width, width) for width in widths)


def least_padded_shapes(size: int, frame: Frame, longest_side: int) -> tuple[Shape, ...]:
    """Return the smallest rectangles that hold `size` slots and fit the frame, narrowest first.

    This is the result of adding one slot at a time until some exact shape fits.
    """
    widths = range(-(-size // min(frame.rows, longest_side)), min(longest_side, size) + 1)
    shapes = [Shape(-(-size // width), width) for width in widths]
    shapes = [shape for shape in shapes if frame.holds(*shape)]
    least = min((height * width for height, width in shapes), default=0)
    return tuple(shape for shape in shapes if shape.height * shape.width == least)


@lru_cache(maxsize=32768)
def tight_shapes(size: int, rows: int, columns: int) -> tuple[Shape, ...]:
    """Return the rectangles within rows×columns that hold `size` slots and can lose no side."""
    heights = {-(-size // width) for width in range(-(-size // rows), min(columns, size) + 1)}
    return tuple(Shape(height, -(-size // height)) for height in sorted(heights, reverse=True))
