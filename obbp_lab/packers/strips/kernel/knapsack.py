"""The bursts that waste least of one strip."""

from obbp_lab.packers.compiled.compiling import inline
from obbp_lab.packers.strips.kernel.state import (
    ENDLESS,
    MAX_STACKS,
    PADDING,
    Record,
    Search,
    ceil_div,
)


@inline
def step_of(kind: Record, upright: bool, breadth: int) -> int:
    """Return how much of a strip's length a burst takes."""
    return ceil_div(kind.slots, min(breadth, kind.widest) if upright else breadth)


@inline
def cost_of(kind: Record, upright: bool, breadth: int, step: int, price: int) -> int:
    """Return a burst's padding in a strip, plus the price of the columns that it does not need."""
    padding = step * breadth - kind.slots
    if not price:
        return int(padding)
    width = ceil_div(kind.slots, step) if upright else step
    return int(padding + price * (width - kind.narrowest))


@inline
def best_stack(
    s: Search, anchor: int, upright: bool, breadth: int, length: int, limit: int
) -> tuple[int, int]:
    """Return the least waste of a strip that holds the anchor, and the stack that has it.

    Waste is the bursts' costs and the strip's unused end. This lists only the lengths that some
    stack reaches, drops a stack once its cost alone passes `limit`, and stops at one that fills
    the strip at no more than the anchor's own cost.
    """
    stacks, least, price = s.stacks, s.least, s.progress.price
    may_pad = s.task.ideas & PADDING
    base = step_of(s.kinds[anchor], upright, breadth)
    floor = cost_of(s.kinds[anchor], upright, breadth, base, price)
    stacks[0].length, stacks[0].cost, stacks[0].top, stacks[0].under = base, floor, anchor, -1
    room = (length - base) * breadth
    count, best, waste, work = 1, 0, floor + room, 8
    for turn in range(s.progress.live):
        if waste == floor:
            break
        number = s.live[turn]
        kind = s.kinds[number]
        work += 1
        if kind.slots > room:
            continue
        work += 2
        step = step_of(kind, upright, breadth)
        extra = cost_of(kind, upright, breadth, step, price)
        if floor + extra > min(limit, waste - 1) or (extra and not may_pad):
            continue
        if not upright and step > kind.widest:
            continue
        first = 0
        for _ in range(kind.left - (number == anchor)):
            last = count  # another copy can add something only to the stacks of the copy before
            work += last - first + 2
            for under in range(first, last):
                reach, cost = stacks[under].length + step, stacks[under].cost + extra
                if reach <= length and cost < least[reach] and cost <= limit and count < MAX_STACKS:
                    stack, least[reach] = stacks[count], cost
                    stack.length, stack.cost, stack.top, stack.under = reach, cost, number, under
                    if cost + (length - reach) * breadth < waste:
                        best, waste = count, cost + (length - reach) * breadth
                    count += 1
            first = last
            if first == count or waste == floor:
                break
    for listed in range(count):
        least[stacks[listed].length] = ENDLESS
    s.progress.work += work + 3 * count
    return waste, best
