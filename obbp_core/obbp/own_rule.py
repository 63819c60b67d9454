"""A function of your own in any stage: how it is called, and the checks on what it answers.

Stage I    shapes(size, frame)               →  [(height, width), …]
Stage II   rule(columns, limit)              →  (breadth, lengths), or None
Stage III  rule(size, shapes, rectangles)    →  (row, column, height, width), or None
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from reprlib import repr as in_short
from typing import Any

from ..checks import whole
from ..model.boxes import Box, holds
from ..model.frame import Frame
from ..model.placement import InvalidPackingError, Placement, box_of
from ..model.shapes import Shape
from ..model.space import Rectangle

ShapeRule = Callable[[int, Frame], Iterable[Sequence[int]]]

Columns = dict[int, list[int]]
"""For each breadth, the length of every burst that can have it, the longest first."""
SetRule = Callable[[Columns, int], tuple[int, Iterable[int]] | None]

Place = tuple[int, int, int, int]
"""Row, column, height and width."""
Rule = Callable[[int, Sequence[Shape], Sequence[Rectangle]], Place | None]

MOST_SHAPES = 1_000_000  # of one burst. A generator that gives more is taken to have no end.


def ask_for_shapes(rule: ShapeRule, size: int, frame: Frame) -> tuple[Shape, ...]:
    """Return those of the rule's shapes that the frame can hold, narrowest first."""
    if size > frame.largest_burst:
        return ()
    answer = rule(size, frame)
    asked = f"for a burst of {size} slots, the function for shapes"
    if not isinstance(answer, Iterable):
        raise InvalidPackingError(f"{asked} returned {answer!r}, and not a list of shapes")
    offered = list(islice(answer, MOST_SHAPES + 1))
    if len(offered) > MOST_SHAPES:
        raise InvalidPackingError(f"{asked} gave more than {MOST_SHAPES:,}")

    shapes = set()
    for item in offered:
        try:
            shape = Shape(*[whole(side, "a side") for side in item])
        except (TypeError, ValueError):
            form = "(height, width) in whole numbers from 1 up"
            raise InvalidPackingError(f"{asked} gave {item!r}. A shape is {form}") from None
        if shape.slots < size:
            raise InvalidPackingError(f"{asked} gave {shape}, which is too small for it")
        if frame.holds(shape.height, shape.width):
            shapes.add(shape)
    return tuple(sorted(shapes, key=lambda shape: (shape.width, shape.height)))


def ask_for_a_set(rule: SetRule, columns: Columns, limit: int) -> tuple[int, list[int]] | None:
    """Return the breadth and the lengths of the rule's next set, if it wants one."""
    # A copy, since the rule may change the lists
    copy = {breadth: lengths.copy() for breadth, lengths in columns.items()}
    answer = rule(copy, limit)
    if answer is None:
        return None
    try:
        breadth, lengths = _as_a_set(answer, limit)
    except (TypeError, ValueError):
        form = "(breadth, lengths) in whole numbers from 1 up, or None"
        raise InvalidPackingError(
            f"the rule for sets returned {in_short(answer)}. It must be {form}"
        ) from None

    chosen = f"the rule for sets chose the lengths {lengths} at the breadth {breadth}"
    if not lengths:
        raise InvalidPackingError(f"{chosen}, which is an empty set. To stop, return None")
    if sum(lengths) > limit:
        raise InvalidPackingError(f"{chosen}, which is too long: the limit is {limit}")
    column = columns.get(breadth, [])
    are_in_the_column = Counter(lengths) <= Counter(column)
    if not are_in_the_column:
        raise InvalidPackingError(f"{chosen}, but they are not all in that column, {column}")
    return breadth, lengths


def _as_a_set(answer: Any, limit: int) -> tuple[int, list[int]]:
    """Return an answer in plain ints, with the longest length first."""
    breadth, lengths = answer
    enough = islice(lengths, limit + 1)  # a set with more members is too long in any case
    return whole(breadth, "a side"), sorted((whole(n, "a side") for n in enough), reverse=True)


def ask_for_a_place(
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
