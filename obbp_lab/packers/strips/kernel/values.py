"""`strips-fill` with values: choose a set of bursts by area, and then try to pack it.

A choice starts from some of the best packing's bursts, and adds others in order of their value per
slot. A choice is packed only if it is worth more than the best packing so far.
"""

from typing import NamedTuple

import numpy as np

from obbp_lab.packers.compiled.compiling import allocating, inline, inner
from obbp_lab.packers.strips.kernel.groups import Groups, new_groups
from obbp_lab.packers.strips.kernel.rounds import keep_if_best, run_round
from obbp_lab.packers.strips.kernel.sorting import ranking
from obbp_lab.packers.strips.kernel.splits import FITS, can_pay, split_frame
from obbp_lab.packers.strips.kernel.state import Ints, Search, capacity, chance

SPLIT_BURSTS = 9  # up to this many bursts, splitting is quicker than rounds
SPLIT_WORK = 3000  # the work that splitting gets for one choice


class Choice(NamedTuple):
    """The totals of the bursts that have been chosen to go in first."""

    bursts: int
    payload: int
    padded: int
    worth: float


@inline
def _add(search: Search, choice: Choice, number: int, margin: int) -> Choice:
    """Return the choice with one more burst of kind `number`.

    The choice is unchanged if the kind has no burst left, if the map is full, or if fewer than
    `margin` slots would stay free.
    """
    kind = search.kinds[number]
    bursts = choice.bursts + 1
    padded = choice.padded + kind.padded
    if (
        kind.first == kind.stock  # all of this kind are chosen already
        or bursts > len(search.placed)  # which has a row for each entry that the map can hold
        or padded + margin > capacity(search, bursts)
    ):
        return choice
    kind.first += 1
    return Choice(bursts, choice.payload + kind.slots, padded, choice.worth + kind.worth)


@inner
def _choose(search: Search, order: Ints, margin: int) -> Choice:
    """Choose the bursts that go in first, taking the kinds in this `order`.

    A greedy choice starts from nothing. A random one starts from the best packing so far.
    """
    for number in range(len(search.kinds)):
        search.kinds[number].first = 0
    by_chance = search.progress.by_chance
    placed = search.best.placed
    choice = Choice(bursts=0, payload=0, padded=0, worth=0.0)

    if by_chance:
        # Start with one burst of a random kind. Then add the best packing's bursts, but leave out
        # about `dropped` of them: usually up to three, and one time in four all of them.
        choice = _add(search, choice, chance(search, len(search.kinds)), margin)
        drops_all = chance(search, 4) == 0
        dropped = placed if drops_all else chance(search, 4)
        for burst in range(placed):
            if chance(search, placed) >= dropped:
                choice = _add(search, choice, search.best_placed[burst].kind, margin)

    for number in order:
        for _ in range(search.kinds[number].stock):
            if by_chance and chance(search, 5) == 0:  # pass over one burst in five
                continue
            before = choice.bursts
            choice = _add(search, choice, number, margin)
            if choice.bursts == before:  # no more of this kind fit
                break
    # An estimate of the time taken, in units of work
    search.progress.work += 30 + 3 * (len(order) + placed + choice.bursts)
    return choice


@inner
def _try(search: Search, groups: Groups, choice: Choice) -> None:
    """Try to pack every burst of a choice, and keep the packing if it is the best so far."""
    if choice.bursts <= SPLIT_BURSTS and can_pay(search, choice.bursts, choice.payload):
        before = groups.counts[0].work
        verdict = split_frame(search, groups, choice.bursts, choice.payload, before + SPLIT_WORK)
        packed = verdict == FITS
        # An estimate of the time taken, in units of work
        search.progress.work += 100 + 4 * (groups.counts[0].work - before)
    else:
        packed = run_round(search, choice.bursts, choice.payload)
    if packed:
        keep_if_best(search)


@allocating
def _orders(search: Search) -> tuple[Ints, Ints]:
    """Return the kinds in two orders: by value per slot, and by value.

    The second order is the better one when the number of bursts is limited.
    """
    densities = np.empty(len(search.kinds))
    worths = np.empty(len(search.kinds))
    for number in range(len(search.kinds)):
        worths[number] = search.kinds[number].worth
        densities[number] = worths[number] / search.kinds[number].padded
    return ranking(densities), ranking(worths)


@allocating
def most_value(search: Search) -> None:
    """Search for the most valuable packing: first by greedy choices, and then by random ones."""
    best = search.best
    progress = search.progress
    groups = new_groups(search)
    by_density, by_worth = _orders(search)

    # The price of a column is in slots. Turn it into worth, at the mean worth of a slot.
    worth = 0.0
    slots = 0
    for number in search.kind_of:
        worth += search.kinds[number].worth
        slots += search.kinds[number].slots
    progress.column_cost *= worth / slots

    # A choice that fills the frame may not pack, so try again with more and more slots left free.
    for order in (by_density, by_worth):
        margin = 0
        while margin < search.task.slots:
            choice = _choose(search, order, margin)
            if choice.worth <= best.merit:
                break
            run_round(search, max(choice.bursts, 1), 0)  # a goal of 0 allows any waste
            keep_if_best(search)
            margin = 3 * margin + 1 + search.task.slots // 500

    progress.by_chance = 1
    burst_count = len(search.kind_of)
    # Once every burst is placed, only narrower shapes can gain, and only if columns have a price.
    while progress.work < search.task.budget and (best.placed < burst_count or search.task.price):
        margin = 0
        if chance(search, 2) > 0:  # half the choices leave up to 2% free, and mostly much less
            widest_margin = chance(search, 1 + search.task.slots // 50)
            margin = chance(search, 1 + widest_margin)
        order = by_density if chance(search, 4) > 0 else by_worth
        choice = _choose(search, order, margin)
        if choice.worth > best.merit and choice.bursts:
            _try(search, groups, choice)
