"""The rules of a packing, in compiled code. It shares no logic with any kernel."""

import numpy as np
from numpy.typing import NDArray

from obbp_core.model.frame import Frame
from obbp_lab.packers.compiled.compiling import Ints, allocating, inner
from obbp_lab.packers.compiled.placements import BURST, COLUMN, HEIGHT, ROW, WIDTH

Grid = NDArray[np.bool_]


def reserved_grid(frame: Frame) -> Grid:
    """Return which slots are reserved, with a row for each column of the frame."""
    reserved = np.zeros((frame.columns, frame.rows), bool)
    for row, column, height, width in frame.reserved:
        reserved[column : column + width, row : row + height] = True
    return reserved


@inner
def _count(grid: Grid) -> int:
    """Return how many slots are taken."""
    count = np.int32(0)  # 32 bits are enough, and quicker to add
    for slot in grid.flat:
        count = np.int32(count + slot)
    return int(count)


@inner
def _paint(grid: Grid, row: int, column: int, height: int, width: int) -> None:
    for each_column in range(column, column + width):
        grid[each_column, row : row + height] = True


@allocating
def keeps_the_rules(
    placements: Ints, sizes: Ints, widths: Ints, reach: int, reserved: Grid
) -> bool:
    """Return whether each burst is placed at most once, whole, within its width and on free slots.

    `reserved` comes from `reserved_grid`. `reach` is the number of slots that the overhead takes,
    going down each column from the top left. `widths` is empty if no burst has a limit.
    """
    columns, rows = reserved.shape
    taken = reserved.copy()
    taken.reshape(-1)[:reach] = True
    painted = _count(reserved) + reach
    seen = np.zeros(len(sizes), np.bool_)
    for at in range(len(placements)):
        burst = placements[at, BURST]
        row, column = placements[at, ROW], placements[at, COLUMN]
        height, width = placements[at, HEIGHT], placements[at, WIDTH]
        if not (
            0 <= burst < len(sizes)
            and 0 <= row < row + height <= rows
            and 0 <= column < column + width <= columns
            and column * rows + row >= reach
            and height * width >= sizes[burst]
            and (len(widths) == 0 or width <= widths[burst])
            and not seen[burst]
        ):
            return False
        seen[burst] = True
        _paint(taken, row, column, height, width)
        painted += height * width
    # If two things overlap, some slot was painted twice, and fewer slots are taken than were
    # painted.
    return _count(taken) == painted
