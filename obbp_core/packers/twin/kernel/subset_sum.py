"""The subset sum that chooses a packing set (§4.2.1d)."""

import numpy as np
from numpy.typing import NDArray

from obbp_core.packers.compiled.compiling import Ints, inline, inner

Costs = NDArray[np.int32]
OUT_OF_REACH = 1 << 20  # far above any cost, even with a set's members taken from it


@inline
def _offer(costs: Costs, shorter: Costs, extra: int) -> None:
    """Lower each cost to that of a shorter total plus `extra`, where that is less."""
    for at in range(len(costs)):
        costs[at] = min(costs[at], np.int32(shorter[at] + extra))


@inline
def _take_all(stock: Ints, limit: int, chosen: Ints) -> int:
    """Choose the whole stock and return its count, or return 0 if it is too long."""
    count = total = 0
    for length in range(len(stock) - 1, 0, -1):
        total += length * stock[length]
        if total > limit:
            return 0
        for _ in range(stock[length]):
            chosen[count] = length
            count += 1
    return count


@inner
def fullest(stock: Ints, limit: int, fewest: bool, table: Costs, chosen: Ints) -> int:
    """Put in `chosen` the lengths that eq. (2) asks for, longest first, and return how many.

    `stock` says how many there are of each length. A member costs 1, or −1 if the most are wanted.
    Row n of the table gets the least cost of each total, from the n shortest lengths in stock.
    """
    count = _take_all(stock, limit, chosen)
    if count:
        return count
    member, row = 1 if fewest else -1, 0
    for total in range(limit + 1):
        table[0, total] = OUT_OF_REACH if total else 0
    for length in range(1, len(stock)):
        if stock[length]:
            row += 1
            before, costs = table[row - 1], table[row]
            for total in range(len(costs)):
                costs[total] = before[total]
            for copies in range(1, min(stock[length], limit // length) + 1):
                _offer(costs[copies * length :], before, copies * member)

    missing = limit
    while table[row, missing] > limit:
        missing -= 1
    # From the longest down, take as many as the shorter ones can complete at the least cost.
    for length in range(len(stock) - 1, 0, -1):
        if stock[length]:
            cost, copies = table[row, missing], min(stock[length], missing // length)
            row -= 1
            while table[row, missing - copies * length] + copies * member != cost:
                copies -= 1
            for _ in range(copies):
                chosen[count] = length
                count, missing = count + 1, missing - length
    return count
