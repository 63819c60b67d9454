"""Pack a given set of bursts by cutting the frame in two again and again, when strips fail.

One straight cut splits the frame in two, and the bursts go into two groups whose areas match the
two parts. Each part is then split in the same way, until it holds one burst. Small groups of bursts
with few shapes are tried first, as they are quick to settle and leave the easy bursts for last.

The map's last, partly filled column is treated as a burst with a single shape. The two sides of any
cut can swap places, so the side that holds that column is always put at the top left.
"""

from typing import NamedTuple

from obbp_lab.packers.compiled.compiling import inline, inner
from obbp_lab.packers.strips.kernel.groups import (
    MAP,
    MOST_BURSTS,
    REMEMBERED,
    Groups,
    hand_down,
    least_breadth,
    list_top_group,
    measure,
    pick_next,
    picked_members,
)
from obbp_lab.packers.strips.kernel.rounds import clear, top_up
from obbp_lab.packers.strips.kernel.spaces import place, push
from obbp_lab.packers.strips.kernel.state import (
    ENDLESS,
    SPLITS,
    Record,
    Search,
    capacity,
    ceil_div,
    overhead,
)

# The verdicts on a group. NEVER means that no packing made by straight cuts exists. UNKNOWN means
# that the work ran out first.
FITS, NEVER, UNKNOWN = range(3)

PATIENCE = 25_000  # the work that rounds get before any splitting
FEW_BURSTS = 16  # up to this many bursts, splitting is tried even if they leave slots free
# Splitting gets the rounds' budget divided by this, since a unit of its work takes longer.
BUDGET_SHARE = 2
# The work allowed for the whole frame starts at FIRST_ALLOWANCE, and doubles until there is a
# verdict. Each part is allowed its parent's work divided by PARTS_SHARE, but at least
# LEAST_ALLOWANCE.
FIRST_ALLOWANCE = 2000
LEAST_ALLOWANCE = 2000
PARTS_SHARE = 8


class Part(NamedTuple):
    row: int
    column: int
    height: int
    width: int


@inner
def can_pay(search: Search, bursts: int, payload: int) -> bool:
    """Return whether to try splitting: the bursts are few, or would fill the frame exactly.

    Splitting cannot handle reserved regions or a price on columns, so it is never tried with them.
    """
    task = search.task
    has_regions = task.slots < task.rows * task.columns
    if not task.ideas & SPLITS or task.price or has_regions:
        return False
    return bursts <= FEW_BURSTS or (bursts <= MOST_BURSTS and payload == capacity(search, bursts))


@inline
def _cut(part: Part, upright: bool, breadth: int, at_top_left: bool) -> tuple[Part, Part]:
    """Return a piece of this breadth from one side of a part, and the rest."""
    row, column, height, width = part
    rest = (width if upright else height) - breadth
    piece_at = 0 if at_top_left else rest
    rest_at = breadth if at_top_left else 0
    if upright:
        piece = Part(row, column + piece_at, height, breadth)
        return piece, Part(row, column + rest_at, height, rest)
    piece = Part(row + piece_at, column, breadth, width)
    return piece, Part(row + rest_at, column, rest, width)


