"""Choose the best strip for an anchor, and cut it from its space."""

from typing import NamedTuple

from obbp_lab.packers.compiled.compiling import inline, inner
from obbp_lab.packers.strips.kernel.knapsack import best_stack, cost_of, step_of
from obbp_lab.packers.strips.kernel.spaces import place, push
from obbp_lab.packers.strips.kernel.state import ENDLESS, GAPS, Record, Search, ceil_div, chance

STRIP_WORK = 6000  # after this much work on one strip, the best so far is taken
ANY_RATE = 1e6
NARROW_LEEWAY = 2  # with `narrow`, the most columns that a strip has over what its anchor needs


class Strip(NamedTuple):
    upright: bool
    breadth: int
    length: int
    bursts: int
    """How many it holds. Their kinds are in `Search.members`."""


@inline
def _length(space: Record, upright: bool, breadth: int) -> int:
    """Return the length of a strip, which is shorter if it reaches the notch."""
    if upright:
        return int(space.height - space.notch * (breadth == space.width))
    return int(space.width - (space.notch > 0 and breadth > space.height - space.notch))


@inline
def _list_members(s: Search, stack: int) -> int:
    count = 0
    while stack >= 0:
        s.members[count], stack = s.stacks[stack].top, s.stacks[stack].under
        count += 1
    return count


@inline
def _choose_strip(s: Search, anchor: int, space: Record) -> Strip:
    """Return the strip that wastes the least share of its slots, of each breadth and direction."""
    kind, progress, by_chance = s.kinds[anchor], s.progress, s.progress.by_chance
    smallest = s.kinds[s.live[progress.live - 1]].slots
    area, slack = space.height * space.width - space.notch, s.now.slack
    turned = chance(s, 2) if by_chance else 0
    # A strip that wastes no more than its share of the slack will do. Settling varies the rounds.
    enough = slack / area * chance(s, 100) / 100 if by_chance and slack < area else 0.0
    allowed = ENDLESS if progress.price else slack  # a price is no loss of slots
    best, best_rate = Strip(True, 0, 0, 0), ANY_RATE
    stop, columns = progress.work + STRIP_WORK, min(space.width, kind.widest)
    for way in range(2):
        upright = way == turned
        if not upright and not progress.both_ways:
            continue
        along, across = (space.height, columns) if upright else (columns, space.height)
        least, most = ceil_div(kind.slots, along), min(across, kind.slots)
        most = min(most, least + NARROW_LEEWAY) if s.task.price else most
        choices = max(most - least + 1, 0)
        breadth = least + (chance(s, choices) if by_chance else 0) - 1
        for _ in range(choices):
            breadth = least if breadth == most else breadth + 1
            length, base = _length(space, upright, breadth), step_of(kind, upright, breadth)
            slots = breadth * length
            # What the strip leaves of the space is waste too, if no burst fits there.
            stranded = area - slots if area - slots < smallest else 0
            limit = min(int(best_rate * (slots + stranded)), allowed) - stranded
            progress.work += 3
            if base > length or cost_of(kind, upright, breadth, base, progress.price) > limit:
                continue
            waste, stack = best_stack(s, anchor, upright, breadth, length, limit)
            rate = (waste + stranded) / (slots + stranded)
            if rate < best_rate:
                best, best_rate = Strip(upright, breadth, length, _list_members(s, stack)), rate
            if best_rate <= enough or progress.work > stop:
                return best
    return best


@inline
def _push_the_rest(s: Search, space: Record, strip: Strip) -> None:
    """Put back what a strip leaves of its space. This overwrites the space."""
    row, column, height, width = space.row, space.column, space.height, space.width
    notch = space.notch
    if strip.upright and strip.length < height:
        push(s, row, column, notch, width, notch)
    elif strip.upright:
        push(s, row, column, height, width - strip.breadth, notch)
    else:
        if strip.length < width:
            push(s, row + notch, column, height - notch, 1, 0)
        push(s, row, column, height - strip.breadth, width, notch)


@inline
def _push_gap(s: Search, bottom: int, right: int, height: int, width: int) -> None:
    if s.task.ideas & GAPS:
        push(s, bottom - height, right - width, height, width, 0)


@inner
def cut_strip(s: Search, anchor: int, space: Record) -> None:
    """Fill a strip of this space, and put back what is left of it, the strip's own gaps on top."""
    strip = _choose_strip(s, anchor, space)
    upright, breadth, length, count = strip
    if count == 0:  # every strip would pass the slack
        s.now.slack = -1
        return
    bottom, right = space.row + space.height, space.column + space.width
    _push_the_rest(s, space, strip)
    for member in range(count - 1, -1, -1):
        number = s.members[member]
        step = step_of(s.kinds[number], upright, breadth)
        tight = ceil_div(s.kinds[number].slots, step)
        height, width = (step, tight) if upright else (tight, step)
        if not place(s, number, bottom, right, height, width):
            if member == count - 1:
                return  # not even the anchor's entry fits, so the strip is given up
        elif upright:
            _push_gap(s, bottom, right - tight, step, breadth - tight)
            bottom, length = bottom - step, length - step
        else:
            _push_gap(s, bottom - tight, right, breadth - tight, step)
            right, length = right - step, length - step
    height, width = (length, breadth) if upright else (breadth, length)
    _push_gap(s, bottom, right, height, width)
