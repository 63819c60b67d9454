"""Choose the bursts that fill one strip with the least waste."""

from obbp_lab.packers.compiled.compiling import inline
from obbp_lab.packers.strips.kernel.state import (
    ENDLESS,
    MAX_STACKS,
    NO_STACK,
    PADDING,
    Record,
    Search,
    ceil_div,
    unsigned,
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

    The stack is an index into `search.stacks`. Its waste is the sum of its bursts' costs, plus the
    slots of the strip's unused end.

    This is a knapsack that lists only the lengths that some stack reaches. It drops a stack whose
    cost alone is over `limit`. It stops early if a stack wastes no more than the anchor's own
    cost, since no stack can do better.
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
        kind = search.kinds[unsigned(number)]
        work += 1
        if kind.slots > room:
            continue
        work += 2
        step = step_of(kind, upright, breadth)
        burst_cost = cost_of(kind, upright, breadth, step, price)
        # Skip a kind that would pass the limit or could not beat the best stack. If the idea of
        # padding is turned off, skip any kind that has a cost.
        if anchor_cost + burst_cost > min(limit, least_waste - 1) or (burst_cost and not may_pad):
            continue
        if not upright and step > kind.widest:
            continue

        # Add the bursts of this kind one at a time. The first is tried on every stack. Each later
        # one is tried only on the stacks that the one before it made, which run from `first` to
        # `last`.
        copies = kind.left - 1 if number == anchor else kind.left
        first = 0
        for _ in range(copies):
            last = count
            work += last - first + 2
            for under in range(first, last):
                base = stacks[unsigned(under)]
                new_length = base.length + step
                cost = base.cost + burst_cost
                is_allowed = (new_length <= length) & (cost <= limit) & (count < MAX_STACKS)
                is_cheapest = cost < least[unsigned(min(new_length, length))]
                if is_allowed & is_cheapest:  # `and` would add branches that are hard to predict
                    least[unsigned(new_length)] = cost
                    stack = stacks[unsigned(count)]
                    stack.length = new_length
                    stack.cost = cost
                    stack.top = number
                    stack.under = under
                    waste = cost + (length - new_length) * breadth
                    if waste < least_waste:
                        best = count
                        least_waste = waste
                    count += 1
            first = last
            if first == count or least_waste == anchor_cost:
                break

    for listed in range(count):  # reset `least` for the next call
        least[unsigned(stacks[listed].length)] = ENDLESS
    search.progress.work += work + 3 * count
    return least_waste, best
