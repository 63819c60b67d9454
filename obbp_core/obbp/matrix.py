"""The OF matrix (§4.1d) as Stage II uses it up."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal

from ..model.shapes import Shape
from .direction import Direction, turn
from .prepacking import Prepacked

Equal = Literal["all", "once", "refill"]


class Matrix:
    """The bursts that are in no packing set yet, by the shapes that they can take.

    It is `of_matrix`, except that a cell has a queue of equal bursts. With `equal="all"` they all
    count. With "refill" only the first does, and the next takes its place when it has gone into a
    set. With "once" only the first is entered at all.
    """

    def __init__(
        self,
        prepacked: Prepacked,
        bursts: Sequence[int],
        direction: Direction,
        limit: int,
        equal: Equal = "all",
    ) -> None:
        """Enter these bursts, most urgent first, under each shape no longer than `limit`."""
        self.limit = limit

        # Equal bursts have the same shapes. The most urgent stands last, where `pop` takes it.
        queues: dict[tuple[Shape, ...], list[int]] = defaultdict(list)
        for burst in reversed(bursts):
            shapes = prepacked.shapes[prepacked.sizes[burst]]
            queues[shapes].append(burst)
        if equal == "once":
            queues = {shapes: queue[-1:] for shapes, queue in queues.items()}

        self._most_in_a_cell = len(bursts) if equal == "all" else 1
        self._columns: dict[int, dict[int, list[int]]] = defaultdict(dict)  # [breadth][length]
        self._sums: dict[int, int] = defaultdict(int)  # the slots in each column
        self._cells: dict[int, list[tuple[int, int]]] = {}  # where each padded size stands
        for shapes, queue in queues.items():
            slots = shapes[0].slots
            self._cells[slots] = _cells(shapes, direction, limit)
            for length, breadth in self._cells[slots]:
                self._columns[breadth][length] = queue  # one queue, shared by all its cells
                self._sums[breadth] += slots * self._in_cell(queue)
        self.breadths = sorted(self._sums)

    def _in_cell(self, queue: list[int]) -> int:
        """Return how many of a queue's bursts count in the matrix."""
        return min(len(queue), self._most_in_a_cell)

    def heaviest_column(self) -> int | None:
        """Return the breadth whose column has the largest sum, or None if the matrix is empty.

            w* = argmax over w of Σ n[h, w] · M[h, w]

        Here n counts the bursts that remain in a cell. Of equal columns it takes the narrowest.
        """
        sum_of_column = self._sums.__getitem__  # much quicker than a lambda
        heaviest = max(self.breadths, key=sum_of_column, default=None)
        if heaviest is None or self._sums[heaviest] == 0:
            return None
        return heaviest

    def lengths_in(self, breadth: int) -> dict[int, int]:
        """Return how many bursts of each length this column holds."""
        column = self._columns[breadth]
        return {length: self._in_cell(queue) for length, queue in column.items() if queue}

    def take(self, length: int, breadth: int) -> int:
        """Return the most urgent burst of this cell, having removed it from all of its cells."""
        slots = length * breadth
        queue = self._columns[breadth][length]
        if len(queue) <= self._most_in_a_cell:  # otherwise the next one takes its place
            for _, column in self._cells[slots]:
                self._sums[column] -= slots
        return queue.pop()


def _cells(shapes: tuple[Shape, ...], direction: Direction, limit: int) -> list[tuple[int, int]]:
    """Return the (length, breadth) of each shape that is short enough for a set."""
    turned = [turn(height, width, direction) for height, width in shapes]
    return [(length, breadth) for length, breadth in turned if length <= limit]
