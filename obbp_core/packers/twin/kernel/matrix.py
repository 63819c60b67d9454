"""The OF matrix (§4.1d) as Stage II uses it up."""

from typing import NamedTuple

import numpy as np

from obbp_core.packers.compiled.compiling import Ints, allocating, inner
from obbp_core.packers.twin.kernel.frame import Frame
from obbp_core.packers.twin.kernel.prepacking import ADMITTED, WAITING, Prepacked, padded_size


class Matrix(NamedTuple):
    """The bursts that are in no packing set yet. Those of one padded size form a queue."""

    first: Ints  # where the cells of a padded size begin in the next two
    lengths: Ints
    breadths: Ints
    limit: int  # no set may be longer
    queued: Ints  # how many bursts, by padded size
    front: Ints  # the most urgent of them
    behind: Ints  # for each burst, the next in its queue
    sums: Ints  # the slots in each column


@inner
def _count(matrix: Matrix, slots: int, change: int) -> None:
    """Change how many bursts a padded size has, in each of its cells."""
    matrix.queued[slots] += change
    for cell in range(matrix.first[slots], matrix.first[slots + 1]):
        if matrix.lengths[cell] <= matrix.limit:
            matrix.sums[matrix.breadths[cell]] += change * slots


@allocating
def new_matrix(
    prepacked: Prepacked, frame: Frame, vertical: bool, limit: int, waiting_join: bool
) -> Matrix:
    """Enter the admitted bursts, and perhaps those that wait. There must be at least one."""
    _, first, heights, widths = prepacked.shapes
    largest, bursts = padded_size(prepacked, prepacked.largest_first[0]), len(prepacked.sizes)
    matrix = Matrix(
        first=first,
        lengths=heights if vertical else widths,
        breadths=widths if vertical else heights,
        limit=limit,
        queued=np.zeros(largest + 1, np.int64),
        front=np.zeros(largest + 1, np.int64),
        behind=np.empty(bursts, np.int64),
        sums=np.zeros((frame.columns if vertical else frame.rows) + 1, np.int64),
    )
    for burst in range(bursts - 1, -1, -1):
        status = prepacked.status[burst]
        if status == ADMITTED or (waiting_join and status == WAITING):
            slots = padded_size(prepacked, burst)
            matrix.behind[burst], matrix.front[slots] = matrix.front[slots], burst
            _count(matrix, slots, 1)
    return matrix


@inner
def heaviest_column(matrix: Matrix) -> int:
    """Return the narrowest breadth whose column has the largest sum, or 0 if all are empty."""
    heaviest = 0
    for breadth in range(len(matrix.sums)):
        if matrix.sums[breadth] > matrix.sums[heaviest]:
            heaviest = breadth
    return heaviest


@inner
def lengths_in(matrix: Matrix, breadth: int, stock: Ints) -> None:
    """Put in `stock` how many bursts of each length this column holds."""
    for length in range(matrix.limit + 1):
        slots, stock[length] = length * breadth, 0
        if slots < len(matrix.queued) and matrix.queued[slots]:
            for cell in range(matrix.first[slots], matrix.first[slots + 1]):
                if matrix.breadths[cell] == breadth:
                    stock[length] = matrix.queued[slots]


@inner
def take(matrix: Matrix, length: int, breadth: int) -> int:
    """Return the most urgent burst of this cell, having removed it from all of its cells."""
    slots = length * breadth
    burst = matrix.front[slots]
    matrix.front[slots] = matrix.behind[burst]
    _count(matrix, slots, -1)
    return int(burst)
