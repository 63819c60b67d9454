"""`strips`: the longest prefix of the priority order, and then the most payload behind it."""

from obbp_lab.packers.compiled.compiling import allocating, inner
from obbp_lab.packers.strips.kernel.bounds import most_behind, prefix_by_area
from obbp_lab.packers.strips.kernel.groups import new_groups
from obbp_lab.packers.strips.kernel.rounds import entries_by_area, keep_if_best, run_round
from obbp_lab.packers.strips.kernel.splits import (
    BUDGET_SHARE,
    FITS,
    NEVER,
    PATIENCE,
    can_pay,
    split_frame,
)
from obbp_lab.packers.strips.kernel.state import Ints, Search, capacity, chance, overhead


@inner
def _put_first(s: Search, prefix: int) -> int:
    """Make the leading bursts the ones that go in first, and return their slots."""
    total = 0
    for number in range(len(s.kinds)):
        s.kinds[number].first = 0
    for burst in range(prefix):
        kind = s.kinds[s.kind_of[burst]]
        kind.first += 1
        total += kind.slots
    return total


@inner
def _judge(s: Search, admitted: int) -> None:
    """Count the leading bursts that this round served, and keep it if it is the best."""
    s.now.served = admitted
    for number in range(len(s.kinds)):
        kind = s.kinds[number]
        if kind.used < kind.stock:
            s.now.served = min(s.now.served, s.by_size[kind.start + kind.used])
    keep_if_best(s)


@allocating
def _lengthen_by_splitting(s: Search, longest: int) -> int:
    """Try for one burst more, again and again. Return the longest prefix that may still fit."""
    groups = new_groups(s)
    for prefix in range(s.best.served + 1, longest + 1):
        payload = _put_first(s, prefix)
        if prefix <= s.best.served or not can_pay(s, prefix, payload):
            continue
        verdict = split_frame(s, groups, prefix, payload, s.task.budget // BUDGET_SHARE)
        if verdict == FITS:
            _judge(s, longest)
        elif verdict == NEVER and not overhead(s, prefix):  # strips can cut across a map's end
            return prefix - 1
    return longest


@allocating
def longest_prefix(s: Search, sizes: Ints) -> None:
    """Run rounds for a longer prefix, or for more merit behind it."""
    now, best, progress, budget = s.now, s.best, s.progress, s.task.budget
    admitted, longest = prefix_by_area(s, False), prefix_by_area(s, True)
    bound, patient = most_behind(s, sizes, longest), budget >= PATIENCE
    served, count, merit = -1, 0, 0.0  # of the best round, whatever splitting has found
    prefix, stride = admitted, 1
    while True:
        required = _put_first(s, prefix)
        progress.work += prefix
        entries = prefix  # a round that tries for a longer prefix keeps no room for others
        if served < 0:
            entries = entries_by_area(s, prefix, required)
        elif prefix == served:
            entries = min(max(count - 1 + chance(s, 4), prefix), len(s.placed))
        if run_round(s, entries, required if progress.by_chance else 0):
            _judge(s, admitted)
            if (now.served, now.merit) > (served, merit):
                served, count, merit = now.served, now.placed, now.merit

        if patient and progress.work >= PATIENCE and best.served < longest:
            patient, longest = False, _lengthen_by_splitting(s, longest)
            bound = most_behind(s, sizes, longest)
        full = served == admitted and merit >= capacity(s, count)
        if full or (best.served >= longest and best.merit >= bound):
            return
        if prefix > served + 1 and not progress.by_chance:  # come down, ever faster, until it packs
            prefix, stride = max(prefix - stride, served + 1), 2 * stride
        elif progress.work < (budget // 4 if served == admitted else budget):  # filling gains less
            prefix = served + 1 if served < admitted and chance(s, 4) else served
            progress.by_chance = 1
        else:
            return
