"""The most that any packing of whole bursts could send."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

from obbp_core.model.frame import Frame
from obbp_core.model.sums import largest_choice


def payload_bound(sizes: Sequence[int], frame: Frame) -> int:
    """Return an upper bound on the payload: the fullest subset of the sizes that fits by area."""
    possible = sorted((size for size in sizes if size <= frame.largest_burst), reverse=True)
    # Any n bursts hold no more than the n largest do, and no more than a map of n entries leaves.
    limit = 0
    for count, total in enumerate(accumulate(possible[: frame.max_bursts]), start=1):
        limit = max(limit, min(total, frame.capacity(count)))
    if limit == sum(possible):
        return limit
    copies_of_each_size = sorted(Counter(possible).items())
    return sum(largest_choice(copies_of_each_size, limit))
