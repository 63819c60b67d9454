"""What no packing can pass, so that a search which reaches it may stop."""

import numpy as np

from obbp_lab.packers.compiled.compiling import allocating, inner
from obbp_lab.packers.strips.kernel.state import Ints, Search, capacity

MOST_WORDS, MOST_STEPS = 256, 20_000


@allocating
def fullest(sizes: Ints, limit: int) -> int:
    """Return the greatest sum of some of the sizes within `limit`; if that is slow, `limit`.

    Bit n of the words says whether some sum is n.
    """
    words = limit // 64 + 1
    if words > MOST_WORDS or words * len(sizes) > MOST_STEPS:
        return limit
    bits = np.zeros(words, np.uint64)
    bits[0] = 1
    for size in sizes:
        whole, part = size // 64, np.uint64(size % 64)
        for word in range(words - 1, whole - 1, -1):
            bits[word] |= bits[word - whole] << part
            if part and word > whole:
                bits[word] |= bits[word - whole - 1] >> (np.uint64(64) - part)
        if bits[limit // 64] >> np.uint64(limit % 64) & np.uint64(1):
            break
    while not bits[limit // 64] >> np.uint64(limit % 64) & np.uint64(1):
        limit -= 1
    return limit


@inner
def prefix_by_area(s: Search, padded: bool) -> int:
    """Return how many leading bursts fit by area, perhaps each with the least padding it needs."""
    total = 0
    for burst in range(len(s.placed)):
        kind = s.kinds[s.kind_of[burst]]
        total += kind.padded if padded else kind.slots
        if total > capacity(s, burst + 1):
            return burst
    return len(s.placed)


@allocating
def most_behind(s: Search, sizes: Ints, prefix: int) -> int:
    """Return the most payload of a packing that serves the prefix, and misses the next burst."""
    payload, room = 0, capacity(s, prefix)
    for burst in range(prefix):
        payload, room = payload + sizes[burst], room - s.kinds[s.kind_of[burst]].padded
    return payload + fullest(sizes[prefix + 1 :], room)


@allocating
def most_of_all(s: Search) -> tuple[int, int]:
    """Return the most payload by area, and the slots of the most bursts that a map could list."""
    bound = largest = 0
    for count in range(len(s.placed)):  # no n bursts hold more than the largest n
        largest += s.kinds[s.kind_of[s.by_size[count]]].slots
        bound = max(bound, min(largest, capacity(s, count + 1)))
    return bound, largest
