"""Stage III (§4.3): fit the remaining bursts, one by one, into the free rectangles."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..model.area import could_follow
from ..model.boxes import Box, as_box
from ..model.placement import Placement
from ..model.shapes import Shape
from ..model.space import FreeSpace, Rectangle
from .own_rule import Place, Rule, ask_for_a_place
from .packing_sets import Stairs
from .prepacking import Prepacked


class Fit(NamedTuple):
    """A free rectangle, and a shape of the burst that it holds."""

    host: Box
    shape: Shape


class Move(NamedTuple):
    """One burst's turn. If no rectangle holds it, `host` and `placement` are None."""

    burst: int
    free: list[Box]
    """The same as `rectangles`, as (top, left, bottom, right)."""
    host: Rectangle | None
    """The rectangle that it chose."""
    placement: Placement | None

    @property
    def rectangles(self) -> list[Rectangle]:
        """The maximal free rectangles that the burst could choose from."""
        return sorted(map(Rectangle.of, self.free))


def papers_rule(
    size: int, shapes: Sequence[Shape], rectangles: Sequence[Rectangle]
) -> Place | None:
    """Return the paper's place for a burst, in the form that `fill_gaps` asks of a `rule`.

    It picks one of the `shapes` and the tightest of the `rectangles`, and has no use for `size`.
    """
    fits = tightest_fits([Shape(*shape) for shape in shapes], rectangles)
    if not fits:
        return None
    neatest = max(fits, key=neatness)
    _, row, column, height, width = in_the_corner(burst=0, fit=neatest)  # any burst will do
    return row, column, height, width


def fill_gaps(prepacked: Prepacked, stairs: Stairs, rule: Rule = papers_rule) -> list[Move]:
    """Return the moves of Stage III: first the admitted bursts, then those that wait (§4.3).

    `prepacked` and `stairs` are the results of Stages I and II. A `rule` of your own is called as
    `rule(size, shapes, rectangles)`, and returns (row, column, height, width) or None.
    """
    space = FreeSpace(prepacked.frame, stairs.placements, outline=stairs.steps)
    placed = {placement.burst for placement in stairs.placements}
    admitted = largest_first(prepacked.admitted, placed, prepacked.sizes)
    waiting = largest_first(prepacked.waiting, placed, prepacked.sizes)
    return fit_in_turn(prepacked, space, admitted, waiting, rule)


def largest_first(bursts: Iterable[int], placed: set[int], sizes: Sequence[int]) -> list[int]:
    """Return the bursts that remain, in descending order of size (§4.3a)."""
    remaining = [burst for burst in bursts if burst not in placed]
    return sorted(remaining, key=lambda burst: sizes[burst], reverse=True)


def tightest_fits(shapes: Sequence[Shape], free: Iterable[Box]) -> list[Fit]:
    """Return the ways to put a burst in a rectangle with the least to spare (§4.3b): eq. (3).

        j* = argmin (r[j] − c), over the rectangles j that hold one of its shapes

    The burst has c slots, and rectangle j has r[j]. So the tightest rectangle is the smallest.
    """
    fits_by_area: dict[int, list[Fit]] = {}
    for host in free:
        # This is `as_box`, written out because a call for each rectangle would be slow.
        top, left, bottom, right = host.box if type(host) is Rectangle else host
        rows, columns = bottom - top, right - left
        for shape in shapes:
            if shape.height <= rows and shape.width <= columns:
                fits_by_area.setdefault(rows * columns, []).append(Fit(host, shape))
    if not fits_by_area:
        return []
    smallest = min(fits_by_area)
    return fits_by_area[smallest]


