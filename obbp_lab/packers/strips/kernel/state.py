"""What a search holds. Once it is set up, a round allocates nothing."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from obbp_lab.packers.compiled.compiling import Ints as Ints
from obbp_lab.packers.compiled.compiling import allocating, inline, pasted

Floats = NDArray[np.float64]
Record = Any
"""One item of a structured array. Compiled code reads its fields as attributes."""
Records = Any

# The ideas that an ablation can turn off
PADDING, BOTH_WAYS, GAPS, UNDO, SPLITS = 1, 2, 4, 8, 16

MAX_STACKS = 2048
ENDLESS = 1 << 60
NO_VALUE = -1.0


def record(*fields: str, floats: tuple[str, ...] = ()) -> np.dtype[np.void]:
    """Return the type of a record of whole numbers, and perhaps of some floats."""
    return np.dtype([(name, np.int64) for name in fields] + [(name, np.float64) for name in floats])


TASK = record(
    "rows",
    "columns",
    "slots",  # those that are not reserved
    "max_bursts",
    "in_order",
    "budget",  # of work
    "ideas",
    "price",  # the slots that one needless column of one burst is worth
)
KIND = record(
    "slots",
    "padded",  # the slots of its least padded shape in this frame
    "narrowest",  # the fewest columns that it needs in this frame
    "widest",  # the most that it may have
    "start",  # where its bursts begin in `by_size`
    "stock",  # how many there are
    "first",  # how many go in before any others
    "left",  # how many may still be placed
    "used",
    floats=("worth",),  # its value, or else its slots
)
SPACE = record("row", "column", "height", "width", "notch")
PLACED = record("kind", "row", "column", "height", "width")
STACK = record("length", "cost", "top", "under")  # the kind on top, and the stack under it
TALLY = record(
    "placed",
    "payload",
    "corner",  # the first slot in use, which the map must stay short of
    "spare",  # the spaces that nothing fitted
    "slack",  # what may still be wasted, if the round is to reach its goal
    "served",  # the leading bursts that are placed; known once the round is over
    floats=("merit",),  # the worth of what is placed, less the price of its needless columns
)
PROGRESS = record(
    "spaces",
    "live",
    "work",
    "seed",
    "by_chance",  # the first rounds are greedy, and the later ones are not
    "limited",  # whether any burst has a limit on its width
    "both_ways",  # whether this round may cut lying strips
    "price",  # of a needless column in this round's knapsacks
    floats=("column_cost",),  # and in the merit of every round
)


class Search(NamedTuple):
    task: Record
    overhead: Ints  # by the number of bursts; its last entry holds for any more
    cuttings: Ints  # ways to cut the open slots into (row, column, height, width), largest first
    by_size: Ints  # the bursts by kind, and within a kind by priority
    kind_of: Ints  # of each burst, in priority order
    kinds: Records
    live: Ints  # the kinds that have some left

    progress: Record
    now: Record  # the tally of this round
    placed: Records
    spaces: Records  # a stack
    spare: Records
    best: Record  # the tally of the best round
    best_placed: Records

    stacks: Records
    least: Ints  # the least cost of any stack, by its length
    members: Ints  # the kinds in the best strip so far, top first
    marks: Records  # tallies that a round can go back to
    marked_spaces: Records

    tallies: Records  # `now` and `best`. A lone record does not keep its array alive.
    progresses: Records


@inline
def ceil_div(a: int, b: int) -> int:
    """Return a ÷ b rounded up. Dividing in 32 bits is much quicker."""
    return int(np.int64(np.uint32(a + b - 1) // np.uint32(b)))


@inline
def chance(s: Search, below: int) -> int:
    """Return a number from 0 to `below` − 1, from a linear congruential generator."""
    s.progress.seed = (s.progress.seed * 1664525 + 1013904223) & 0xFFFFFFFF
    return int(s.progress.seed * below >> 32)


@inline
def overhead(s: Search, bursts: int) -> int:
    return int(s.overhead[min(bursts, len(s.overhead) - 1)])


@inline
def capacity(s: Search, bursts: int) -> int:
    return int(s.task.slots - overhead(s, bursts))


@inline
def _least_area(slots: int, narrowest: int, widest: int) -> int:
    least = ENDLESS
    for width in range(narrowest, widest + 1):
        least = min(least, ceil_div(slots, width) * width)
        if least == slots:
            break
    return least


@allocating
def ranking(keys: Floats) -> Ints:
    """Return the indices from the greatest key to the least. Equals keep their order."""
    for at in range(len(keys)):
        keys[at] = -keys[at]
    return np.argsort(keys, kind="mergesort")


@allocating
def sort_into_kinds(
    task: Record, sizes: Ints, widths: Ints, worths: Floats
) -> tuple[Ints, Ints, Records]:
    """Return `by_size`, `kind_of` and `kinds`."""
    count = len(sizes)
    keys = np.empty(count)
    for burst in range(count):  # of equal sizes, the one with the tighter limit is harder to place
        keys[burst] = sizes[burst] - widths[burst] / (task.columns + 1)
    by_size = ranking(keys)
    kind_of, kinds = np.empty(count, np.int64), np.empty(count, KIND)
    found, last = 0, 0
    for position in range(count):
        burst = by_size[position]
        alike = sizes[burst] == sizes[last] and widths[burst] == widths[last]
        if found == 0 or not alike or worths[burst] != worths[last]:
            kind = kinds[found]
            kind.slots, kind.widest, kind.worth = sizes[burst], widths[burst], worths[burst]
            kind.narrowest = ceil_div(kind.slots, task.rows)
            kind.padded = _least_area(kind.slots, kind.narrowest, kind.widest)
            kind.start, kind.stock, kind.first = position, 0, 0
            found += 1
        kinds[found - 1].stock += 1
        kind_of[burst], last = found - 1, burst
    return by_size, kind_of, kinds[:found]


@pasted
def new_search(
    task: Record, overheads: Ints, cuttings: Ints, sizes: Ints, widths: Ints, worths: Floats
) -> Search:
    """Return a search for these bursts, each of which would fit the frame alone."""
    by_size, kind_of, kinds = sort_into_kinds(task, sizes, widths, worths)
    most, side = min(len(sizes), task.max_bursts), max(task.rows, task.columns) + 1
    most_spaces = 3 * most + 8 * cuttings.shape[1]  # and a few for each piece's notch
    progress, tallies = np.empty(1, PROGRESS), np.empty(2, TALLY)
    least = np.empty(side, np.int64)
    for length in range(side):
        least[length] = ENDLESS
    start, best = progress[0], tallies[1]
    start.work = start.seed = start.by_chance = 0
    start.limited = widths.min() < task.columns
    start.price, start.column_cost = task.price, task.price
    best.placed, best.payload, best.served, best.merit = 0, 0, -1, -np.inf
    return Search(
        task=task,
        overhead=overheads,
        cuttings=cuttings,
        by_size=by_size,
        kind_of=kind_of,
        kinds=kinds,
        live=np.empty(len(kinds), np.int64),
        progress=start,
        now=tallies[0],
        placed=np.empty(most, PLACED),
        spaces=np.empty(most_spaces, SPACE),
        spare=np.empty(most_spaces, SPACE),
        best=best,
        best_placed=np.empty(most, PLACED),
        stacks=np.empty(MAX_STACKS, STACK),
        least=least,
        members=np.empty(side, np.int64),
        marks=np.empty(most + 1, TALLY),
        marked_spaces=np.empty(most + 1, SPACE),
        tallies=tallies,
        progresses=progress,
    )
