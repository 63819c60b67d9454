"""Stage I (§4.1): admit bursts by priority, and find the shapes that each may take."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple, get_args

from ..checks import burst_sizes, choose, whole
from ..model.area import admit, set_columns_aside
from ..model.frame import Frame
from ..model.shapes import Shape, least_padded_shapes
from .direction import cells_of
from .own_rule import ShapeRule, ask_for_shapes

Factors = Literal["listing", "frame"]


class Prepacked(NamedTuple):
    """What Stage I hands on. A burst is its index in `sizes`."""

    sizes: tuple[int, ...]
    frame: Frame
    shapes: dict[int, tuple[Shape, ...]]
    """The orientation factors of each size, after adaptation."""
    admitted: list[int]
    """The leading bursts that fit by area."""
    waiting: list[int]
    """The bursts behind them. One that has no shape is in neither list."""


def prepack(
    sizes: Iterable[int],
    frame: Frame,
    factors: Factors = "listing",
    *,
    shapes: ShapeRule | None = None,
) -> Prepacked:
    """Return the admitted bursts, those that wait, and the shapes of all (§4.1a to c).

    `sizes` and `frame` are as in `pack`, and `factors` is as in `orientation_factors`. A function
    of your own can take that one's place: `shapes(size, frame)` returns (height, width) pairs.
    """
    offered = burst_sizes(sizes)
    frame = set_columns_aside(offered, frame)
    shapes_of = _source_of_shapes(frame, factors, shapes)
    by_size = {size: shapes_of(size) for size in set(offered)}  # steps (b) and (c)
    possible = [burst for burst, size in enumerate(offered) if by_size[size]]
    count = admit([offered[burst] for burst in possible], frame)  # step (a)
    return Prepacked(offered, frame, by_size, admitted=possible[:count], waiting=possible[count:])


def orientation_factors(size: int, frame: Frame, factors: Factors = "listing") -> tuple[Shape, ...]:
    """Return the shapes of a burst of `size` slots in this `frame` (§4.1b, c; Algorithm 1).

    A burst that has none is padded. With `factors="listing"`, no side may pass the frame's shorter
    side, as in line 9 of Algorithm 1. With "frame", any shape that fits is kept. A burst that is
    too large for the listing's rule is treated in that way too.
    """
    choose(factors, "value of factors", get_args(Factors))
    size = whole(size, "size")
    shorter, longer = sorted((frame.rows, frame.columns))
    if factors == "listing":
        shapes = least_padded_shapes(size, frame, shorter)
        if shapes:
            return shapes
    return least_padded_shapes(size, frame, longer)


def _source_of_shapes(
    frame: Frame, factors: Factors, own: ShapeRule | None
) -> Callable[[int], tuple[Shape, ...]]:
    """Return what gives the shapes of each size: the paper's rule, or else a user's."""
    choose(factors, "value of factors", get_args(Factors))
    if own is None:
        return _remembered_factors(frame, factors)
    if factors != "listing":
        raise ValueError("factors is an option of the paper's shapes, so give it or shapes")
    return lambda size: ask_for_shapes(own, size, frame)


@lru_cache(maxsize=64)
def _remembered_factors(frame: Frame, factors: Factors) -> Callable[[int], tuple[Shape, ...]]:
    """Return `orientation_factors` for one kind of frame. It works each size out only once."""

    @lru_cache(maxsize=4096)
    def shapes_of(size: int) -> tuple[Shape, ...]:
        return orientation_factors(size, frame, factors)

    return shapes_of


def of_matrix(prepacked: Prepacked) -> Sequence[Sequence[int]]:
    """Return the OF matrix (§4.1d): eq. (1). `matrix[h - 1][w - 1]` is M[h, w].

        M[h, w] = h · w if an admitted burst can be h×w, and otherwise 0

    Bursts of one size share a cell, so this is a view for the reader. By default Stage II counts
    them all.
    """
    frame = prepacked.frame
    matrix = [[0] * frame.columns for _ in range(frame.rows)]
    for burst in prepacked.admitted:
        shapes = prepacked.shapes[prepacked.sizes[burst]]
        for height, width in cells_of(tuple(shapes), "vertical", frame.rows):
            matrix[height - 1][width - 1] = height * width
    return matrix
