"""What a search holds. Once it is set up, a round allocates nothing."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from obbp_lab.packers.compiled.compiling import Ints as Ints
from obbp_lab.packers.compiled.compiling import allocating, inline, pasted
from obbp_lab.packers.strips.kernel.sorting import ranking

Floats = NDArray[np.float64]
Record = Any
"""One item of a structured array. Compiled code reads its fields as attributes."""
Records = Any

# The ideas that an ablation can turn off
PADDING = 1 << 0
BOTH_WAYS = 1 << 1
GAPS = 1 << 2
UNDO = 1 << 3
SPLITS = 1 << 4

MAX_STACKS = 2048
ENDLESS = 1 << 60  # more than any count of slots or of work
NO_VALUE = -1.0  # given for every burst of a frame that has no values, when other frames do
NO_KIND = -1
NO_STACK = -1
NOW, BEST = range(2)  # indices into `Search.tallies`


def record(*fields: str, floats: tuple[str, ...] = ()) -> np.dtype[np.void]:
    """Return the type of a record of whole numbers, and perhaps of some floats."""
    whole_numbers = [(name, np.int64) for name in fields]
    real_numbers = [(name, np.float64) for name in floats]
    return np.dtype([*whole_numbers, *real_numbers])


TASK = record(
    "rows",
    "columns",
    "slots",  # the number of slots that are not reserved
    "max_bursts",
    "in_order",
    "budget",  # the work after which the search stops
    "ideas",  # the flags above, added up
    "price",  # the cost, in slots, of each column that a burst takes beyond its `narrowest`
)
KIND = record(
    "slots",
    "padded",  # the slots of its least padded shape in this frame
    "narrowest",  # the fewest columns that it needs in this frame
    "widest",  # the most columns that it may have
    "start",  # where its bursts begin in `by_size`
    "stock",  # how many bursts of this kind there are
    "first",  # how many of them go in first, before the round tops up with other bursts
    "left",  # how many may still be placed
    "used",  # how many this round has placed
    floats=("worth",),  # the value of one burst, or its slots if there are no values
)
# `notch` is the number of rows that the map takes from the top of the space's first column.
SPACE = record("row", "column", "height", "width", "notch")
PLACED = record("kind", "row", "column", "height", "width")
# The bursts of a strip, as a linked list: `top` is the kind of the last burst added, and `under` is
# the index of the stack that it was added to.
STACK = record("length", "cost", "top", "under")
TALLY = record(
    "placed",
    "payload",
    "corner",  # the first slot in use, counting down each column. The map must end before it.
    "spare",  # the number of spaces that nothing fitted
    "slack",  # what may still be wasted, if the round is to reach its goal
    "served",  # how many bursts are placed before the first that is not; set when the round ends
    floats=("merit",),  # the worth of what is placed, less the price of its needless columns
)
PROGRESS = record(
    "spaces",  # how many spaces are on the stack
    "live",  # how many kinds have bursts left to place
    "work",
    "seed",
    "by_chance",  # whether choices are random. The first rounds are greedy, and later ones random.
    "limited",  # whether any burst has a limit on its width
    "both_ways",  # whether this round may cut lying strips as well as upright ones
    "price",  # the price of a needless column in this round's knapsacks
    floats=("column_cost",),  # the price of a needless column in the merit of every round
)


class Search(NamedTuple):
    """The problem, the round under way, the best round, and scratch space, in that order."""

    task: Record
    overhead: Ints  # its slots, by the number of bursts. The last entry holds for any more.
    cuttings: Ints  # ways to cut the open slots into (row, column, height, width), largest first
    by_size: Ints  # the bursts by kind, and within a kind by priority
    kind_of: Ints  # the kind of each burst, with the bursts in priority order
    kinds: Records
    live: Ints  # the kinds that have bursts left to place

    progress: Record
    now: Record  # the tally of this round
    placed: Records
    spaces: Records  # the spaces that are still to be filled, as a stack
    spare: Records  # the spaces that no burst fitted
    best: Record  # the tally of the best round
    best_placed: Records

    stacks: Records
    least: Ints  # the least cost of any stack, by its length
    members: Ints  # the kinds in the best strip so far, top first
    marks: Records  # tallies that a round can go back to
    marked_spaces: Records  # the one space that was left at each mark

    # `now`, `best` and `progress` point into these arrays. In compiled code a record does not keep
    # its array from being freed, so the arrays are held here too.
    tallies: Records  # `now` and `best`
    progresses: Records  # `progress`


@inline
def ceil_div(dividend: int, divisor: int) -> int:
    """Return the quotient, rounded up. Dividing in 32 bits is much quicker."""
    return int(np.int64(np.uint32(dividend + divisor - 1) // np.uint32(divisor)))


@inline
def unsigned(index: int) -> np.uint64:
    """Return the index as unsigned, so that a busy loop need not test if it counts from the end."""
    return np.uint64(index)


@inline
def chance(search: Search, below: int) -> int:
    """Return a number from 0 to `below` − 1, from a linear congruential generator."""
    search.progress.seed = (search.progress.seed * 1664525 + 1013904223) & 0xFFFFFFFF
    return int((search.progress.seed * below) >> 32)


@inline
def overhead(search: Search, bursts: int) -> int:
    """Return the slots that the overhead takes in a frame of so many bursts."""
    return int(search.overhead[min(bursts, len(search.overhead) - 1)])


@inline
def capacity(search: Search, bursts: int) -> int:
    """Return the slots that the overhead leaves for so many bursts."""
    return int(search.task.slots - overhead(search, bursts))


@inline
def _least_area(slots: int, narrowest: int, widest: int) -> int:
    """Return the slots of a burst's least padded shape, among those of these widths."""
    least = ENDLESS
    for width in range(narrowest, widest + 1):
        least = min(least, ceil_div(slots, width) * width)
        if least == slots:
            break
    return least


