"""The subset sum that chooses a packing set (§4.2.1d): the plain way, and then the quick way."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Literal, get_args

from ..checks import burst_sizes, choose, whole
from ..model.sums import largest_choice

Prefer = Literal["fewest", "most"]
Subset = tuple[int, ...]


def fullest_subset(heights: Iterable[int], rows: int, prefer: Prefer = "fewest") -> Subset:
    """Return the heights whose sum comes closest to `rows` without passing it: eq. (2).

    Of several such subsets it takes one with the fewest or the most members, and of those the
    one with the largest. They come largest first.
    """
    choose(prefer, "value of prefer", get_args(Prefer))
    stock = Counter(burst_sizes(heights))
    return fullest(stock, whole(rows, "rows"), prefer)


def fullest_by_table(heights: Iterable[int], rows: int, prefer: Prefer = "fewest") -> Subset:
    """Return the subset P of the heights that eq. (2) asks for, largest first.

        P = argmin (rows − ΣP), over the subsets with ΣP ≤ rows

    Keep the best subset for each total, and offer each height in turn to all of them.
    """

    def merit(subset: Subset) -> tuple[int, Subset]:
        by_count = len(subset) if prefer == "most" else -len(subset)
        return by_count, subset  # of two with as many members, the one with the larger wins

    best: dict[int, Subset] = {0: ()}  # by total
    for height in sorted(heights, reverse=True):
        for subset in list(best.values()):
            longer = (*subset, height)
            total = sum(longer)
            if total > rows:
                continue
            if total not in best or merit(longer) > merit(best[total]):
                best[total] = longer
    return best[max(best)]


def fullest(stock: Mapping[int, int], limit: int, prefer: Prefer) -> Subset:
    """Return what `fullest_by_table` does, much sooner. `stock` says how many of each height.

    Let a height weigh a large unit for each row, and one more or one less for being a member. No
    subset has enough members to outweigh a row. So the heaviest subset is the fullest, and of
    those the one with the most or the fewest members.
    """
    most_members = min(sum(stock.values()), limit + 1)  # one more, to rule out a row too many
    per_row = most_members + 1
    if prefer == "most":
        per_member = 1
        most_weight = limit * per_row + most_members
    else:
        per_member = -1
        most_weight = limit * per_row
    weights = [(height * per_row + per_member, stock[height]) for height in sorted(stock)]
    chosen = largest_choice(weights, most_weight)
    return tuple([(weight - per_member) // per_row for weight in chosen])  # as heights again
