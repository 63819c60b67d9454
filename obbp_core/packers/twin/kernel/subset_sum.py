"""The subset sum that chooses a packing set (§4.2.1d)."""

from obbp_core.packers.compiled.compiling import Ints, inline, inner

OUT_OF_REACH = 1 << 40  # far above any cost, even with a set's members taken from it


@inline
def _offer(costs: Ints, shorter: Ints, extra: int) -> None:
    """Lower each cost to that of a shorter total plus `extra`, where that is less."""
    for at in range(len(costs)):
        costs[at] = min(costs[at], shorter[at] + extra)


@inner
def fullest(stock: Ints, limit: int, fewest: bool, table: Ints, chosen: Ints) -> int:
    """Put in `chosen` the lengths that eq. (2) asks for, longest first, and return how many.

    `stock` says how many there are of each length. A member costs 1, or −1 if the most are wanted.
    Row n of the table gets the least cost of each total, from the n shortest lengths in stock.
    """
    member, row = 1 if fewest else -1, 0
    for total in range(limit + 1):
        table[0, total] = OUT_OF_REACH if total else 0
    for length in range(1, limit + 1):
        if stock[length]:
            row += 1
            for total in range(limit + 1):
                table[row, total] = table[row - 1, total]
            for copies in range(1, min(stock[length], limit // length) + 1):
                _offer(table[row, copies * length :], table[row - 1], copies * member)

    missing, count = limit, 0
    while table[row, missing] > limit:
        missing -= 1
    # From the longest down, take as many as the shorter ones can complete at the least cost.
    for length in range(limit, 0, -1):
        if stock[length]:
            cost, copies = table[row, missing], min(stock[length], missing // length)
            row -= 1
            while table[row, missing - copies * length] + copies * member != cost:
                copies -= 1
            for _ in range(copies):
                chosen[count] = length
                count, missing = count + 1, missing - length
    return count
