"""The OF matrix (§4.1d) as Stage II uses it up."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal

from .direction import Direction, cells_of
from .prepacking import Prepacked

Equal = Literal["all", "once", "refill"]


class Matrix:
    """The bursts that are in no packing set yet, by the shapes that they can take.

    It has a column for each breadth, and in it a cell for each length. A cell lists the bursts
    that can take that shape, the most urgent first. With `equal="all"` they all count. With
    "refill" only the first does, until it has gone into a set. With "once" only the first is
    entered at all.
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
        self._most_that_count = len(bursts) if equal == "all" else 1  # in one cell
        self._columns: dict[int, dict[int, list[int]]] = defaultdict(dict)
        self._sums: dict[int, int] = defaultdict(int)  # the slots in each column
        self._cells_of: dict[int, Sequence[tuple[int, int]]] = {}  # by burst

        for burst in bursts:
            shapes = prepacked.shapes[prepacked.sizes[burst]]
            self._cells_of[burst] = cells_of(tuple(shapes), direction, limit)
            for length, breadth in self._cells_of[burst]:
                cell = self._columns[breadth].setdefault(length, [])
                if len(cell) < self._most_that_count:
                    self._sums[breadth] += length * breadth
                    cell.append(burst)
                elif equal == "refill":
                    cell.append(burst)
        self.breadths = sorted(self._columns)

    def heaviest_column(self) -> int | None:
        """Return the breadth whose column has the largest sum, or None if the matrix is empty.

            w* = argmax over w of Σ n[h, w] · M[h, w]

        Here M[h, w] is a cell's slots, h · w, and n[h, w] counts the bursts that remain in it. Of
        equal columns it takes the narrowest.
        """
        sum_of_column = self._sums.__getitem__  # much quicker than a lambda
        heaviest = max(self.breadths, key=sum_of_column, default=None)
        if heaviest is None or self._sums[heaviest] == 0:
            return None
        return heaviest

    def lengths_in(self, breadth: int) -> dict[int, int]:
        """Return how many bursts of each length this column holds."""
        most = self._most_that_count
        column = self._columns[breadth]
        return {length: min(len(cell), most) for length, cell in column.items() if cell}

    def take(self, length: int, breadth: int) -> int:
        """Return the most urgent burst of this cell, having removed it from all of its cells."""
        burst = self._columns[breadth][length][0]
        for its_length, its_breadth in self._cells_of[burst]:
            cell = self._columns[its_breadth][its_length]
            if burst in cell:
                cell.remove(burst)
                if len(cell) < self._most_that_count:  # otherwise the next one takes its place
                    self._sums[its_breadth] -= its_length * its_breadth
        return burst
