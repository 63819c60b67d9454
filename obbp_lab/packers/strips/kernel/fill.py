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
def _put_largest_first(s: Search, bursts: int) -> None:
    for number in range(len(s.kinds)):
        kind = s.kinds[number]
        kind.first = min(kind.stock, max(bursts - kind.start, 0))


@allocating
def _split_everyone(s: Search, offered: int) -> None:
    everyone = len(s.kind_of)
    if prefix_by_area(s, True) == everyone and can_pay(s, everyone, offered):
        _put_largest_first(s, everyone)
        if split_frame(s, new_groups(s), everyone, offered, s.task.budget // BUDGET_SHARE) == FITS:
            keep_if_best(s)


@allocating
def most_payload(s: Search, sizes: Ints) -> None:
    """Run rounds that must beat the best so far."""
    best, progress, budget, everyone = s.best, s.progress, s.task.budget, len(sizes)
    bound, largest = most_of_all(s)
    entries = entries_by_area(s, 0, 0)
    _put_largest_first(s, entries if entries == s.task.max_bursts else everyone)
    run_round(s, entries, 0)
    keep_if_best(s)
    if best.merit < bound < largest and progress.work < budget:
        bound = fullest(sizes, bound)
    progress.by_chance, patient = 1, budget >= PATIENCE
    while best.merit < bound and progress.work < budget:
        entries = best.placed - 1 + chance(s, 4) if chance(s, 8) else chance(s, best.placed + 1)
        entries = min(max(entries, 1), len(s.placed))
        # Where a burst costs a map entry, some rounds keep the small ones back.
        thrifty = len(s.overhead) > 1 and chance(s, 2)
        _put_largest_first(s, entries + chance(s, entries) if thrifty else everyone)
        # Half the rounds go for the bound, as small gains need not lead to it.
        goal = min(bound, capacity(s, entries)) if chance(s, 2) else 0
        if run_round(s, entries, max(goal, int(best.merit) + 1)):
            keep_if_best(s)
        if patient and progress.work >= PATIENCE and best.merit < bound:
            patient = False
            _split_everyone(s, largest)
