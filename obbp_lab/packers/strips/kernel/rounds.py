"""One round: cut strips until nothing more fits."""

from obbp_lab.packers.compiled.compiling import inline, inner
from obbp_lab.packers.strips.kernel.spaces import list_live, open_spaces, room_in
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
)
from obbp_lab.packers.strips.kernel.strip import cut_strip
from obbp_lab.packers.strips.kernel.undo import RETRIES, go_back, leave_mark


@inline
def _fits(search: Search, turn: int, space: Record) -> bool:
    """Return whether the kind at this place in `Search.live` fits the space."""
    kind = search.kinds[search.live[turn]]
    return bool(kind.slots <= room_in(space, kind.widest))


@inline
def _choose_anchor(search: Search, space: Record) -> int:
    """Return the largest kind that fits this space, or by chance a smaller one, or NO_KIND."""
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
        while not _fits(search, turn, space):  # its limit on width keeps it out
            turn -= 1
    return int(search.live[turn])


@inner
def _pour(search: Search, retries: int) -> bool:
    """Fill the spaces with the bursts that are left, and set aside those that nothing fits.

    Return False if the waste passes the slack, and does so again on each retry.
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
        marks = leave_mark(search, marks)
        progress.spaces -= 1
        space = search.spaces[progress.spaces]
        anchor = _choose_anchor(search, space)
        if anchor != NO_KIND:
            cut_strip(search, anchor, space)
            list_live(search)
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
    """Settle this round's directions and price. A lying strip takes height from narrow bursts."""
    task = search.task
    progress = search.progress
    progress.both_ways = (task.ideas & BOTH_WAYS) != 0 and task.price == 0
    # With limits on width, strips may lie only in one in four of the rounds that go by chance.
    if progress.limited and (not progress.by_chance or chance(search, 4) > 0):
        progress.both_ways = False
    if task.price and progress.by_chance:  # tight frames need some rounds to be less strict
        progress.price = chance(search, 2 * task.price)


@inner
def run_round(search: Search, entries: int, goal: int) -> bool:
    """Pack the frame beside a map of `entries`: the bursts that go in first, then the rest.

    Return False on giving up, which a round does if the first bursts cannot place `goal` slots.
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

    # The spaces that none of those bursts fitted are offered to the rest.
    for space in range(search.now.spare):
        search.spaces[space] = search.spare[space]
    search.progress.spaces = search.now.spare
    top_up(search)
    return True


@inner
def keep_if_best(search: Search) -> bool:
    """Keep this round if it serves a longer prefix, or has more merit, or else more payload."""
    now, best = search.now, search.best
    if (now.served, now.merit, now.payload) <= (best.served, best.merit, best.payload):
        return False
    search.tallies[BEST] = now
    for burst in range(now.placed):
        search.best_placed[burst] = search.placed[burst]
    return True


@inner
def entries_by_area(search: Search, entries: int, payload: int) -> int:
    """Return how many bursts there are if the largest that fit by area join the first `entries`."""
    for number in range(len(search.kinds)):
        kind = search.kinds[number]
        for _ in range(kind.stock - kind.first):
            room = capacity(search, entries + 1) - payload
            if entries == search.task.max_bursts or kind.slots > room:
                break
            entries += 1
            payload += kind.slots
    return max(entries, 1)