def neatness(fit: Fit) -> tuple[int, ...]:
    """Return how regular a fit leaves the free space (§4.3c). More is better.

        left over = max((H − h) · W, H · (W − w))

    That is the larger rectangle left above or beside a burst of h×w, in a host of H×W. Ties go to
    the right, to the bottom, to the narrower shape, to the taller host, and to the shorter shape.
    """
    top, left, bottom, right = as_box(fit.host)
    height, width = fit.shape
    rows, columns = bottom - top, right - left
    left_over = max((rows - height) * columns, rows * (columns - width))
    return left_over, right, bottom, -width, rows, -height


def in_the_corner(burst: int, fit: Fit) -> Placement:
    """Return the burst's placement in the bottom right corner of its host (§4.3c)."""
    _, _, bottom, right = as_box(fit.host)
    height, width = fit.shape
    return Placement(burst, bottom - height, right - width, height, width)


def fit_in_turn(
    prepacked: Prepacked,
    space: FreeSpace,
    admitted: Sequence[int],
    waiting: Sequence[int],
    rule: Rule = papers_rule,
) -> list[Move]:
    """Give each burst its turn in this order, and measure the free space afresh (§4.3d)."""
    moves = []
    for turn, burst in enumerate([*admitted, *waiting]):
        size = prepacked.sizes[burst]
        entries = entries_to_allow(prepacked, space, admitted, waiting, turn)
        free = space.boxes(entries)
        shapes = prepacked.shapes[size]
        if space.frame.map_room == "area":  # some blank slots are then the overhead's
            shapes = shapes_within(shapes, space.spare(entries)) or shapes
        if rule is papers_rule:
            move = _by_the_paper(burst, shapes, free)
        else:
            move = _by_another_rule(rule, burst, size, shapes, free)

        if placement := move.placement:
            if placement.height * placement.width <= space.spare(entries):
                space.place(placement)
            else:  # the overhead needs the slots
                move = Move(burst, free, None, None)
        moves.append(move)
    return moves


def shapes_within(shapes: Sequence[Shape], slots: int) -> tuple[Shape, ...]:
    """Return the shapes that take no more than this many slots."""
    return tuple(shape for shape in shapes if shape.slots <= slots)


def _by_the_paper(burst: int, shapes: Sequence[Shape], free: list[Box]) -> Move:
    """Return the move that `papers_rule` makes, without the time that it takes to check a rule."""
    fits = tightest_fits(shapes, free)
    if not fits:
        return Move(burst, free, None, None)
    fit = max(fits, key=neatness)
    return Move(burst, free, Rectangle.of(fit.host), in_the_corner(burst, fit))


def _by_another_rule(
    rule: Rule, burst: int, size: int, shapes: Sequence[Shape], free: list[Box]
) -> Move:
    """Return the move that a user's rule makes."""
    answer = ask_for_a_place(rule, burst, size, shapes, free)
    if answer is None:
        return Move(burst, free, None, None)
    placement, hosts = answer
    # A rule names no host. Of those that hold the placement, record the one the paper would pick.
    shape = Shape(placement.height, placement.width)
    fit = max(tightest_fits([shape], hosts), key=neatness)
    return Move(burst, free, Rectangle.of(fit.host), placement)


def entries_to_allow(
    prepacked: Prepacked,
    space: FreeSpace,
    admitted: Sequence[int],
    waiting: Sequence[int],
    turn: int,
) -> int:
    """Return how many more entries the map must have room for, at this turn.

    That is this burst's, and those of the admitted bursts behind it. With `map_room="kept"`, it
    is also those of as many bursts as could still follow.
    """
    entries = max(len(admitted) - turn, 1)
    if not waiting or space.frame.map_room != "kept":
        return entries
    order = [*admitted, *waiting]
    size = prepacked.sizes[order[turn]]
    later_sizes = [prepacked.sizes[burst] for burst in order[turn + 1 :]]

    # Suppose that this burst is placed with its least padding. Count those that could follow it.
    placed = len(space.placements) + 1
    used = space.used + min(shape.slots for shape in prepacked.shapes[size])
    followers = could_follow(later_sizes, space.frame, placed, used)
    return max(entries, 1 + followers)
