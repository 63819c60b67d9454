"""The exact subset sum behind packing set selection (§4.2.1d)."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Literal, get_args

from obbp_core._support.checks import burst_sizes, choose, whole

Prefer = Literal["fewest", "most"]


def fullest_subset(heights: Iterable[int], rows: int, prefer: Prefer = "fewest") -> tuple[int, ...]:
    """Return the heights whose sum comes closest to `rows` without passing it: eq. (2).

    Of several such subsets it takes one with the fewest or the most members, and of those the
    one with the largest. They come largest first.
    """
    choose(prefer, "value of prefer", get_args(Prefer))
    return fullest(Counter(burst_sizes(heights)), whole(rows, "rows"), prefer)


def fullest(stock: Mapping[int, int], limit: int, prefer: Prefer) -> tuple[int, ...]:
    """Return `fullest_subset` for a stock that says how many there are of each height."""
    # A height weighs `scale` for each row, and one less or more for being a member. No subset
    # has `scale` members, so the heaviest is the fullest, and then the smallest or the largest.
    scale = min(sum(stock.values()), limit + 1) + 1
    member = 1 if prefer == "most" else -1
    heaviest = limit * scale + (scale - 1 if prefer == "most" else 0)
    within_limit = (2 << heaviest) - 1

    # Bit n of `reachable` is set if some subset of the heights so far weighs n.
    reachable = 1
    stages = []
    for height in sorted(stock):
        weight, copies = height * scale + member, stock[height]
        if copies * height > limit:
            copies = limit // height
        stages.append((height, weight, copies, reachable))
        while copies:  # half of them at a time: any number up to `copies` is a sum of the halves
            reachable |= (reachable << weight * ((copies + 1) // 2)) & within_limit
            copies //= 2

    # Walk back from the largest height, taking as many as the smaller ones can complete.
    target = reachable.bit_length() - 1
    chosen: list[int] = []
    for height, weight, copies, smaller in reversed(stages):
        while copies * weight > target or not smaller >> (target - copies * weight) & 1:
            copies -= 1
        if copies:
            chosen += [height] * copies
            target -= copies * weight
            if not target:
                break
    return tuple(chosen)
