"""Vertical and horizontal packing (§4.1d) are one method, with the axes swapped.

A vertical set is a stack of bursts of one width; a horizontal set is a row of bursts of one
height. To serve both, Stage II calls the shared side the breadth, and the other the length. Its
docstrings, like the paper, speak of the vertical case.
"""

from functools import lru_cache
from typing import Literal

from ..model.shapes import Shape

Direction = Literal["vertical", "horizontal"]


def turn(first: int, second: int, direction: Direction) -> tuple[int, int]:
    """Convert (height, width) to (length, breadth), or back. It serves for (row, column) too."""
    return (first, second) if direction == "vertical" else (second, first)


@lru_cache(maxsize=4096)
def cells_of(
    shapes: tuple[Shape, ...], direction: Direction, limit: int
) -> tuple[tuple[int, int], ...]:
    """Return a burst's cells in the OF matrix: the (length, breadth) of each shape within `limit`.

    Of two shapes with one breadth, only the shorter counts.
    """
    shortest: dict[int, int] = {}
    for height, width in shapes:
        length, breadth = turn(height, width, direction)
        if length <= shortest.get(breadth, limit):
            shortest[breadth] = length
    return tuple((length, breadth) for breadth, length in shortest.items())
