"""Stage III (§4.3): fit the remaining bursts, one by one, into the free rectangles."""

from collections.abc import Sequence
from typing import NamedTuple

from obbp_core.model.area import could_follow
from obbp_core.model.packing import Placement
from obbp_core.model.shapes import Shape
from obbp_core.model.space import Box, FreeSpace, Rectangle
from obbp_core.obbp.packing_sets import Stairs
from obbp_core.obbp.prepacking import Prepacked


class Move(NamedTuple):
    """One burst's turn. If no rectangle holds it, `host` and `placement` are None."""

    burst: int
    free: list[Box]
    host: Rectangle | None
    placement: Placement | None

    @property
    def rectangles(self) -> list[Rectangle]:
        """The maximal free rectangles that the burst could choose from."""
        return sorted(map(Rectangle.of, self.free))


def _best_fit(burst: int, shapes: Sequence[Shape], free: list[Box]) -> Move:
    """Put the burst in the bottom right of the smallest rectangle that holds it: eq. (3)."""
    area = shapes[0].height * shapes[0].width
    best = None
    for top, left, bottom, right in free:
        rows, columns = bottom - top, right - left
        if rows * columns < area:
            continue
        for height, width in shapes:
            if height <= rows and width <= columns:
                # The most regular shape leaves the largest rectangle above it or beside it.
                # Other ties go to the right, to the bottom, and to the narrower shape.
                left_over = max((rows - height) * columns, rows * (columns - width))
                rank = (rows * columns, -left_over, -right, -bottom, width, height, top, left)
                if best is None or rank < best:
                    best = rank
    if best is None:
        return Move(burst, free, None, None)
    *_, width, height, top, left = best
    right, bottom = -best[2], -best[3]
    placement = Placement(burst, bottom - height, right - width, height, width)
    return Move(burst, free, Rectangle.of((top, left, bottom, right)), placement)


def fit_in_turn(
    prepacked: Prepacked, space: FreeSpace, admitted: Sequence[int], waiting: Sequence[int]
) -> list[Move]:
    """Try the bursts in the order given, keeping room for the admitted ones' map entries.

    With `map_room="kept"`, room is also kept for as many bursts as could still follow.
    """
    frame, bursts = space.frame, [*admitted, *waiting]
    sizes = [prepacked.sizes[burst] for burst in bursts]
    keeps_room = frame.map_room == "kept" and bool(waiting)
    moves = []
    known_for = None  # the free space changes only with a placement, or with the entries kept
    for turn, burst in enumerate(bursts):
        shapes = prepacked.shapes[sizes[turn]]
        area = shapes[0].height * shapes[0].width
        entries = max(len(admitted) - turn, 1)
        if keeps_room:
            placed, used = len(space.placements) + 1, space.used + area
            entries = max(entries, 1 + could_follow(sizes[turn + 1 :], frame, placed, used))
        if known_for != entries:
            free, spare, known_for = space.boxes(entries), space.spare(entries), entries
        move = _best_fit(burst, shapes, free) if area <= spare else Move(burst, free, None, None)
        moves.append(move)
        if move.placement:
            space.place(move.placement)
            known_for = None
    return moves


def fill_gaps(prepacked: Prepacked, stairs: Stairs) -> list[Move]:
    """Return the moves of Stage III: the admitted bursts, then the waiting, each largest first."""
    space = FreeSpace(prepacked.frame, stairs.placements, stairs.steps)
    done = {placement.burst for placement in space.placements}

    def largest_first(bursts: list[int]) -> list[int]:
        remaining = [burst for burst in bursts if burst not in done]
        return sorted(remaining, key=prepacked.sizes.__getitem__, reverse=True)

    admitted, waiting = largest_first(prepacked.admitted), largest_first(prepacked.waiting)
    return fit_in_turn(prepacked, space, admitted, waiting)
