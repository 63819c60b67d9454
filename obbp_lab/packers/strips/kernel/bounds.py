"""Upper bounds on what any packing can achieve. A search that reaches its bound may stop."""

import numpy as np

from obbp_lab.packers.compiled.compiling import allocating, inner
from obbp_lab.packers.strips.kernel.state import Ints, Search, capacity

# Beyond these limits, `fullest` would take more time than its tighter bound saves.
MOST_WORDS = 256
MOST_STEPS = 20_000


@allocating
def fullest(sizes: Ints, limit: int) -> int:
    """Return the greatest sum of some of the sizes that is at most `limit`.

    If that would take too long, return `limit`, which is still an upper bound.

    `bits` is one long row of bits, kept in 64-bit words. Bit n says whether some sizes add up to n.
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
    """Return how many leading bursts fit by area. With `padded`, their least padding counts too."""
    total = 0
    for burst in range(len(search.placed)):
        kind = search.kinds[search.kind_of[burst]]
        total += kind.padded if padded else kind.slots
        if total > capacity(search, burst + 1):
            return burst
    return len(search.placed)


@allocating
def most_behind(search: Search, sizes: Ints, prefix: int) -> int:
    """Return an upper bound on the payload of a packing that serves exactly this prefix.

    Such a packing holds the first `prefix` bursts and leaves out the next, but may hold later ones.
    """
    payload = 0
    room = capacity(search, prefix)
    for burst in range(prefix):
        payload += sizes[burst]
        room -= search.kinds[search.kind_of[burst]].padded
    return payload + fullest(sizes[prefix + 1 :], room)


@allocating
def most_of_all(search: Search) -> tuple[int, int]:
    """Return an upper bound on the payload, and the total slots of the largest bursts.

    That total is over as many bursts as the map can list, whether or not they fit.
    """
    bound = slots_of_largest = 0
    for count in range(len(search.placed)):  # no n bursts hold more than the largest n
        slots_of_largest += search.kinds[search.kind_of[search.by_size[count]]].slots
        bound = max(bound, min(slots_of_largest, capacity(search, count + 1)))
    return bound, slots_of_largest
