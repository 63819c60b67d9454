"""The bursts that are still to place, for packers that take the largest first."""

from array import array
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence


class Pool:
    def __init__(self, sizes: Sequence[int], bursts: Sequence[int]) -> None:
        """`bursts` come most urgent first. They are kept in arrays, which take 8 bytes a burst."""
        self._by_size: dict[int, array[int]] = defaultdict(lambda: array("q"))
        for burst in reversed(bursts):
            self._by_size[sizes[burst]].append(burst)
        self._sizes = sorted(self._by_size)

    def take(self, slots: int) -> int | None:
        """Remove and return the largest burst of at most `slots`. The most urgent wins a tie."""
        position = bisect_right(self._sizes, slots) - 1
        if position < 0:
            return None
        equals = self._by_size[self._sizes[position]]
        if len(equals) == 1:
            del self._sizes[position]
        return equals.pop()
