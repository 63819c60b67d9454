"""Rectangles by their edges, and what is left of them when one is cut out."""

from typing import NamedTuple

Box = tuple[int, int, int, int]
"""Top, left, bottom and right. The last two lie just outside. Plain tuples are quickest to make."""


class Rectangle(NamedTuple):
    """A free rectangle of the frame."""

    row: int
    column: int
    height: int
    width: int

    @classmethod
    def of(cls, box: Box) -> "Rectangle":
        """Return the rectangle with this top, left, bottom and right."""
        top, left, bottom, right = as_box(box)
        return cls(top, left, bottom - top, right - left)

    @property
    def box(self) -> Box:
        """Its top, left, bottom and right, which is the form that `carve` takes."""
        return self.row, self.column, self.row + self.height, self.column + self.width

    @property
    def slots(self) -> int:
        """Its area."""
        return self.height * self.width


def as_box(box: Box) -> Box:
    """Return a box as it is, and a `Rectangle`, which has a height and a width, as a box."""
    return box.box if isinstance(box, Rectangle) else box


def slots_in(box: Box) -> int:
    """Return a box's area."""
    top, left, bottom, right = box
    return (bottom - top) * (right - left)


def overlap(one: Box, other: Box) -> bool:
    """Return whether two boxes share a slot."""
    top, left, bottom, right = one
    its_top, its_left, its_bottom, its_right = other
    return top < its_bottom and its_top < bottom and left < its_right and its_left < right


def holds(outer: Box, inner: Box) -> bool:
    """Return whether `inner` lies wholly within `outer`."""
    return _inside_any(inner, [outer])


def carve(boxes: list[Box], taken: Box) -> list[Box]:
    """Return the maximal free rectangles that remain once `taken` is used (§4.3d, Figure 5).

    A box that it cuts gives way to up to four: all that lies above it, to its left, below it and
    to its right. These overlap. One that lies inside another is not maximal, and is dropped.
    """
    boxes = list(boxes)
    if type(taken) is Rectangle or Rectangle in map(type, boxes):
        raise TypeError("carve takes (top, left, bottom, right). Give each Rectangle's .box")
    cut_top, cut_left, cut_bottom, cut_right = taken
    maximal: list[Box] = []
    pieces: list[Box] = []
    for box in boxes:
        top, left, bottom, right = box
        if top >= cut_bottom or bottom <= cut_top or left >= cut_right or right <= cut_left:
            maximal.append(box)  # it is not cut
            continue
        if top < cut_top:
            pieces.append((top, left, cut_top, right))
        if left < cut_left:
            pieces.append((top, left, bottom, cut_left))
        if bottom > cut_bottom:
            pieces.append((cut_bottom, left, bottom, right))
        if right > cut_right:
            pieces.append((top, cut_right, bottom, right))
    while pieces:
        piece = pieces.pop()
        if not _inside_any(piece, pieces + maximal):
            maximal.append(piece)
    return maximal


def _inside_any(box: Box, others: list[Box]) -> bool:
    top, left, bottom, right = box
    for its_top, its_left, its_bottom, its_right in others:
        if its_top <= top and its_left <= left and bottom <= its_bottom and right <= its_right:
            return True
    return False


def carve_columns(boxes: list[Box], slots: int, rows: int) -> list[Box]:
    """Return what remains once `slots` are used from the top left, down each column in turn."""
    full_columns, rest = divmod(slots, rows)
    if full_columns:
        boxes = carve(boxes, (0, 0, rows, full_columns))
    if rest:
        boxes = carve(boxes, (0, full_columns, rest, full_columns + 1))
    return boxes


def disjoint(boxes: list[Box], first: Box | None = None) -> list[Box]:
    """Return the same slots in pieces that do not overlap: `first`, then the largest each time."""
    pieces = []
    if boxes and first:
        pieces.append(first)
        boxes = carve(boxes, first)
    while boxes:
        largest = max(sorted(boxes), key=slots_in)  # sorted, so that a tie goes to the top left
        pieces.append(largest)
        boxes = carve(boxes, largest)
    return pieces