@allocating
def sort_into_kinds(
    task: Record, sizes: Ints, widths: Ints, worths: Floats
) -> tuple[Ints, Ints, Records]:
    """Return the fields `by_size`, `kind_of` and `kinds` of a search for these bursts."""
    count = len(sizes)
    keys = np.empty(count)
    # Sort by size. The fraction is below 1, so it only breaks ties: the burst with the tighter
    # limit on its width comes first, since it is harder to place.
    for burst in range(count):
        keys[burst] = sizes[burst] - widths[burst] / (task.columns + 1)
    by_size = ranking(keys)

    kind_of = np.empty(count, np.int64)
    kinds = np.empty(count, KIND)
    kinds_found = 0
    previous = 0
    for position in range(count):
        burst = by_size[position]
        like_the_previous = (
            sizes[burst] == sizes[previous]
            and widths[burst] == widths[previous]
            and worths[burst] == worths[previous]
        )
        if position == 0 or not like_the_previous:
            kind = kinds[kinds_found]
            kind.slots = sizes[burst]
            kind.widest = widths[burst]
            kind.worth = worths[burst]
            kind.narrowest = ceil_div(kind.slots, task.rows)
            kind.padded = _least_area(kind.slots, kind.narrowest, kind.widest)
            kind.start = position
            kind.stock = 0
            kind.first = 0
            kinds_found += 1
        kinds[kinds_found - 1].stock += 1
        kind_of[burst] = kinds_found - 1
        previous = burst
    return by_size, kind_of, kinds[:kinds_found]


@pasted
def new_search(
    task: Record, overheads: Ints, cuttings: Ints, sizes: Ints, widths: Ints, worths: Floats
) -> Search:
    """Return a search for these bursts, each of which would fit the frame alone."""
    by_size, kind_of, kinds = sort_into_kinds(task, sizes, widths, worths)
    most_bursts = min(len(sizes), task.max_bursts)
    # A burst leaves at most three spaces, and each piece of a cutting adds a few for its notch.
    most_spaces = 3 * most_bursts + 8 * cuttings.shape[1]
    lengths = max(task.rows, task.columns) + 1
    least = np.empty(lengths, np.int64)
    for length in range(lengths):
        least[length] = ENDLESS

    progresses = np.empty(1, PROGRESS)
    progress = progresses[0]
    progress.work = 0
    progress.seed = 0
    progress.by_chance = 0
    progress.limited = widths.min() < task.columns
    progress.price = task.price
    progress.column_cost = task.price

    tallies = np.empty(2, TALLY)
    best = tallies[BEST]  # it starts so low that any round beats it
    best.placed = 0
    best.payload = 0
    best.served = -1
    best.merit = -np.inf

    return Search(
        task=task,
        overhead=overheads,
        cuttings=cuttings,
        by_size=by_size,
        kind_of=kind_of,
        kinds=kinds,
        live=np.empty(len(kinds), np.int64),
        progress=progress,
        now=tallies[NOW],
        placed=np.empty(most_bursts, PLACED),
        spaces=np.empty(most_spaces, SPACE),
        spare=np.empty(most_spaces, SPACE),
        best=best,
        best_placed=np.empty(most_bursts, PLACED),
        stacks=np.empty(MAX_STACKS, STACK),
        least=least,
        members=np.empty(lengths, np.int64),
        marks=np.empty(most_bursts + 1, TALLY),
        marked_spaces=np.empty(most_bursts + 1, SPACE),
        tallies=tallies,
        progresses=progresses,
    )
