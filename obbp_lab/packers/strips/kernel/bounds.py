"""What no packing can pass, so that a search which reaches it may stop."""

import numpy as np

from obbp_lab.packers.compiled.compiling import allocating, inner
from obbp_lab.packers.strips.kernel.state import Ints, Search, capacity

# Beyond these, the subset sum would take longer than it saves.
MOST_WORDS = 256
MOST_STEPS = 20_000


@allocating
def fullest(sizes: Ints, limit: int) -> int:
    """Return the greatest sum of some of the sizes within `limit`; if that is slow, `limit`.

    The words are one long row of bits, of which bit n says whether some sum is n.
    """
    words = limit // 64 + 1
    if words > MOST_WORDS or words * len(sizes) > MOST_STEPS:
        return limit
    bits = np.zeros(words, np.uint64)
    bits[0] = 1
    one = np.uint64(1)
    for size in sizes:
        # This is `bits |= bits << size`, one word at a time.
        whole_words = size // 64
        shift = np.uint64(size % 64)
        for word in range(words - 1, whole_words - 1, -1):
            source = word - whole_words
            bits[word] |= bits[source] << shift
            if shift and source > 0:
                bits[word] |= bits[source - 1] >> (np.uint64(64) - shift)
        if bits[limit // 64] & (one << np.uint64(limit % 64)):  # some sum is the limit itself
            return limit
    total = limit
    while not bits[total // 64] & (one << np.uint64(total % 64)):
        total -= 1
    return total


@inner
def prefix_by_area(search: Search, padded: bool) -> int:
    """Return how many leading bursts fit by area, perhaps each with the least padding it needs."""
    total = 0
    for burst in range(len(search.placed)):
        kind = search.kinds[search.kind_of[burst]]
        total += kind.padded if padded else kind.slots
        if total > capacity(search, burst + 1):
            return burst
    return len(search.placed)


@allocating
def most_behind(search: Search, sizes: Ints, prefix: int) -> int:
    """Return the most payload of a packing that serves the prefix, and misses the next burst."""
    payload = 0
    room = capacity(search, prefix)
    for burst in range(prefix):
        payload += sizes[burst]
        room -= search.kinds[search.kind_of[burst]].padded
    return payload + fullest(sizes[prefix + 1 :], room)


@allocating
def most_of_all(search: Search) -> tuple[int, int]:
    """Return the most payload by area, and the slots of the most bursts that a map could list."""
    bound = largest = 0
    for count in range(len(search.placed)):  # no n bursts hold more than the largest n
        largest += search.kinds[search.kind_of[search.by_size[count]]].slots
        bound = max(bound, min(largest, capacity(search, count + 1)))
    return bound, largest