@inner
def _split(groups: Groups, depth: int, count: int, part: Part, allowance: int) -> int:
    """Return the verdict on the group at this depth in this part. If it FITS, list its cells."""
    counts = groups.counts[0]
    if counts.work > counts.stop:
        return UNKNOWN
    needed, key = measure(groups, depth, count, part.height, part.width)
    if needed == ENDLESS:
        return NEVER
    if count == 1:
        cell = groups.cells[counts.cells]
        cell.kind = groups.members[depth, 0].kind
        cell.row, cell.column = part.row, part.column
        cell.height, cell.width = part.height, part.width
        counts.cells += 1
        return FITS
    failure = groups.failures[key % REMEMBERED]
    if failure.key == key and failure.allowance >= allowance:
        return NEVER if failure.allowance == ENDLESS else UNKNOWN

    verdict = NEVER  # it becomes UNKNOWN if any attempt below runs out of work
    cells_before = counts.cells
    stop = min(counts.work + allowance, counts.stop)
    share = max(allowance // PARTS_SHARE, LEAST_ALLOWANCE)
    picked = 0
    while True:
        picked = pick_next(groups, depth, count, picked)
        counts.work += 1
        if picked == 0:
            break
        if counts.work > stop:
            verdict = UNKNOWN
            break
        chosen, chosen_slots = picked_members(groups, depth, picked)
        others = ~chosen
        other_slots = needed - chosen_slots
        # The last member is the map's last column, if there is one, and must go to the top left.
        chose_last_member = (chosen >> (count - 1)) == 1

        for upright in (False, True):
            length, across = (part.height, part.width) if upright else (part.width, part.height)
            # `for_chosen` and `for_others` are the least breadths that the two groups need.
            for_chosen = ceil_div(chosen_slots, length)
            if (across - for_chosen) * length < other_slots:
                continue
            counts.work += count // 2
            for_chosen = max(for_chosen, least_breadth(groups, depth, count, chosen, upright))
            for_others = ceil_div(other_slots, length)
            for_others = max(for_others, least_breadth(groups, depth, count, others, upright))

            for breadth in range(for_chosen, across - for_others + 1):
                piece, rest = _cut(part, upright, breadth, chose_last_member)
                members = hand_down(groups, depth, count, chosen)
                on_piece = _split(groups, depth + 1, members, piece, share)
                if on_piece == UNKNOWN:
                    verdict = UNKNOWN
                if on_piece != FITS:
                    continue
                members = hand_down(groups, depth, count, others)
                on_rest = _split(groups, depth + 1, members, rest, share)
                if on_rest == FITS:
                    return FITS
                if on_rest == UNKNOWN:
                    verdict = UNKNOWN
                counts.cells = cells_before
                break  # a broader piece would leave the others even less room

    failure.key = key
    failure.allowance = ENDLESS if verdict == NEVER else allowance
    return verdict


@inline
def _fill_cell(search: Search, cell: Record, notch: int) -> None:
    """Place a cell's burst in its least padded shape, and make spaces of what it leaves."""
    if cell.kind == MAP:
        push(search, cell.row, cell.column, cell.height, cell.width, notch)
        return
    kind = search.kinds[cell.kind]
    narrowest = ceil_div(kind.slots, cell.height)
    widest = min(cell.width, kind.widest)
    height, width = cell.height, cell.width + 1  # any shape in the cell beats this one
    for trial_width in range(narrowest, widest + 1):
        trial_height = ceil_div(kind.slots, trial_width)
        if trial_height * trial_width < height * width:
            height, width = trial_height, trial_width
    place(search, cell.kind, cell.row + cell.height, cell.column + cell.width, height, width)
    push(search, cell.row, cell.column, cell.height, cell.width - width, 0)
    push(search, cell.row, cell.column + cell.width - width, cell.height - height, width, 0)


@inner
def split_frame(search: Search, groups: Groups, bursts: int, payload: int, budget: int) -> int:
    """Return the verdict on the bursts that go in first. If they fit, pack them and top up.

    Splitting stops once `groups` has counted `budget` work, including that of earlier calls. It
    uses none of the rounds' work or random numbers, so it does not disturb the rounds that follow.
    """
    rows = search.task.rows
    column, notch = divmod(overhead(search, bursts), rows)
    whole = Part(0, column, rows, search.task.columns - column)
    count = list_top_group(search, groups, notch, capacity(search, bursts) - payload)

    counts = groups.counts[0]
    counts.stop = budget
    counts.cells = 0
    verdict = UNKNOWN
    allowance = FIRST_ALLOWANCE
    while verdict == UNKNOWN and counts.work <= budget:
        verdict = _split(groups, 0, count, whole, allowance)
        allowance *= 2

    if verdict == FITS:
        progress = search.progress
        work_before = progress.work
        was_by_chance = progress.by_chance
        progress.by_chance = 0
        clear(search)
        for cell in range(count):
            _fill_cell(search, groups.cells[cell], notch)
        top_up(search)
        progress.work = work_before
        progress.by_chance = was_by_chance
    return verdict
