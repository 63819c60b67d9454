"""One round: cut strips until nothing more fits."""

from obbp_lab.packers.compiled.compiling import inline, inner
from obbp_lab.packers.strips.kernel.spaces import list_live, open_spaces, room_in
from obbp_lab.packers.strips.kernel.state import (
    BOTH_WAYS,
    ENDLESS,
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
def _fits(s: Search, turn: int, space: Record) -> bool:
    kind = s.kinds[s.live[turn]]
    return bool(kind.slots <= room_in(space, kind.widest))


@inline
def _choose_anchor(s: Search, space: Record) -> int:
    """Return the largest kind that fits this space, or by chance a smaller one; else −1."""
    live, turn = s.progress.live, 0
    if live == 0 or s.kinds[s.live[live - 1]].slots > room_in(space, space.width):
        return -1
    while not _fits(s, turn, space):
        turn += 1
        if turn == live:
            return -1
    if s.progress.by_chance and chance(s, 4):
        turn += chance(s, live - turn)
        while not _fits(s, turn, space):  # its limit on width keeps it out
            turn -= 1
    return int(s.live[turn])


@inner
def _pour(s: Search, retries: int) -> bool:
    """Fill the spaces with the bursts that are left, and set aside those that nothing fits.

    Return False if the waste passes the slack, and does so again on each retry.
    """
    now, progress, marks = s.now, s.progress, 0
    list_live(s)
    while True:
        if now.slack < 0 and progress.live:
            if retries == 0 or marks == 0:
                return False
            retries, marks = retries - 1, go_back(s, marks)
        if progress.spaces == 0:
            return True
        marks = leave_mark(s, marks)
        progress.spaces -= 1
        space = s.spaces[progress.spaces]
        anchor = _choose_anchor(s, space)
        if anchor >= 0:
            cut_strip(s, anchor, space)
            list_live(s)
        else:
            s.spare[now.spare] = space
            now.spare += 1
            now.slack -= space.height * space.width - space.notch


@inner
def clear(s: Search) -> None:
    """Start from an empty frame, with only the bursts that go in first."""
    now = s.now
    now.placed = now.payload = now.spare = now.served = s.progress.spaces = 0
    now.corner, now.slack, now.merit = s.task.rows * s.task.columns, ENDLESS, 0.0
    for number in range(len(s.kinds)):
        s.kinds[number].left, s.kinds[number].used = s.kinds[number].first, 0


@inner
def top_up(s: Search) -> None:
    """Fill the spaces from all the bursts that are not yet placed."""
    for number in range(len(s.kinds)):
        s.kinds[number].left = s.kinds[number].stock - s.kinds[number].used
    s.now.spare, s.now.slack = 0, ENDLESS
    _pour(s, 0)


@inline
def _set_the_style(s: Search) -> None:
    """Settle this round's directions and price. A lying strip takes height from narrow bursts."""
    task, progress = s.task, s.progress
    progress.both_ways = task.ideas & BOTH_WAYS and not task.price
    if progress.limited and (not progress.by_chance or chance(s, 4)):
        progress.both_ways = False
    if task.price and progress.by_chance:  # tight frames need some rounds to be less strict
        progress.price = chance(s, 2 * task.price)


@inner
def run_round(s: Search, entries: int, goal: int) -> bool:
    """Pack the frame beside a map of `entries`: the bursts that go in first, then the rest.

    Return False on giving up, which a round does if the first bursts cannot place `goal` slots.
    """
    clear(s)
    if goal:
        s.now.slack = capacity(s, entries) - goal
    _set_the_style(s)
    s.progress.work += 50 + 3 * len(s.kinds)
    open_spaces(s, overhead(s, entries))
    if s.now.slack < 0 or not _pour(s, RETRIES if s.task.ideas & UNDO else 0):
        return False
    for space in range(s.now.spare):
        s.spaces[space] = s.spare[space]
    s.progress.spaces = s.now.spare
    top_up(s)
    return True


@inner
def keep_if_best(s: Search) -> bool:
    """Keep this round if it serves a longer prefix, or has more merit, or else more payload."""
    now, best = s.now, s.best
    if (now.served, now.merit, now.payload) <= (best.served, best.merit, best.payload):
        return False
    s.tallies[1] = now
    for burst in range(now.placed):
        s.best_placed[burst] = s.placed[burst]
    return True


@inner
def entries_by_area(s: Search, entries: int, payload: int) -> int:
    """Return how many bursts there are if the largest that fit by area join the first `entries`."""
    for number in range(len(s.kinds)):
        kind = s.kinds[number]
        for _ in range(kind.stock - kind.first):
            if entries == s.task.max_bursts or payload + kind.slots > capacity(s, entries + 1):
                break
            entries, payload = entries + 1, payload + kind.slots
    return max(entries, 1)
