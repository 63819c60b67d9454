"""Pack a given set of bursts from the top down, where strips keep failing.

One straight cut splits the frame in two, and the bursts go into two groups whose areas match the
two parts. Each part is then split in the same way, until it holds one burst. Small groups of bursts
with few shapes are tried first, as they are quick to settle and leave the easy bursts for last.

The end of the map takes part as a burst with a single shape. The two sides of any cut can swap
places, so whichever holds it goes to the top left.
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

FITS, NEVER, UNKNOWN = 0, 1, 2  # NEVER is a proof, among packings made by straight cuts

PATIENCE = 25_000  # the work that rounds get before any splitting
FEW_BURSTS = 16
BUDGET_SHARE = 2  # it gets this part of the rounds' budget, as its work takes longer
# The work allowed for the whole doubles until it is settled. Each part gets a share of it.
FIRST_ALLOWANCE, LEAST_ALLOWANCE, PARTS_SHARE = 2000, 2000, 8


class Part(NamedTuple):
    row: int
    column: int
    height: int
    width: int


@inner
def can_pay(s: Search, bursts: int, payload: int) -> bool:
    """Return whether to try splitting: the bursts are few, or would fill the frame exactly.

    It knows nothing of reserved regions, or of a price on columns.
    """
    task = s.task
    if not task.ideas & SPLITS or task.price or task.slots < task.rows * task.columns:
        return False
    return bursts <= FEW_BURSTS or (bursts <= MOST_BURSTS and payload == capacity(s, bursts))


@inline
def _cut(part: Part, upright: bool, breadth: int, at_top_left: bool) -> tuple[Part, Part]:
    """Return a piece of this breadth from one side of a part, and the rest."""
    row, column, height, width = part
    rest = (width if upright else height) - breadth
    own, other = (0, breadth) if at_top_left else (rest, 0)
    if upright:
        return Part(row, column + own, height, breadth), Part(row, column + other, height, rest)
    return Part(row + own, column, breadth, width), Part(row + other, column, rest, width)


@inner
def _split(g: Groups, depth: int, count: int, part: Part, allowance: int) -> int:
    """Return whether the group at this depth fits the part. If so, its cells have been listed."""
    counts = g.counts[0]
    if counts.work > counts.stop:
        return UNKNOWN
    needed, key = measure(g, depth, count, part.height, part.width)
    if needed == ENDLESS:
        return NEVER
    if count == 1:
        cell = g.cells[counts.cells]
        cell.kind, cell.row, cell.column = g.members[depth, 0].kind, part.row, part.column
        cell.height, cell.width = part.height, part.width
        counts.cells += 1
        return FITS
    failure = g.failures[key % REMEMBERED]
    if failure.key == key and failure.allowance >= allowance:
        return NEVER if failure.allowance == ENDLESS else UNKNOWN

    verdict, picked, cells = NEVER, 0, counts.cells
    stop = min(counts.work + allowance, counts.stop)
    share = max(allowance // PARTS_SHARE, LEAST_ALLOWANCE)
    while True:
        picked = pick_next(g, depth, count, picked)
        counts.work += 1
        if picked == 0:
            break
        if counts.work > stop:
            verdict = UNKNOWN
            break
        choice, slots = picked_members(g, depth, picked)
        for upright in (False, True):
            length, across = (part.height, part.width) if upright else (part.width, part.height)
            least = ceil_div(slots, length)
            if (across - least) * length < needed - slots:
                continue
            counts.work += count // 2
            least = max(least, least_breadth(g, depth, count, choice, upright))
            rest = least_breadth(g, depth, count, ~choice, upright)
            for breadth in range(least, across - max(rest, ceil_div(needed - slots, length)) + 1):
                one, other = _cut(part, upright, breadth, choice >> count - 1 == 1)
                first = _split(g, depth + 1, hand_down(g, depth, count, choice), one, share)
                if first != FITS:
                    verdict = max(verdict, first)
                    continue
                second = _split(g, depth + 1, hand_down(g, depth, count, ~choice), other, share)
                if second == FITS:
                    return FITS
                verdict, counts.cells = max(verdict, second), cells
                break  # a broader piece would only leave the others less
    failure.key, failure.allowance = key, ENDLESS if verdict == NEVER else allowance
    return verdict


@inline
def _fill_cell(s: Search, cell: Record, notch: int) -> None:
    """Place a cell's burst in its least padded shape, and make spaces of what it leaves."""
    if cell.kind == MAP:
        push(s, cell.row, cell.column, cell.height, cell.width, notch)
        return
    kind, height, width = s.kinds[cell.kind], cell.height, cell.width + 1
    for trial in range(ceil_div(kind.slots, cell.height), min(cell.width, kind.widest) + 1):
        if ceil_div(kind.slots, trial) * trial < height * width:
            height, width = ceil_div(kind.slots, trial), trial
    place(s, cell.kind, cell.row + cell.height, cell.column + cell.width, height, width)
    push(s, cell.row, cell.column, cell.height, cell.width - width, 0)
    push(s, cell.row, cell.column + cell.width - width, cell.height - height, width, 0)


@inner
def split_frame(s: Search, g: Groups, bursts: int, payload: int, budget: int) -> int:
    """Try the bursts that go in first. If they fit, pack them as a round would, and top up.

    It stops once `g` has had `budget` work in all. Later rounds go just as they would without it.
    """
    counts, progress, rows = g.counts[0], s.progress, s.task.rows
    column, notch = divmod(overhead(s, bursts), rows)
    whole = Part(0, column, rows, s.task.columns - column)
    count = list_top_group(s, g, notch, capacity(s, bursts) - payload)
    verdict, allowance, counts.stop, counts.cells = UNKNOWN, FIRST_ALLOWANCE, budget, 0
    while verdict == UNKNOWN and counts.work <= budget:
        verdict = _split(g, 0, count, whole, allowance)
        allowance *= 2
    if verdict == FITS:
        before = progress.work, progress.by_chance
        progress.by_chance = 0
        clear(s)
        for cell in range(count):
            _fill_cell(s, g.cells[cell], notch)
        top_up(s)
        progress.work, progress.by_chance = before
    return verdict
