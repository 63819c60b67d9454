"""Choose the best strip for an anchor, and cut it from its space."""

from typing import NamedTuple

from obbp_lab.packers.compiled.compiling import inline, inner
from obbp_lab.packers.strips.kernel.knapsack import best_stack, cost_of, step_of
from obbp_lab.packers.strips.kernel.spaces import place, push
from obbp_lab.packers.strips.kernel.state import (
    ENDLESS,
    GAPS,
    NO_STACK,
    Record,
    Search,
    ceil_div,
    chance,
)

STRIP_WORK = 6000  # after this much work on one strip, the best so far is taken
ANY_RATE = 1e6  # a rate of waste so high that every strip beats it
NARROW_LEEWAY = 2  # with `narrow`, the most columns that a strip may have beyond its anchor's need


class Strip(NamedTuple):
    upright: bool
    breadth: int
    length: int
    bursts: int
    """How many bursts it holds. Their kinds are in `Search.members`."""


@inline
def _length(space: Record, upright: bool, breadth: int) -> int:
    """Return the length of a strip, which is shorter if it reaches the notch."""
    if upright:
        reaches_notch = breadth == space.width
        return int(space.height - space.notch if reaches_notch else space.height)
    reaches_notch = space.notch > 0 and breadth > space.height - space.notch
    return int(space.width - 1 if reaches_notch else space.width)


@inline
def _list_members(search: Search, stack: int) -> int:
    """Put a stack's kinds in `Search.members`, top first, and return how many there are."""
    count = 0
    while stack != NO_STACK:
        search.members[count] = search.stacks[stack].top
        stack = search.stacks[stack].under
        count += 1
    return count


@inline
def _choose_strip(search: Search, anchor: int, space: Record) -> Strip:
    """Return the strip that wastes the least share of its slots.

    It tries each breadth that the anchor can take, both upright and, if the round allows, lying.
    """
    kind = search.kinds[anchor]
    progress = search.progress
    by_chance = progress.by_chance
    smallest = search.kinds[search.live[progress.live - 1]].slots
    area = space.height * space.width - space.notch
    columns = min(space.width, kind.widest)
    slack = search.now.slack
    # With a price on columns, a cost is not just wasted slots, so the slack cannot limit it.
    allowed = ENDLESS if progress.price else slack
    stop = progress.work + STRIP_WORK

    upright_turn = chance(search, 2) if by_chance else 0  # upright strips are tried first or second
    # A random round accepts the first strip that wastes no more than a random part of its share of
    # the slack. That makes the rounds differ from each other.
    good_enough = 0.0
    if by_chance and slack < area:
        good_enough = slack / area * chance(search, 100) / 100

    best = Strip(upright=True, breadth=0, length=0, bursts=0)
    best_rate = ANY_RATE
    for turn in range(2):
        upright = turn == upright_turn
        if not upright and not progress.both_ways:
            continue
        along, across = (space.height, columns) if upright else (columns, space.height)
        least = ceil_div(kind.slots, along)
        most = min(across, kind.slots)
        if search.task.price:
            most = min(most, least + NARROW_LEEWAY)

        # Try each breadth once, in rising order. A random round starts anywhere, and wraps around.
        choices = max(most - least + 1, 0)
        skipped = chance(search, choices) if by_chance else 0
        for offset in range(skipped, skipped + choices):
            breadth = least + offset
            if breadth > most:
                breadth -= choices
            length = _length(space, upright, breadth)
            slots = breadth * length
            # What the strip leaves of the space is waste too, if no burst fits there.
            stranded = area - slots if area - slots < smallest else 0
            # A strip that wastes more than this would lose to the best so far, or pass the slack.
            limit = min(int(best_rate * (slots + stranded)), allowed) - stranded
            progress.work += 3
            step = step_of(kind, upright, breadth)
            if step > length or cost_of(kind, upright, breadth, step, progress.price) > limit:
                continue
            waste, stack = best_stack(search, anchor, upright, breadth, length, limit)
            rate = (waste + stranded) / (slots + stranded)
            if rate < best_rate:
                best = Strip(upright, breadth, length, _list_members(search, stack))
                best_rate = rate
            if best_rate <= good_enough or progress.work > stop:
                return best
    return best


@inline
def _push_the_rest(search: Search, space: Record, strip: Strip) -> None:
    """Put on the stack what a strip leaves of its space.

    `space` still points into the stack, so the first push overwrites it.
    """
    row, column = space.row, space.column
    height, width = space.height, space.width
    notch = space.notch
    if strip.upright and strip.length < height:  # the strip takes everything below the notch
        push(search, row, column, notch, width, notch)
    elif strip.upright:
        push(search, row, column, height, width - strip.breadth, notch)
    else:
        if strip.length < width:  # the strip stops short of the notch's column
            push(search, row + notch, column, height - notch, 1, 0)
        push(search, row, column, height - strip.breadth, width, notch)


@inline
def _push_gap(search: Search, bottom: int, right: int, height: int, width: int) -> None:
    """Put a gap on the stack of spaces, given its bottom right corner."""
    if search.task.ideas & GAPS:
        push(search, bottom - height, right - width, height, width, 0)


@inner
def cut_strip(search: Search, anchor: int, space: Record) -> None:
    """Fill one strip of this space, and put what is left on the stack of spaces.

    The gaps inside the strip go on top, so that they are filled next.
    """
    strip = _choose_strip(search, anchor, space)
    upright, breadth, length, count = strip
    if count == 0:  # every strip would pass the slack
        search.now.slack = -1  # a negative slack makes the round undo some strips, or give up
        return
    bottom, right = space.row + space.height, space.column + space.width
    _push_the_rest(search, space, strip)

    # From the anchor on, each burst goes in the bottom right corner of what is left of the strip.
    for member in range(count - 1, -1, -1):
        number = search.members[member]
        step = step_of(search.kinds[number], upright, breadth)
        tight = ceil_div(search.kinds[number].slots, step)  # the breadth that it needs
        height, width = (step, tight) if upright else (tight, step)
        if not place(search, number, bottom, right, height, width):
            if member == count - 1:
                return  # not even the anchor's entry fits, so the strip is given up
        elif upright:
            _push_gap(search, bottom, right - tight, step, breadth - tight)
            bottom -= step
            length -= step
        else:
            _push_gap(search, bottom - tight, right, breadth - tight, step)
            right -= step
            length -= step
    height, width = (length, breadth) if upright else (breadth, length)
    _push_gap(search, bottom, right, height, width)
