"""`strips-fill`: the most payload, whatever the order."""

from obbp_lab.packers.compiled.compiling import allocating, inner
from obbp_lab.packers.strips.kernel.bounds import fullest, most_of_all, prefix_by_area
from obbp_lab.packers.strips.kernel.groups import new_groups
from obbp_lab.packers.strips.kernel.rounds import entries_by_area, keep_if_best, run_round
from obbp_lab.packers.strips.kernel.splits import (
    BUDGET_SHARE,
    FITS,
    PATIENCE,
    can_pay,
    split_frame,
)
from obbp_lab.packers.strips.kernel.state import Ints, Search, capacity, chance


@inner
def _put_largest_first(search: Search, bursts: int) -> None:
    """Make the largest bursts, `bursts` in number, the ones that go in first."""
    for number in range(len(search.kinds)):
        kind = search.kinds[number]
        kind.first = min(kind.stock, max(bursts - kind.start, 0))


@allocating
def _split_everyone(search: Search, offered: int) -> None:
    """Try to place every burst by splitting, if they all fit by area."""
    burst_count = len(search.kind_of)
    if prefix_by_area(search, True) == burst_count and can_pay(search, burst_count, offered):
        _put_largest_first(search, burst_count)
        budget = search.task.budget // BUDGET_SHARE
        verdict = split_frame(search, new_groups(search), burst_count, offered, budget)
        if verdict == FITS:
            keep_if_best(search)


@allocating
def most_payload(search: Search, sizes: Ints) -> None:
    """Run one greedy round, and then random rounds that give up unless they can beat the best."""
    best = search.best
    progress = search.progress
    budget = search.task.budget
    burst_count = len(sizes)
    bound, slots_of_largest = most_of_all(search)

    entries = entries_by_area(search, 0, 0)
    _put_largest_first(search, entries if entries == search.task.max_bursts else burst_count)
    run_round(search, entries, 0)
    keep_if_best(search)
    # If the frame's area sets the bound, tighten it to a sum that some of the sizes really have.
    if best.merit < bound < slots_of_largest and progress.work < budget:
        bound = fullest(sizes, bound)

    progress.by_chance = 1
    may_split = budget >= PATIENCE
    while best.merit < bound and progress.work < budget:
        # Seven rounds in eight try about as many map entries as the best packing has. The others
        # try any number up to that.
        if chance(search, 8) > 0:
            entries = best.placed - 1 + chance(search, 4)
        else:
            entries = chance(search, best.placed + 1)
        entries = min(max(entries, 1), len(search.placed))
        # If each burst costs a map entry, half the rounds save the small bursts for topping up.
        has_a_map = len(search.overhead) > 1
        going_first = burst_count
        if has_a_map and chance(search, 2) > 0:
            going_first = entries + chance(search, entries)
        _put_largest_first(search, going_first)
        # Half the rounds aim straight at the bound, since a series of small gains may never reach
        # it.
        goal = int(best.merit) + 1
        if chance(search, 2) > 0:
            goal = max(goal, min(bound, capacity(search, entries)))
        if run_round(search, entries, goal):
            keep_if_best(search)
        if may_split and progress.work >= PATIENCE and best.merit < bound:
            may_split = False
            _split_everyone(search, slots_of_largest)
