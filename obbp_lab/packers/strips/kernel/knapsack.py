"""The bursts that waste least of one strip."""

from obbp_lab.packers.compiled.compiling import inline
from obbp_lab.packers.strips.kernel.state import (
    ENDLESS,
    MAX_STACKS,
    NO_STACK,
    PADDING,
    Record,
    Search,
    ceil_div,
)


@inline
def step_of(kind: Record, upright: bool, breadth: int) -> int:
    """Return how much of a strip's length a burst takes."""
    usable_breadth = min(breadth, kind.widest) if upright else breadth
    return ceil_div(kind.slots, usable_breadth)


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
    search: Search, anchor: int, upright: bool, breadth: int, length: int, limit: int
) -> tuple[int, int]:
    """Return the least waste of a strip that holds the anchor, and the stack that has it.

    Waste is the bursts' costs and the strip's unused end. This lists only the lengths that some
    stack reaches, drops a stack once its cost alone passes `limit`, and stops at one that fills
    the strip at no more than the anchor's own cost.
    """
    stacks = search.stacks
    least = search.least
    price = search.progress.price
    may_pad = search.task.ideas & PADDING

    # The first stack is the anchor alone.
    anchor_step = step_of(search.kinds[anchor], upright, breadth)
    anchor_cost = cost_of(search.kinds[anchor], upright, breadth, anchor_step, price)
    stacks[0].length = anchor_step
    stacks[0].cost = anchor_cost
    stacks[0].top = anchor
    stacks[0].under = NO_STACK
    count = 1
    room = (length - anchor_step) * breadth
    best = 0
    least_waste = anchor_cost + room
    work = 8

    for turn in range(search.progress.live):
        if least_waste == anchor_cost:
            break
        number = search.live[turn]
        kind = search.kinds[number]
        work += 1
        if kind.slots > room:
            continue
        work += 2
        step = step_of(kind, upright, breadth)
        extra = cost_of(kind, upright, breadth, step, price)
        if anchor_cost + extra > min(limit, least_waste - 1) or (extra and not may_pad):
            continue
        if not upright and step > kind.widest:
            continue

        # The first copy of this kind goes on every stack. Each further copy can add something
        # only to the stacks that the copy before it made.
        copies = kind.left - 1 if number == anchor else kind.left
        first = 0
        for _ in range(copies):
            last = count
            work += last - first + 2
            for under in range(first, last):
                reach = stacks[under].length + step
                cost = stacks[under].cost + extra
                if reach <= length and cost < least[reach] and cost <= limit and count < MAX_STACKS:
                    least[reach] = cost
                    stack = stacks[count]
                    stack.length = reach
                    stack.cost = cost
                    stack.top = number
                    stack.under = under
                    waste = cost + (length - reach) * breadth
                    if waste < least_waste:
                        best = count
                        least_waste = waste
                    count += 1
            first = last
            if first == count or least_waste == anchor_cost:
                break

    for listed in range(count):  # leave the table blank for the next call
        least[stacks[listed].length] = ENDLESS
    search.progress.work += work + 3 * count
    return least_waste, best
