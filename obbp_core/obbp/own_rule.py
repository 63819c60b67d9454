"""A rule of your own in Stage III: how it is called, and the checks on what it answers."""

from collections.abc import Callable, Sequence

from ..checks import whole
from ..model.boxes import Box, holds
from ..model.placement import InvalidPackingError, Placement, box_of
from ..model.shapes import Shape
from ..model.space import Rectangle

Place = tuple[int, int, int, int]
"""Row, column, height and width."""
Rule = Callable[[int, Sequence[Shape], Sequence[Rectangle]], Place | None]


def ask(
    rule: Rule, burst: int, size: int, shapes: Sequence[Shape], free: list[Box]
) -> tuple[Placement, list[Box]] | None:
    """Return where the rule puts a burst, if anywhere, and the free boxes that hold it there."""
    rectangles = sorted(map(Rectangle.of, free))
    place = rule(size, shapes, rectangles.copy())  # a copy, since the rule may change its list
    if place is None:
        return None
    answer = f"for burst {burst}, of {size} slots, the rule returned {place!r}"
    try:
        row, column, height, width = (whole(number, "a side", least=0) for number in place)
    except (TypeError, ValueError):
        form = "(row, column, height, width) in whole numbers from 0 up, or None"
        raise InvalidPackingError(f"{answer}. It must be {form}", [burst]) from None
    if height * width < size:
        raise InvalidPackingError(f"{answer}, which is too small for it", [burst])
    placement = Placement(burst, row, column, height, width)
    hosts = [box for box in free if holds(box, box_of(placement))]
    if not hosts:
        raise InvalidPackingError(f"{answer}, which lies in none of {rectangles}", [burst])
    return placement, hosts
