"""The subset sum that chooses a packing set (§4.2.1d)."""

import numpy as np
from numpy.typing import NDArray

from obbp_lab.packers.compiled.compiling import Ints, allocating, inline, inner

Costs = NDArray[np.int32]
# The cost of a total that no set has. It stays far above any real cost, even when −1 is added to it
# for each member of a set.
OUT_OF_REACH = 1 << 20
BLOCK = 32  # a loop over a multiple of this many costs runs wholly in vector instructions


@allocating
def new_table(limit: int, bursts: int) -> Costs:
    """Return scratch space for `fullest`, with a row for each length.

    The first half of a row has whole blocks, enough for all the totals. `_offer` may spill into
    the second half, which counts for nothing. That is much quicker than to stop at the limit.
    """
    blocks = limit // BLOCK + 1
    return np.empty((min(limit, bursts) + 1, 2 * blocks * BLOCK), np.int32)


@inline
def _offer(costs: Costs, shorter: Costs, extra: int) -> None:
    """Lower `costs[n]` to `shorter[n] + extra`, for each n where that is less."""
    for at in range(len(shorter)):
        costs[at] = min(costs[at], np.int32(shorter[at] + extra))


@inline
def _take_longest(lengths: Ints, stock: Ints, limit: int, chosen: Ints) -> tuple[int, int]:
    """Choose from the longest down until the limit is passed. Return the count and the total."""
    count = total = 0
    for at in range(len(lengths) - 1, -1, -1):
        length = lengths[at]
        for _ in range(stock[length]):
            chosen[count] = length
            count += 1
            total += length
            if total > limit:
                return count, total
    return count, total


@inline
def _trim(stock: Ints, count: int, excess: int, chosen: Ints) -> int:
    """Shorten the chosen set by exactly `excess`, and return its new count, or 0 on failure.

    This drops the last member, or replaces the last two. The longest lengths were chosen first, so
    no set that reaches the limit has fewer members. When this works, the table is not needed.
    """
    last = chosen[count - 1]
    if excess == last:
        return count - 1
    last_but_one = chosen[count - 2]
    missing = last_but_one + last - excess
    for longer in range(last_but_one, (missing - 1) // 2, -1):
        shorter = missing - longer
        copies_needed = 2 if shorter == longer else 1
        if stock[longer] > 0 and stock[shorter] >= copies_needed:
            chosen[count - 2], chosen[count - 1] = longer, shorter
            return count
    return 0


@inner
def fullest(
    lengths: Ints, stock: Ints, limit: int, fewest: bool, table: Costs, chosen: Ints
) -> int:
    """Put in `chosen` the lengths that eq. (2) asks for, longest first, and return how many.

    `lengths` ascend, and `stock[length]` says how many there are of each. A member costs 1, or −1
    if the most are wanted. Row n of the table gets the least cost of each total, from the n
    shortest lengths.
    """
    # Try two shortcuts first: all the lengths may fit, or the longest may need only a trim.
    count, total = _take_longest(lengths, stock, limit, chosen)
    if total > limit:
        count = _trim(stock, count, total - limit, chosen) if fewest else 0
    if count:
        return count

    member_cost = 1 if fewest else -1
    totals = table.shape[1] // 2
    for total in range(totals):
        table[0, total] = OUT_OF_REACH if total else 0
    for row in range(len(lengths)):
        length = lengths[row]
        before, costs = table[row, :totals], table[row + 1]
        for total in range(totals):
            costs[total] = before[total]
        copies = 1
        while copies <= stock[length] and copies * length <= limit:
            _offer(costs[copies * length :], before, copies * member_cost)
            copies += 1

    # Find the greatest total that some set has. No real set costs more than `limit`.
    missing = limit
    while table[len(lengths), missing] > limit:
        missing -= 1
    # Read the set back from the table, longest length first. Take as many of each length as still
    # lets the shorter lengths make up the `missing` total at the least cost.
    for row in range(len(lengths) - 1, -1, -1):
        length = lengths[row]
        cost = table[row + 1, missing]
        copies = min(stock[length], missing // length)
        while table[row, missing - copies * length] + copies * member_cost != cost:
            copies -= 1
        for _ in range(copies):
            chosen[count] = length
            count += 1
            missing -= length
    return count
