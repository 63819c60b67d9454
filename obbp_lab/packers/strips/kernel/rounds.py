"""One round: cut strips until nothing more fits."""

from obbp_lab.packers.compiled.compiling import inline, inner
from obbp_lab.packers.strips.kernel.spaces import drop_spent, list_live, open_spaces, room_in
from obbp_lab.packers.strips.kernel.state import (
    BEST,
    BOTH_WAYS,
    ENDLESS,
    NO_KIND,
    UNDO,
    Record,
    Search,
    capacity,
    chance,
    overhead,
    unsigned,
)
from obbp_lab.packers.strips.kernel.strip import cut_strip
from obbp_lab.packers.strips.kernel.undo import RETRIES, go_back, leave_mark


@inline
def _fits(search: Search, turn: int, space: Record) -> bool:
    """Return whether the kind `search.live[turn]` fits the space."""
    kind = search.kinds[unsigned(search.live[unsigned(turn)])]
    return bool(kind.slots <= room_in(space, kind.widest))


@inline
def _choose_anchor(search: Search, space: Record) -> int:
    """Return the kind that opens the next strip, or NO_KIND if no kind fits this space.

    It is the largest kind that fits, but a random round often takes a smaller one.
    """
    live = search.progress.live
    if live == 0:
        return NO_KIND
    smallest = search.kinds[search.live[live - 1]]
    if smallest.slots > room_in(space, space.width):
        return NO_KIND
    turn = 0
    while not _fits(search, turn, space):
        turn += 1
        if turn == live:
            return NO_KIND
    if search.progress.by_chance and chance(search, 4) > 0:  # three times in four
        turn += chance(search, live - turn)
        # A smaller kind may still not fit, because of its limit on width. If so, go back to a
        # larger one.
        while not _fits(search, turn, space):
            turn -= 1
    return int(search.live[turn])


@inner
def _pour(search: Search, retries: int) -> bool:
    """Fill the spaces with the bursts that are left, and set aside the spaces that nothing fits.

    If the waste passes the slack, undo the last strips and try again, up to `retries` times. Return
    False if the round has to give up.
    """
    now = search.now
    progress = search.progress
    marks = 0
    list_live(search)
    while True:
        if now.slack < 0 and progress.live:
            if retries == 0 or marks == 0:
                return False
            retries -= 1
            marks = go_back(search, marks)
        if progress.spaces == 0:
            return True
        if retries:  # otherwise the round will never go back to a mark
            marks = leave_mark(search, marks)
        progress.spaces -= 1
        space = search.spaces[progress.spaces]
        anchor = _choose_anchor(search, space)
        if anchor != NO_KIND:
            cut_strip(search, anchor, space)
            drop_spent(search)
        else:
            search.spare[now.spare] = space
            now.spare += 1
            now.slack -= space.height * space.width - space.notch


@inner
def clear(search: Search) -> None:
    """Start from an empty frame, with only the bursts that go in first."""
    now = search.now
    now.placed = now.payload = now.spare = now.served = 0
    now.corner = search.task.rows * search.task.columns
    now.slack = ENDLESS
    now.merit = 0.0
    search.progress.spaces = 0
    for number in range(len(search.kinds)):
        kind = search.kinds[number]
        kind.left = kind.first
        kind.used = 0


@inner
def top_up(search: Search) -> None:
    """Fill the spaces from all the bursts that are not yet placed."""
    for number in range(len(search.kinds)):
        kind = search.kinds[number]
        kind.left = kind.stock - kind.used
    search.now.spare = 0
    search.now.slack = ENDLESS
    _pour(search, 0)  # with no retries


@inline
def _set_the_style(search: Search) -> None:
    """Decide whether this round may cut lying strips, and what a needless column costs in it.

    A lying strip leaves the other spaces less tall, which is bad for bursts that must be narrow.
    """
    task = search.task
    progress = search.progress
    progress.both_ways = (task.ideas & BOTH_WAYS) != 0 and task.price == 0
    # If widths are limited, only one random round in four may cut lying strips.
    if progress.limited and (not progress.by_chance or chance(search, 4) > 0):
        progress.both_ways = False
    # Vary the price, since a tight frame can be packed only by a round with a low one.
    if task.price and progress.by_chance:
        progress.price = chance(search, 2 * task.price)


@inner
def run_round(search: Search, entries: int, goal: int) -> bool:
    """Pack the frame beside a map with `entries` entries, and return whether the round finished.

    The round places the bursts that go in first, and then tops up with the rest. It gives up as
    soon as it has wasted too much to place `goal` slots. A goal of 0 allows any waste.
    """
    clear(search)
    if goal:
        search.now.slack = capacity(search, entries) - goal
    _set_the_style(search)
    search.progress.work += 50 + 3 * len(search.kinds)
    open_spaces(search, overhead(search, entries))
    retries = RETRIES if search.task.ideas & UNDO else 0
    if search.now.slack < 0 or not _pour(search, retries):
        return False

    # The spaces that none of the first bursts fitted are offered to the other bursts.
    for space in range(search.now.spare):
        search.spaces[space] = search.spare[space]
    search.progress.spaces = search.now.spare
    top_up(search)
    return True


@inner
def keep_if_best(search: Search) -> bool:
    """Keep this round if it beats the best so far, and return whether it does.

    The longer prefix served wins. Ties go to the greater merit, and then to the greater payload.
    """
    now, best = search.now, search.best
    if (now.served, now.merit, now.payload) <= (best.served, best.merit, best.payload):
        return False
    search.tallies[BEST] = now
    for burst in range(now.placed):
        search.best_placed[burst] = search.placed[burst]
    return True


@inner
def entries_by_area(search: Search, entries: int, payload: int) -> int:
    """Return an estimate, by area alone, of how many entries the map will need.

    The bursts that go in first take `entries` entries and `payload` slots. The other bursts are
    added, largest first, wherever they still fit.
    """
    for number in range(len(search.kinds)):
        kind = search.kinds[number]
        for _ in range(kind.stock - kind.first):
            room = capacity(search, entries + 1) - payload
            if entries == search.task.max_bursts or kind.slots > room:
                break
            entries += 1
            payload += kind.slots
    return max(entries, 1)
