"""The OF matrix (§4.1d) as Stage II uses it up."""

from collections import defaultdict
from collections.abc import Sequence

from obbp_core.model.shapes import Shape
from obbp_core.obbp.direction import Direction, turn
from obbp_core.obbp.prepacking import Prepacked


class Matrix:
    """The bursts that are in no packing set yet, by the shapes that they can take.

    It is `of_matrix`, except that a cell holds a queue of bursts, so that equal bursts all count.
    """

    def __init__(
        self, prepacked: Prepacked, bursts: Sequence[int], direction: Direction, limit: int
    ) -> None:
        """Enter these bursts, most urgent first, under each shape no longer than `limit`."""
        queues: dict[tuple[Shape, ...], list[int]] = defaultdict(list)
        for burst in reversed(bursts):
            queues[prepacked.shapes[prepacked.sizes[burst]]].append(burst)

        self._columns: dict[int, dict[int, list[int]]] = defaultdict(dict)  # [breadth][length]
        self._sums: dict[int, int] = defaultdict(int)  # the slots in each column
        self._cells: dict[int, list[tuple[int, int]]] = {}  # where each padded size stands
        for shapes, queue in queues.items():
            slots = shapes[0].slots
            self._cells[slots] = _cells(shapes, direction, limit)
            for length, breadth in self._cells[slots]:
                self._columns[breadth][length] = queue  # one queue, shared by all its cells
                self._sums[breadth] += slots * len(queue)
        self._breadths = sorted(self._sums)

    def heaviest_column(self) -> int | None:
        """Return the breadth whose column has the largest sum, or None if the matrix is empty.

            w* = argmax over w of Σ n[h, w] · M[h, w]

        Here n counts the bursts that remain in a cell. Of equal columns it takes the narrowest.
        """
        breadth = max(self._breadths, key=self._sums.__getitem__, default=None)
        return breadth if breadth and self._sums[breadth] else None

    def lengths_in(self, breadth: int) -> dict[int, int]:
        """Return how many bursts of each length this column holds."""
        return {length: len(queue) for length, queue in self._columns[breadth].items() if queue}

    def take(self, length: int, breadth: int) -> int:
        """Return the most urgent burst of this cell, having removed it from all of its cells."""
        slots = length * breadth
        for _, column in self._cells[slots]:
            self._sums[column] -= slots
        return self._columns[breadth][length].pop()


def _cells(shapes: tuple[Shape, ...], direction: Direction, limit: int) -> list[tuple[int, int]]:
    """Return the (length, breadth) of each shape that is short enough for a set."""
    turned = [turn(height, width, direction) for height, width in shapes]
    return [(length, breadth) for length, breadth in turned if length <= limit]
