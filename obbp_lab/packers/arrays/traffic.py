"""Draw a workload's bursts for many frames at once. They are the same as `Workload.draw` gives."""

import numpy as np

from obbp_core.model.frame import Frame
from obbp_core.model.traffic import Workload, chance_for, small_share
from obbp_lab.packers.arrays.offers import Array, Offers, starts_of

EXACT_UP_TO = 2**32  # sums of sizes up to this stay exact as floats
BYTES_PER_BURST = 16  # a burst takes two random numbers, of 8 bytes each


def expected_bursts(workload: Workload, frame: Frame) -> float:
    """Return about how many bursts a frame is offered, ignoring the slots of their map entries."""
    mean_small = min(sum(workload.small), EXACT_UP_TO) / 2
    mean_big = min(sum(workload.big), EXACT_UP_TO) / 2
    share = small_share(workload)
    mean_size = share * mean_small + (1 - share) * mean_big
    return workload.load * frame.capacity(0) / mean_size


def draw_offers(workload: Workload, frame: Frame, seed: int, indices: range) -> Offers:
    """Return `workload.draw(frame, seed, index)` for each index."""
    # A subclass may draw in its own way, and huge sizes would be rounded, so `draw` handles both.
    if type(workload) is not Workload or max(*workload.small, *workload.big) > EXACT_UP_TO:
        return Offers.of([workload.draw(frame, seed, index) for index in indices])

    most = int(1.3 * expected_bursts(workload, frame)) + 10  # more than nearly any frame needs
    sizes = _draw_sizes(workload, seed, indices, most)
    bursts = _bursts_within_the_load(sizes, workload, frame)

    # A frame that used all `most` sizes may need more. Draw those few frames again one by one, and
    # insert their sizes among those of the other frames.
    cut_short = np.flatnonzero(bursts == most)
    redrawn = Offers.of([workload.draw(frame, seed, indices[row]) for row in cut_short.tolist()])
    bursts[cut_short] = 0
    kept = sizes[np.arange(most) < bursts[:, None]]
    insert_at = starts_of(bursts)[cut_short].repeat(redrawn.bursts)
    bursts[cut_short] = redrawn.bursts
    return Offers(np.insert(kept, insert_at, redrawn.sizes), bursts)


def _draw_sizes(workload: Workload, seed: int, indices: range, count: int) -> Array:
    """Return a row for each frame, with the first `count` sizes that `draw` would take."""
    streams = b"".join(
        chance_for(workload, seed, index).randbytes(BYTES_PER_BURST * count) for index in indices
    )
    uniform = _as_uniform(streams).reshape(-1, count, 2)
    for_kind, for_size = uniform[:, :, 0], uniform[:, :, 1]
    is_small = for_kind < small_share(workload)
    least_small, greatest_small = workload.small
    least_big, greatest_big = workload.big
    least = np.where(is_small, least_small, least_big)
    greatest = np.where(is_small, greatest_small, greatest_big)
    return np.asarray(least + (for_size * (greatest - least + 1)).astype(np.int64))


def _as_uniform(stream: bytes) -> Array:
    """Return the floats that `random.random()` would make from these random bytes.

    It makes each float from two 32-bit words: the top 27 bits of one, and the top 26 of the next.
    """
    high, low = np.frombuffer(stream, "<u4").reshape(-1, 2).T
    return np.asarray(((high >> 5) * 2.0**26 + (low >> 6)) / 2**53)


def _bursts_within_the_load(sizes: Array, workload: Workload, frame: Frame) -> Array:
    """Return how many sizes of each row come before the first that would pass the load."""
    _, most = sizes.shape
    totals = sizes.cumsum(axis=1)
    listed = np.minimum(np.arange(1, most + 1), frame.max_bursts)
    by_count = np.array([frame.capacity(count) for count in range(listed[-1] + 1)])
    capacities = by_count[listed]

    # Each burst's map entry lowers the capacity, but only until the frame is full. From the first
    # burst that does not fit, the capacity stays as it is.
    first_too_many = np.minimum((totals <= capacities).sum(axis=1), most - 1)
    when_full = capacities[first_too_many]
    capacity = np.maximum(capacities, when_full[:, None])
    return np.asarray((totals <= workload.load * capacity).sum(axis=1))
