"""The bursts that are still to place, for packers that take the largest first."""

from bisect import bisect_right
from collections.abc import Sequence


class Pool:
    def __init__(self, sizes: Sequence[int], bursts: Sequence[int]) -> None:
        self._bursts = sorted(bursts, key=lambda burst: (sizes[burst], -burst))
        self._sizes = [sizes[burst] for burst in self._bursts]

    def take(self, slots: int) -> int | None:
        """Remove and return the largest burst of at most `slots`; of equals, the most urgent."""
        position = bisect_right(self._sizes, slots) - 1
        if position < 0:
            return None
        del self._sizes[position]
        return self._bursts.pop(position)
