"""The function that Python calls. It takes many frames' bursts, and gives their placements."""

import numpy as np

from obbp_lab.packers.compiled.check import Grid, keeps_the_rules
from obbp_lab.packers.compiled.compiling import allocating, entry
from obbp_lab.packers.compiled.placements import BURST, COLUMN, HEIGHT, ROW, WIDTH
from obbp_lab.packers.strips.kernel.fill import most_payload
from obbp_lab.packers.strips.kernel.in_order import longest_prefix
from obbp_lab.packers.strips.kernel.sorting import ranking
from obbp_lab.packers.strips.kernel.state import NO_VALUE, TASK, Floats, Ints, Record, new_search
from obbp_lab.packers.strips.kernel.values import most_value


@allocating
def _candidates(task: Record, largest: Ints, sizes: Ints, widths: Ints, values: Floats) -> Ints:
    """Return the bursts that would fit the frame alone.

    They come in priority order or, if there are values, with the most valuable first.
    """
    order = ranking(values) if len(values) else np.arange(len(sizes))
    count = 0
    for burst in order:  # the bursts that fit are moved to the front of `order`
        widest = min(widths[burst], task.columns) if len(widths) else task.columns
        if sizes[burst] <= largest[min(widest, len(largest) - 1)]:
            order[count] = burst
            count += 1
    return order[:count]


@allocating
def _pack(
    task: Record,
    overhead: Ints,
    cuttings: Ints,
    bursts: Ints,
    sizes: Ints,
    widths: Ints,
    values: Floats,
    placements: Ints,
) -> int:
    """Pack these bursts of one frame into `placements`, and return how many were placed."""
    slots = np.empty(len(bursts), np.int64)
    widest = np.empty(len(bursts), np.int64)
    worths = np.empty(len(bursts))
    for at, burst in enumerate(bursts):
        slots[at] = sizes[burst]
        widest[at] = min(widths[burst], task.columns) if len(widths) else task.columns
        worths[at] = values[burst] if len(values) else sizes[burst]

    search = new_search(task, overhead, cuttings, slots, widest, worths)
    if task.in_order:
        longest_prefix(search, slots)
    elif len(values):
        most_value(search)
    else:
        most_payload(search, slots)

    # Read this now. numba frees the search's arrays at the last mention of `search`, and the record
    # `search.best` would then point into freed memory.
    placed = search.best.placed

    # The search has placed kinds, not bursts. Give each placement to the most urgent burst of its
    # kind that has none yet. The search is over, so `kind.start` is free to serve as a cursor.
    for at in range(placed):
        found = search.best_placed[at]
        kind = search.kinds[found.kind]
        placements[at, BURST] = bursts[search.by_size[kind.start]]
        placements[at, ROW] = found.row
        placements[at, COLUMN] = found.column
        placements[at, HEIGHT] = found.height
        placements[at, WIDTH] = found.width
        kind.start += 1  # move the cursor to the next burst of this kind
    return int(placed)


# The text completes the notice "Compiling …", which the user sees if the code is not yet cached.
@entry(what_and_how_long="the strips packers, which takes about fifteen seconds")
def pack_frames(
    settings: Ints,
    overhead: Ints,
    cuttings: Ints,
    largest: Ints,
    reserved: Grid,
    starts: Ints,
    all_sizes: Ints,
    all_widths: Ints,
    all_values: Floats,
    placements: Ints,
    ends: Ints,
) -> bool:
    """Pack many frames, and return whether every packing was checked and keeps the rules.

    `settings` holds the fields of a TASK. `overhead` and `cuttings` are described in `Search`.
    `largest[w]` is the most slots that a burst can have if it may be at most w columns wide. When
    no burst has such a limit, `largest` has a single entry, for the frame's full width. `reserved`
    marks the reserved slots. If it is empty, nothing is checked and the result is False.

    Frame n's bursts begin at `starts[n]` in `all_sizes`, `all_widths` and `all_values`. The last
    two are empty if no frame has widths or values.

    The results are written to `placements` and `ends`. Frame n's placements end at `ends[n]`.
    """
    task = settings.view(TASK)[0]
    valid = reserved.size > 0
    end = 0
    for frame in range(len(ends)):
        this_frame = slice(starts[frame], starts[frame + 1])
        sizes = all_sizes[this_frame]
        widths = all_widths[this_frame]
        values = all_values[this_frame]
        # A frame has values for all of its bursts or for none, so the first value tells which.
        if len(values) and values[0] == NO_VALUE:
            values = values[:0]  # an empty array

        bursts = _candidates(task, largest, sizes, widths, values)
        found = placements[end:]
        count = 0
        if len(bursts):
            count = _pack(task, overhead, cuttings, bursts, sizes, widths, values, found)
        end += count
        ends[frame] = end

        # The last entry of `overhead` also holds for any greater number of bursts.
        overhead_slots = overhead[min(count, len(overhead) - 1)]
        valid = (
            valid
            and count <= task.max_bursts
            and keeps_the_rules(found[:count], sizes, widths, overhead_slots, reserved)
        )
    return valid
