"""Names beside the points of a chart, placed so that they cover as little as they can."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from obbp_lab.plots.style import POINTS_PER_INCH

COST_OF_STICKING_OUT = 2  # a name that leaves the axes is as bad as one that covers two others


class _Sizes(NamedTuple):
    """Rough sizes, as shares of the axes."""

    letter: float
    """The width of a letter."""
    line: float
    """The height of a line of text."""
    marker: float
    """The width of a point's marker."""


class _Side(NamedTuple):
    """One place for a name: how it is aligned, its offset in points, and the box that it fills."""

    horizontal: str
    vertical: str
    offset: tuple[int, int]
    box: Bbox


def name_points(ax: Axes, names: Sequence[str], points: Sequence[tuple[float, float]]) -> None:
    """Write each name beside its point, on the side where it covers the least.

    A side is best if it covers no marker and no earlier name, and stays within the axes.
    """
    sizes = _sizes_in(ax)
    spots = [ax.transLimits.transform(point) for point in points]  # as shares of the axes
    taken = [_marker_box(x, y, sizes) for x, y in spots]
    for name, point, (x, y) in zip(names, points, spots, strict=True):
        best = min(_sides(name, x, y, sizes), key=lambda side: _clashes(side.box, taken))
        taken.append(best.box)
        ax.annotate(
            name,
            point,
            best.offset,
            textcoords="offset points",
            ha=best.horizontal,
            va=best.vertical,
        )


def _sizes_in(ax: Axes) -> _Sizes:
    extent = ax.get_window_extent()
    width = POINTS_PER_INCH * extent.width / ax.figure.dpi
    height = POINTS_PER_INCH * extent.height / ax.figure.dpi
    font_size = rcParams["font.size"]
    return _Sizes(letter=0.56 * font_size / width, line=1.15 * font_size / height, marker=7 / width)


def _marker_box(x: float, y: float, sizes: _Sizes) -> Bbox:
    _, line, marker = sizes
    return Bbox.from_bounds(x - marker / 2, y - line / 3, marker, 2 * line / 3)


def _sides(name: str, x: float, y: float, sizes: _Sizes) -> list[_Side]:
    """Return the places for a name, the best first: right, left, above, and three below."""
    letter, line, marker = sizes
    length = letter * len(name)

    def box(left: float, bottom: float) -> Bbox:
        return Bbox.from_bounds(left, bottom, length, line)

    return [
        _Side("left", "center", (7, 0), box(x + marker, y - line / 2)),
        _Side("right", "center", (-7, 0), box(x - marker - length, y - line / 2)),
        _Side("center", "bottom", (0, 5), box(x - length / 2, y + line / 2)),
        _Side("center", "top", (0, -6), box(x - length / 2, y - 1.5 * line)),
        _Side("left", "top", (-4, -6), box(x - marker / 2, y - 1.5 * line)),
        _Side("right", "top", (0, -6), box(x - length, y - 1.5 * line)),
    ]


def _clashes(box: Bbox, taken: list[Bbox]) -> int:
    """Return how many taken boxes this box overlaps, plus a cost if it leaves the axes sideways."""
    clashes = box.count_overlaps(taken)
    if box.x0 < 0 or box.x1 > 1:
        clashes += COST_OF_STICKING_OUT
    return clashes
