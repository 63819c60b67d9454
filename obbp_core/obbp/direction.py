"""Vertical and horizontal packing (§4.1d) are one method, with the axes swapped.

A vertical set is a stack of bursts of one width; a horizontal set is a row of bursts of one
height. To serve both, Stage II calls the shared side the breadth, and the other the length. Its
docstrings, like the paper, speak of the vertical case.
"""

from typing import Literal

Direction = Literal["vertical", "horizontal"]


def turn(first: int, second: int, direction: Direction) -> tuple[int, int]:
    """Convert (height, width) to (length, breadth), or back. It serves for (row, column) too."""
    return (first, second) if direction == "vertical" else (second, first)
