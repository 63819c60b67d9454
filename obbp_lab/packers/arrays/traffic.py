"""A workload's bursts for many frames at once, as arrays: the very ones that `draw` gives."""

import numpy as np

from obbp_core.model.frame import Frame
from obbp_core.model.traffic import Workload, chance_for, small_share
from obbp_lab.packers.arrays.offers import Offers, starts_of

EXACT_UP_TO = 2**32  # sizes whose sums stay exact as floats


def expected_bursts(workload: Workload, frame: Frame) -> float:
    """Return about how many bursts a frame is offered. The map is taken to stay short."""
    small, big = (min(sum(sizes), EXACT_UP_TO) / 2 for sizes in (workload.small, workload.big))
    share = small_share(workload)
    return workload.load * frame.capacity(0) / (share * small + (1 - share) * big)


def draw_offers(workload: Workload, frame: Frame, seed: int, indices: range) -> Offers:
    """Return `workload.draw(frame, seed, index)` for each index."""
    if type(workload) is not Workload or max(*workload.small, *workload.big) > EXACT_UP_TO:
        return Offers.of([workload.draw(frame, seed, index) for index in indices])

    # Draw more sizes than nearly any frame needs, with a row for each frame.
    most = int(1.3 * expected_bursts(workload, frame)) + 10
    streams = b"".join(chance_for(workload, seed, n).randbytes(16 * most) for n in indices)
    high, low = np.frombuffer(streams, "<u4").reshape(-1, 2).T
    uniform = ((high >> 5) * 2.0**26 + (low >> 6)) / 2**53  # as `random()` does with each 8 bytes
    for_kind, for_size = uniform.reshape(-1, most, 2).transpose(2, 0, 1)
    is_small = for_kind < small_share(workload)
    least, greatest = (np.where(is_small, workload.small[n], workload.big[n]) for n in (0, 1))
    sizes = least + (for_size * (greatest - least + 1)).astype(np.int64)

    # Keep them until one would pass the load. The capacity stops falling once the frame is full.
    totals, counts = sizes.cumsum(axis=1), np.arange(1, most + 1)
    listed = np.minimum(counts, frame.max_bursts)
    capacities = np.array([frame.capacity(count) for count in range(listed[-1] + 1)])[listed]
    fitting = np.minimum((totals <= capacities).sum(axis=1), most - 1)
    capacity = np.maximum(capacities, capacities[fitting, None])
    bursts = (totals <= workload.load * capacity).sum(axis=1)

    # The few frames that need still more are drawn one by one, and put in their places.
    short = np.flatnonzero(bursts == most)
    longer = Offers.of([workload.draw(frame, seed, indices[row]) for row in short.tolist()])
    bursts[short] = 0
    places = starts_of(bursts)[short].repeat(longer.bursts)
    kept = np.insert(sizes[counts <= bursts[:, None]], places, longer.sizes)
    bursts[short] = longer.bursts
    return Offers(kept, bursts)
