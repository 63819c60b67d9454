"""`strips-fill` with values: choose a set of bursts by area, and then try to pack it.

A choice starts from some of the best packing's bursts, and adds others by their value for each
slot. Only one that is worth more than the best is tried.
"""

from typing import NamedTuple

import numpy as np

from obbp_lab.packers.compiled.compiling import allocating, inline, inner
from obbp_lab.packers.strips.kernel.groups import Groups, new_groups
from obbp_lab.packers.strips.kernel.rounds import keep_if_best, run_round
from obbp_lab.packers.strips.kernel.splits import FITS, can_pay, split_frame
from obbp_lab.packers.strips.kernel.state import Ints, Search, capacity, chance, ranking

SPLIT_BURSTS, SPLIT_WORK = 9, 3000  # so few are settled sooner by splitting than by rounds


class Choice(NamedTuple):
    """The sums of the bursts that go in first."""

    bursts: int
    payload: int
    padded: int
    worth: float


@inline
def _add(s: Search, choice: Choice, number: int, margin: int) -> Choice:
    """Add a burst of this kind, if there is one and `margin` slots would stay free."""
    kind, bursts = s.kinds[number], choice.bursts + 1
    padded = choice.padded + kind.padded
    if kind.first == kind.stock or bursts > len(s.placed) or padded + margin > capacity(s, bursts):
        return choice
    kind.first += 1
    return Choice(bursts, choice.payload + kind.slots, padded, choice.worth + kind.worth)


@inner
def _choose(s: Search, order: Ints, margin: int) -> Choice:
    """Choose the bursts that go in first: greedily, or by chance near the best so far."""
    for number in range(len(s.kinds)):
        s.kinds[number].first = 0
    by_chance, placed = s.progress.by_chance, s.best.placed
    choice = Choice(0, 0, 0, 0.0)
    if by_chance:
        choice = _add(s, choice, chance(s, len(s.kinds)), margin)
        dropped = chance(s, 4) if chance(s, 4) else placed  # about so many
        for burst in range(placed):
            if chance(s, placed) >= dropped:
                choice = _add(s, choice, s.best_placed[burst].kind, margin)
    for number in order:
        for _ in range(s.kinds[number].stock):
            before = choice.bursts
            if not by_chance or chance(s, 5):
                choice = _add(s, choice, number, margin)
                if choice.bursts == before:
                    break
    s.progress.work += 30 + 3 * (len(order) + placed + choice.bursts)
    return choice


@inner
def _try(s: Search, groups: Groups, choice: Choice) -> None:
    if choice.bursts <= SPLIT_BURSTS and can_pay(s, choice.bursts, choice.payload):
        before = groups.counts[0].work
        packed = split_frame(s, groups, choice.bursts, choice.payload, before + SPLIT_WORK) == FITS
        s.progress.work += 100 + 4 * (groups.counts[0].work - before)
    else:
        packed = run_round(s, choice.bursts, choice.payload)
    if packed:
        keep_if_best(s)


@allocating
def _orders(s: Search) -> tuple[Ints, Ints]:
    """Return the kinds by value for each slot, and by value, which counts under a burst limit."""
    densities, worths = np.empty(len(s.kinds)), np.empty(len(s.kinds))
    for number in range(len(s.kinds)):
        worths[number] = s.kinds[number].worth
        densities[number] = worths[number] / s.kinds[number].padded
    return ranking(densities), ranking(worths)


@allocating
def most_value(s: Search) -> None:
    """Come down to a greedy choice that packs whole, and then vary the best."""
    best, progress, groups = s.best, s.progress, new_groups(s)
    worth, slots = 0.0, 0
    for number in s.kind_of:
        worth, slots = worth + s.kinds[number].worth, slots + s.kinds[number].slots
    progress.column_cost *= worth / slots
    by_density, by_worth = _orders(s)
    for order in (by_density, by_worth):
        margin = 0
        while margin < s.task.slots:
            choice = _choose(s, order, margin)
            if choice.worth <= best.merit:
                break
            run_round(s, max(choice.bursts, 1), 0)
            keep_if_best(s)
            margin = 3 * margin + 1 + s.task.slots // 500
    progress.by_chance = 1
    while progress.work < s.task.budget and (best.placed < len(s.kind_of) or s.task.price):
        margin = chance(s, 1 + chance(s, 1 + s.task.slots // 50)) if chance(s, 2) else 0
        choice = _choose(s, by_density if chance(s, 4) else by_worth, margin)
        if choice.worth > best.merit and choice.bursts:
            _try(s, groups, choice)
