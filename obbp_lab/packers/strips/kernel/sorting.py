"""A merge sort. numba has one too, but it takes seconds to compile."""

import numpy as np
from numpy.typing import NDArray

from obbp_lab.packers.compiled.compiling import Ints, allocating

SHORT_RUN = 16  # up to this length, sorting by insertion is quicker than merging


@allocating
def ranking(keys: NDArray[np.float64]) -> Ints:
    """Return the indices from the greatest key to the least. Equal keys keep their order."""
    count = len(keys)
    order = np.empty(count, np.int64)
    for index in range(count):  # insert each index into its own short run
        at = index
        while at % SHORT_RUN and keys[order[at - 1]] < keys[index]:
            order[at] = order[at - 1]
            at -= 1
        order[at] = index

    merged = np.empty(count, np.int64)
    run = SHORT_RUN
    while run < count:  # merge the runs in pairs
        for start in range(0, count, 2 * run):
            middle = min(start + run, count)
            end = min(middle + run, count)
            left, right = start, middle
            for at in range(start, end):
                if right == end or (left < middle and keys[order[left]] >= keys[order[right]]):
                    merged[at] = order[left]
                    left += 1
                else:
                    merged[at] = order[right]
                    right += 1
        order, merged = merged, order
        run *= 2
    return order
