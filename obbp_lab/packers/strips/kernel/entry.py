"""The way in and out: many frames' bursts as arrays, and their placements as one array."""

import numpy as np

from obbp_lab.packers.compiled.check import Grid, keeps_the_rules
from obbp_lab.packers.compiled.compiling import allocating, entry
from obbp_lab.packers.compiled.placements import BURST, COLUMN, HEIGHT, ROW, WIDTH
from obbp_lab.packers.strips.kernel.fill import most_payload
from obbp_lab.packers.strips.kernel.in_order import longest_prefix
from obbp_lab.packers.strips.kernel.state import (
    NO_VALUE,
    TASK,
    Floats,
    Ints,
    Record,
    new_search,
    ranking,
)
from obbp_lab.packers.strips.kernel.values import most_value


@allocating
def _candidates(task: Record, largest: Ints, sizes: Ints, widths: Ints, values: Floats) -> Ints:
    """Return the bursts that would fit the frame alone: by priority, or the most valued first."""
    order = ranking(values.copy()) if len(values) else np.arange(len(sizes))
    count = 0
    for burst in order:  # those that fit move to the front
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

    for at in range(search.best.placed):  # of each kind, the most urgent bursts are the ones placed
        found = search.best_placed[at]
        kind = search.kinds[found.kind]
        placements[at, BURST] = bursts[search.by_size[kind.start]]
        placements[at, ROW] = found.row
        placements[at, COLUMN] = found.column
        placements[at, HEIGHT] = found.height
        placements[at, WIDTH] = found.width
        kind.start += 1
    return int(search.best.placed)


@entry("the strips packers, which takes about half a minute")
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

    `settings` holds the fields of a TASK, and `largest` the greatest burst of each width. Frame n's
    bursts begin at `starts[n]`, and its placements end at `ends[n]`. `all_widths` and `all_values`
    may be empty. So may `reserved`, and then nothing is checked.
    """
    task = settings.view(TASK)[0]
    valid = reserved.size > 0
    end = 0
    for frame in range(len(ends)):
        own = slice(starts[frame], starts[frame + 1])
        sizes = all_sizes[own]
        widths = all_widths[own]
        values = all_values[own]
        if len(values) and values[0] == NO_VALUE:
            values = values[:0]

        bursts = _candidates(task, largest, sizes, widths, values)
        found = placements[end:]
        count = 0
        if len(bursts):
            count = _pack(task, overhead, cuttings, bursts, sizes, widths, values, found)
        end += count
        ends[frame] = end

        reach = overhead[min(count, len(overhead) - 1)]
        valid = (
            valid
            and count <= task.max_bursts
            and keeps_the_rules(found[:count], sizes, widths, reach, reserved)
        )
    return valid
