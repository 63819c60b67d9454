"""Stage I (§4.1): admit bursts by priority, and look up the shapes that each may take."""

from typing import NamedTuple

import numpy as np

from obbp_lab.packers.compiled.compiling import Ints, allocating, inline, inner
from obbp_lab.packers.twin.kernel.frame import Frame, fits_by_area

TOO_LARGE, ADMITTED, WAITING = range(3)


class Shapes(NamedTuple):
    """The orientation factors of every size that the frame holds."""

    padded: Ints  # for each size, the slots that it has once it is padded
    first: Ints  # for each padded size, where its shapes begin in `heights` and `widths`
    heights: Ints
    widths: Ints


class Prepacked(NamedTuple):
    sizes: Ints
    shapes: Shapes
    status: Ints  # for each burst: TOO_LARGE, ADMITTED or WAITING
    admitted: int  # how many bursts are ADMITTED
    largest_first: Ints  # the bursts that are not TOO_LARGE. Equal sizes are in priority order.
    done: Ints  # whether each burst is placed, or has had its turn in Stage III


@allocating
def descending(keys: Ints) -> Ints:
    """Return the indices of the keys above 0, from the greatest key down, by a counting sort.

    Equal keys keep their order.
    """
    greatest = 0
    for key in keys:
        greatest = max(greatest, key)
    places = np.zeros(greatest + 1, np.int64)
    for key in keys:
        places[key] += 1
    count = 0
    for key in range(greatest, 0, -1):  # turn each key's count into the place where it begins
        with_this_key = places[key]
        places[key] = count
        count += with_this_key
    order = np.empty(count, np.int64)
    for at, key in enumerate(keys):
        if key:
            order[places[key]] = at
            places[key] += 1
    return order


@allocating
def prepack(offered: Ints, frame: Frame, shapes: Shapes) -> Prepacked:
    """Sort the bursts into those that are admitted, that wait, and that are too large (§4.1a).

    A burst that is too large for the frame gets the size 0, which keeps it out of `largest_first`.
    """
    sizes = np.empty(len(offered), np.int64)
    status = np.empty(len(offered), np.int64)
    possible = admitted = total = 0  # `possible` counts the bursts that are not too large
    for burst, size in enumerate(offered):
        if not 0 < size < len(shapes.padded):
            sizes[burst] = 0
            status[burst] = TOO_LARGE
            continue
        sizes[burst] = size
        possible += 1
        total += size
        if fits_by_area(frame, possible, total):
            status[burst] = ADMITTED
            admitted += 1
        else:
            status[burst] = WAITING
    done = np.zeros(len(offered), np.int64)
    return Prepacked(sizes, shapes, status, admitted, descending(sizes), done)


@inline
def padded_size(prepacked: Prepacked, burst: int) -> int:
    return int(prepacked.shapes.padded[prepacked.sizes[burst]])


@inner
def could_follow(prepacked: Prepacked, frame: Frame, placed: int, used: int) -> int:
    """Return how many more bursts could fit by area, once `placed` bursts take `used` slots.

    It counts the bursts that are not done, from the smallest up.
    """
    more = 0
    for at in range(len(prepacked.largest_first) - 1, -1, -1):
        burst = prepacked.largest_first[at]
        if not prepacked.done[burst]:
            used += prepacked.sizes[burst]
            if not fits_by_area(frame, placed + more + 1, used):
                break
            more += 1
    return more
