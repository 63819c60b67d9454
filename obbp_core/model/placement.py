"""A burst is sent as one rectangle of the frame (§3). To pack is to choose its shape and place."""

from collections.abc import Sequence
from typing import NamedTuple

from .boxes import Box


class Placement(NamedTuple):
    """One burst's rectangle. `burst` is its index in the sizes; (0, 0) is the top left."""

    burst: int
    row: int
    column: int
    height: int
    width: int


class InvalidPackingError(ValueError):
    """Placements that break a rule. `bursts` holds the indices of those at fault."""

    def __init__(self, message: str, bursts: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.bursts = tuple(bursts)


def box_of(placement: Placement) -> Box:
    """Return a placement's top, left, bottom and right."""
    _, row, column, height, width = placement
    return row, column, row + height, column + width
