"""Rectangles as plain tuples, and what is left of them when one is cut out."""

# top, left, bottom, right; the last two are exclusive. Plain tuples are the quickest to make.
Box = tuple[int, int, int, int]


def slots_in(box: Box) -> int:
    top, left, bottom, right = box
    return (bottom - top) * (right - left)


def overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def carve(boxes: list[Box], taken: Box) -> list[Box]:
    """Return the maximal boxes that remain of `boxes` once `taken` is used."""
    top, left, bottom, right = taken
    kept: list[Box] = []
    pieces: list[Box] = []
    for box in boxes:
        t, l, b, r = box  # noqa: E741
        if t >= bottom or b <= top or l >= right or r <= left:
            kept.append(box)
            continue
        if t < top:
            pieces.append((t, l, top, r))
        if l < left:
            pieces.append((t, l, b, left))
        if b > bottom:
            pieces.append((bottom, l, b, r))
        if r > right:
            pieces.append((t, right, b, r))
    while pieces:
        t, l, b, r = piece = pieces.pop()  # noqa: E741
        for other in pieces + kept:
            if other[0] <= t and other[1] <= l and other[2] >= b and other[3] >= r:
                break
        else:
            kept.append(piece)
    return kept


def carve_columns(boxes: list[Box], slots: int, rows: int) -> list[Box]:
    """Return what remains once `slots` are used from the top left, down each column in turn."""
    columns, rest = divmod(slots, rows)
    boxes = carve(boxes, (0, 0, rows, columns)) if columns else boxes
    return carve(boxes, (0, columns, rest, columns + 1)) if rest else boxes


def disjoint(boxes: list[Box], first: Box | None = None) -> list[Box]:
    """Return the same slots in pieces that do not overlap: `first`, then the largest each time."""
    pieces = []
    while boxes:
        pieces.append(first or max(sorted(boxes), key=slots_in))
        boxes, first = carve(boxes, pieces[-1]), None
    return pieces
