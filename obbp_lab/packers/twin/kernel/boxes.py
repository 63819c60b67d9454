"""Rectangles by their edges, and what is left of them when one is cut out."""

from obbp_core.model.boxes import Box
from obbp_lab.packers.compiled.compiling import Ints, inline, inner

# How many boxes an array must have room for. A maximal rectangle is fixed by its bottom row and one
# column in which it cannot grow upward, so a frame has no more of them than slots. During a cut,
# each of them may add up to four pieces.
BOXES_PER_SLOT = 5
TOP, LEFT, BOTTOM, RIGHT = range(4)  # the columns of an array of boxes


@inline
def box_at(boxes: Ints, at: int) -> Box:
    return boxes[at, TOP], boxes[at, LEFT], boxes[at, BOTTOM], boxes[at, RIGHT]


@inline
def append(boxes: Ints, count: int, box: Box) -> int:
    """Put a box behind `count` others, and return how many there are then."""
    boxes[count, TOP], boxes[count, LEFT], boxes[count, BOTTOM], boxes[count, RIGHT] = box
    return count + 1


@inline
def overlap(one: Box, other: Box) -> bool:
    top, left, bottom, right = one
    its_top, its_left, its_bottom, its_right = other
    return top < its_bottom and its_top < bottom and left < its_right and its_left < right


@inline
def _boxes_around(box: Box, boxes: Ints, count: int) -> int:
    """Return how many of the first `count` boxes hold all of this one.

    To count them all is quicker than to stop at the first, since the loop then has no branches.
    """
    top, left, bottom, right = box
    around = 0
    for at in range(count):
        its_top, its_left, its_bottom, its_right = box_at(boxes, at)
        sticks_out = max(its_top - top, its_left - left, bottom - its_bottom, right - its_right)
        around += sticks_out <= 0
    return around


@inline
def _keep_maximal(boxes: Ints, maximal: int, count: int) -> int:
    """Drop those of `count` boxes that lie inside another, and return how many remain.

    The first `maximal` of them are known to stay.
    """
    while maximal < count:
        if _boxes_around(box_at(boxes, maximal), boxes, count) == 1:  # only the box itself
            maximal += 1
        else:
            count -= 1
            append(boxes, maximal, box_at(boxes, count))  # the last box takes its place
    return count


@inner
def carve(boxes: Ints, count: int, taken: Box) -> int:
    """Cut `taken` out of the first `count` boxes, and return how many maximal ones remain."""
    cut_top, cut_left, cut_bottom, cut_right = taken
    maximal = 0
    end = count  # the new pieces are kept after the boxes, from `count` up to `end`
    for at in range(count):
        box = box_at(boxes, at)
        top, left, bottom, right = box
        if not overlap(box, taken):
            maximal = append(boxes, maximal, box)
            continue
        if top < cut_top:
            end = append(boxes, end, (top, left, cut_top, right))
        if left < cut_left:
            end = append(boxes, end, (top, left, bottom, cut_left))
        if bottom > cut_bottom:
            end = append(boxes, end, (cut_bottom, left, bottom, right))
        if right > cut_right:
            end = append(boxes, end, (top, cut_right, bottom, right))
    boxes_and_pieces = maximal
    for at in range(count, end):
        boxes_and_pieces = append(boxes, boxes_and_pieces, box_at(boxes, at))
    return _keep_maximal(boxes, maximal, boxes_and_pieces)


@inner
def carve_columns(boxes: Ints, count: int, slots: int, rows: int) -> int:
    """Cut out `slots` from the top left, down each column in turn."""
    columns, rest = slots // rows, slots % rows
    if columns:
        count = carve(boxes, count, (0, 0, rows, columns))
    if rest:
        count = carve(boxes, count, (0, columns, rest, columns + 1))
    return count
