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
def _put_first(search: Search, prefix: int) -> int:
    """Make the leading bursts the ones that go in first, and return their slots."""
    total = 0
    for number in range(len(search.kinds)):
        search.kinds[number].first = 0
    for burst in range(prefix):
        kind = search.kinds[search.kind_of[burst]]
        kind.first += 1
        total += kind.slots
    return total


@inner
def _judge(search: Search, admitted: int) -> None:
    """Count the leading bursts that this round served, and keep it if it is the best."""
    search.now.served = admitted
    for number in range(len(search.kinds)):
        kind = search.kinds[number]
        if kind.used < kind.stock:
            first_left_out = search.by_size[kind.start + kind.used]
            search.now.served = min(search.now.served, first_left_out)
    keep_if_best(search)


@allocating
def _lengthen_by_splitting(search: Search, longest: int) -> int:
    """Use splitting to serve longer and longer prefixes, up to `longest`.

    Return the longest prefix that has not been ruled out.
    """
    groups = new_groups(search)
    for prefix in range(search.best.served + 1, longest + 1):
        payload = _put_first(search, prefix)
        if prefix <= search.best.served or not can_pay(search, prefix, payload):
            continue
        verdict = split_frame(search, groups, prefix, payload, search.task.budget // BUDGET_SHARE)
        if verdict == FITS:
            _judge(search, longest)
        elif verdict == NEVER and not overhead(search, prefix):
            # NEVER is trusted only if there is no map. Around the map's last column, strips can
            # make packings that straight cuts cannot.
            return prefix - 1
    return longest


@allocating
def longest_prefix(search: Search, sizes: Ints) -> None:
    """Run rounds that try to serve a longer prefix, or the same prefix with more merit."""
    now, best = search.now, search.best
    progress = search.progress
    budget = search.task.budget
    admitted = prefix_by_area(search, False)  # without padding
    longest = prefix_by_area(search, True)  # with padding, so no packing serves more
    bound = most_behind(search, sizes, longest)
    may_split = budget >= PATIENCE

    # These three describe the best of the rounds. `best` differs if splitting has done better.
    served = -1
    placed = 0
    merit = 0.0

    prefix = admitted
    stride = 1
    while True:
        required = _put_first(search, prefix)
        progress.work += prefix
        if served < 0:  # this is the first round
            entries = entries_by_area(search, prefix, required)
        elif prefix == served:  # try about as many entries as the best round needed
            entries = placed - 1 + chance(search, 4)
            entries = min(max(entries, prefix), len(search.placed))
        else:  # a round that tries for a longer prefix keeps no room for others
            entries = prefix
        goal = required if progress.by_chance else 0
        if run_round(search, entries, goal):
            _judge(search, admitted)
            if (now.served, now.merit) > (served, merit):
                served = now.served
                placed = now.placed
                merit = now.merit

        if may_split and progress.work >= PATIENCE and best.served < longest:
            may_split = False
            longest = _lengthen_by_splitting(search, longest)
            bound = most_behind(search, sizes, longest)

        is_full = served == admitted and merit >= capacity(search, placed)
        is_at_the_bound = best.served >= longest and best.merit >= bound
        if is_full or is_at_the_bound:
            return

        # Once all admitted bursts are served, more rounds gain little, so they get less work.
        allowed = budget // 4 if served == admitted else budget
        # While the rounds are greedy and miss their prefix, shorten it by steps that double.
        if prefix > served + 1 and not progress.by_chance:
            prefix = max(prefix - stride, served + 1)
            stride *= 2
        elif progress.work < allowed:
            prefix = served
            if served < admitted and chance(search, 4) > 0:  # three rounds in four try for one more
                prefix += 1
            progress.by_chance = 1
        else:
            return
