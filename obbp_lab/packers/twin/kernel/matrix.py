"""The OF matrix (§4.1d) as Stage II uses it up."""

from typing import NamedTuple

import numpy as np

from obbp_lab.packers.compiled.compiling import Ints, allocating, inline, inner
from obbp_lab.packers.twin.kernel.frame import Frame
from obbp_lab.packers.twin.kernel.options import HORIZONTAL, ONCE, REFILL, WAITING_JOIN
from obbp_lab.packers.twin.kernel.prepacking import ADMITTED, WAITING, Prepacked, padded_size


class Matrix(NamedTuple):
    """The bursts that are in no packing set yet. Those of one padded size form a queue."""

    first: Ints  # for each padded size, where its cells begin in `lengths` and `breadths`
    lengths: Ints
    breadths: Ints
    limit: int  # no set may be longer
    most_in_a_cell: int  # how many bursts of one padded size count at a time
    queued: Ints  # for each padded size, how many bursts are in its queue
    front: Ints  # for each padded size, the most urgent burst in its queue
    behind: Ints  # for each burst, the next in its queue
    cells: Ints  # by breadth and length, how many bursts count in that cell
    sums: Ints  # the slots in each column


@inline
def _count(matrix: Matrix, slots: int, change: int) -> None:
    """Add `change` to the number of bursts of one padded size, and update its cells and sums."""
    before = min(matrix.queued[slots], matrix.most_in_a_cell)
    matrix.queued[slots] += change
    in_cell = min(matrix.queued[slots], matrix.most_in_a_cell)
    if in_cell == before:
        return
    for cell in range(matrix.first[slots], matrix.first[slots + 1]):
        length, breadth = matrix.lengths[cell], matrix.breadths[cell]
        if length <= matrix.limit:
            matrix.cells[breadth, length] = in_cell
            matrix.sums[breadth] += (in_cell - before) * slots


@allocating
def new_matrix(prepacked: Prepacked, frame: Frame, limit: int, options: int) -> Matrix:
    """Return the matrix of the admitted bursts, of which there must be at least one.

    With WAITING_JOIN, it holds the waiting bursts too.
    """
    shapes = prepacked.shapes
    vertical = not options & HORIZONTAL
    largest = padded_size(prepacked, prepacked.largest_first[0])
    bursts = len(prepacked.sizes)
    broadest = min(frame.columns if vertical else frame.rows, largest)
    matrix = Matrix(
        first=shapes.first,
        lengths=shapes.heights if vertical else shapes.widths,
        breadths=shapes.widths if vertical else shapes.heights,
        limit=limit,
        most_in_a_cell=1 if options & (ONCE | REFILL) else bursts,
        queued=np.zeros(largest + 1, np.int64),
        front=np.zeros(largest + 1, np.int64),
        behind=np.empty(bursts, np.int64),
        cells=np.zeros((broadest + 1, limit + 1), np.int64),
        sums=np.zeros(broadest + 1, np.int64),
    )
    _enter(matrix, prepacked, options)
    return matrix


@inner
def _enter(matrix: Matrix, prepacked: Prepacked, options: int) -> None:
    """Put each burst at the front of its size's queue, from the least urgent to the most."""
    for burst in range(len(prepacked.sizes) - 1, -1, -1):
        status = prepacked.status[burst]
        if status == ADMITTED or (options & WAITING_JOIN and status == WAITING):
            slots = padded_size(prepacked, burst)
            matrix.behind[burst] = matrix.front[slots]
            matrix.front[slots] = burst
            replaces_another = (options & ONCE) != 0 and matrix.queued[slots] > 0
            if not replaces_another:
                _count(matrix, slots, 1)


@inner
def heaviest_column(matrix: Matrix) -> int:
    """Return the narrowest breadth whose column has the largest sum, or 0 if all are empty."""
    largest = 0  # two loops are quicker than one, since the compiler vectorises this one
    for breadth in range(len(matrix.sums)):
        largest = max(largest, matrix.sums[breadth])
    heaviest = 0
    while matrix.sums[heaviest] < largest:
        heaviest += 1
    return heaviest


@inner
def lengths_in(matrix: Matrix, breadth: int, lengths: Ints) -> int:
    """Put in `lengths` those that a column has bursts of, shortest first, and return how many."""
    longest = min(matrix.limit, (len(matrix.queued) - 1) // breadth)
    count = 0
    for length in range(1, longest + 1):
        # Write each length, and let the next overwrite it if its cell is empty. That is quicker
        # than an `if`, whose outcome the processor cannot foresee.
        lengths[count] = length
        count += matrix.cells[breadth, length] > 0
    return count


@inline
def take(matrix: Matrix, length: int, breadth: int) -> int:
    """Return the most urgent burst of this cell, having removed it from all of its cells."""
    slots = length * breadth
    burst = matrix.front[slots]
    matrix.front[slots] = matrix.behind[burst]
    _count(matrix, slots, -1)
    return int(burst)
