"""The compiled search of `strips`.

It is one file because numba notices a change only in the file of the function that it cached.
Bursts of one size are one *kind*, and kinds are numbered from the largest. A *space* is a free
rectangle, perhaps with a *notch* where the map ends in its first column. A *strip* is cut from a
space's right or bottom side: its *breadth* is what its bursts share, and its *length* the side.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from obbp_core.packers.strips.compiling import cached, inner

Ints = NDArray[np.int64]

# The fields of `Search.state`. CORNER is the first slot in use, which the map must stay short of.
# SLACK is what may still be wasted if the round is to reach its goal. NOISE turns chance on.
PLACED, PAYLOAD, CORNER, SPARE, SLACK, SPACES, LIVE, WORK, RANDOM, NOISE, IDEAS = range(11)
# The ideas that an ablation can turn off
PADDING, BOTH_WAYS, GAPS, GO_BACK = 1, 2, 4, 8

MAX_STACKS = 2048
STRIP_WORK = 6000  # after this much work on one strip, the best so far is taken
RETRIES = 16
WORST = 1 << 60


class Search(NamedTuple):
    rows: int
    columns: int
    slots: int  # those that are not reserved
    cuttings: Ints  # ways to cut those slots into (row, column, height, width), the largest first
    max_bursts: int
    overhead: Ints  # by the number of bursts; its last entry holds for any more
    state: Ints
    sizes: Ints  # of the bursts, in priority order
    by_size: Ints  # the bursts by kind, and within a kind by priority
    start: Ints  # where each kind begins in `by_size`
    kind_of: Ints
    size: Ints  # of each kind
    first: Ints  # how many of each kind go in before any others
    left: Ints  # how many of each kind may still be placed
    used: Ints
    live: Ints  # the kinds that have some left
    spaces: Ints  # a stack of (row, column, height, width, notch)
    spare: Ints  # the spaces that nothing fitted
    placed: Ints  # (kind, row, column, height, width)
    stacks: Ints  # (length, padding, kind on top, the stack under it)
    least: Ints  # the least padding of any stack, by its length
    members: Ints  # the kinds in the best strip so far, top first
    marks: Ints  # where a round can go back to: the state up to SPACES, and its one space


@inner
def _ceil(a: int, b: int) -> int:
    return int(np.int64(np.uint32(a + b - 1) // np.uint32(b)))


@inner
def _random(s: Search, below: int) -> int:
    """Return a number from 0 to `below` − 1, from a linear congruential generator."""
    s.state[RANDOM] = (s.state[RANDOM] * 1664525 + 1013904223) & 0xFFFFFFFF
    return int(s.state[RANDOM] * below >> 32)


@inner
def _overhead(s: Search, bursts: int) -> int:
    return int(s.overhead[min(bursts, len(s.overhead) - 1)])


@inner
def _stock(s: Search, kind: int) -> int:
    return int(s.start[kind + 1] - s.start[kind])


@inner
def _push(s: Search, row: int, column: int, height: int, width: int, notch: int) -> None:
    if notch >= height:
        column, width, notch = column + 1, width - 1, 0
    elif width == 1:
        row, height, notch = row + notch, height - notch, 0
    if height > 0 and width > 0:
        top = s.state[SPACES]
        s.spaces[top, 0], s.spaces[top, 1], s.spaces[top, 2] = row, column, height
        s.spaces[top, 3], s.spaces[top, 4] = width, notch
        s.state[SPACES] += 1


@inner
def _best_stack(s: Search, anchor: int, breadth: int, length: int, limit: int) -> tuple[int, int]:
    """Return the least waste of a strip that holds the anchor, and the stack that has it.

    This is the knapsack. It lists only the lengths that some stack reaches, drops a stack once its
    padding alone passes `limit`, and stops at one that fills the strip with no more padding.
    """
    stacks, least = s.stacks, s.least
    base = _ceil(s.size[anchor], breadth)
    floor = base * breadth - s.size[anchor]
    stacks[0, 0], stacks[0, 1], stacks[0, 2], stacks[0, 3] = base, floor, anchor, -1
    count, best, waste = 1, 0, floor + (length - base) * breadth
    room, work = (length - base) * breadth, 8
    live = s.state[LIVE]
    padded = s.state[IDEAS] & PADDING
    for turn in range(live):
        if waste == floor:
            break
        kind = s.live[turn]
        size = s.size[kind]
        work += 1
        if size > room:
            continue
        step = _ceil(size, breadth)
        padding = step * breadth - size
        work += 2
        if floor + padding > min(limit, waste - 1) or (padding and not padded):
            continue
        first = 0
        for _ in range(s.left[kind] - (kind == anchor)):
            last = count  # another copy can add something only to the stacks of the copy before
            work += last - first + 2
            for under in range(first, last):
                reach, total = stacks[under, 0] + step, stacks[under, 1] + padding
                if (
                    reach <= length
                    and total < least[reach]
                    and total <= limit
                    and count < MAX_STACKS
                ):
                    least[reach] = total
                    stacks[count, 0], stacks[count, 1] = reach, total
                    stacks[count, 2], stacks[count, 3] = kind, under
                    if total + (length - reach) * breadth < waste:
                        best, waste = count, total + (length - reach) * breadth
                    count += 1
            first = last
            if first == count or waste == floor:
                break
    for stack in range(count):
        least[stacks[stack, 0]] = WORST
    s.state[WORK] += work + 3 * count
    return waste, best


@inner
def _choose_strip(
    s: Search, anchor: int, height: int, width: int, notch: int
) -> tuple[bool, int, int, int]:
    """Return whether the best strip is upright, its breadth, its length and how many it holds."""
    size, noise, slack = s.size[anchor], s.state[NOISE], s.state[SLACK]
    smallest = s.size[s.live[s.state[LIVE] - 1]]
    area = height * width - notch
    turned = _random(s, 2) if noise else 0
    # A strip that wastes no more than its share of the slack will do. Settling varies the rounds.
    enough = slack / area * _random(s, 100) / 100 if noise and slack < area else 0.0
    best = (True, 0, 0, 0)
    best_rate = 2.0
    stop = s.state[WORK] + STRIP_WORK
    for way in range(2):
        upright = way == turned
        if not upright and not s.state[IDEAS] & BOTH_WAYS:
            continue
        along, across = (height, width) if upright else (width, height)
        narrowest, widest = _ceil(size, along), min(across, size)
        choices = max(widest - narrowest + 1, 0)
        breadth = narrowest + (_random(s, choices) if noise else 0) - 1
        for _ in range(choices):
            breadth = narrowest if breadth == widest else breadth + 1
            length = along
            if notch and breadth > (width - 1 if upright else height - notch):
                length -= notch if upright else 1
            base, slots = _ceil(size, breadth), breadth * length
            # What the strip leaves of the space is waste too, if no burst fits there.
            stranded = area - slots if area - slots < smallest else 0
            limit = min(int(best_rate * (slots + stranded)), slack) - stranded
            s.state[WORK] += 3
            if base > length or base * breadth - size > limit:
                continue
            waste, stack = _best_stack(s, anchor, breadth, length, limit)
            rate = (waste + stranded) / (slots + stranded)
            if rate < best_rate:
                count = 0
                while stack >= 0:
                    s.members[count], stack = s.stacks[stack, 2], s.stacks[stack, 3]
                    count += 1
                best, best_rate = (upright, breadth, length, count), rate
            if best_rate <= enough or s.state[WORK] > stop:
                return best
    return best


@inner
def _place(s: Search, kind: int, row: int, column: int, height: int, width: int) -> bool:
    """Place a burst if its map entry fits too."""
    count, corner = s.state[PLACED], min(s.state[CORNER], column * s.rows + row)
    if count == s.max_bursts or _overhead(s, count + 1) > corner:
        return False
    s.placed[count, 0], s.placed[count, 1], s.placed[count, 2] = kind, row, column
    s.placed[count, 3], s.placed[count, 4] = height, width
    s.state[PLACED], s.state[CORNER] = count + 1, corner
    s.state[PAYLOAD] += s.size[kind]
    s.state[SLACK] -= height * width - s.size[kind]
    s.left[kind] -= 1
    s.used[kind] += 1
    return True


@inner
def _cut_strip(
    s: Search, anchor: int, row: int, column: int, height: int, width: int, notch: int
) -> None:
    """Fill a strip of this space, and put back what is left of it, the strip's own gaps on top."""
    upright, breadth, length, count = _choose_strip(s, anchor, height, width, notch)
    if count == 0:  # every strip would pass the slack
        s.state[SLACK] = -1
        return
    bottom, right = row + height, column + width
    if upright and length < height:
        _push(s, row, column, notch, width, notch)
    elif upright:
        _push(s, row, column, height, width - breadth, notch)
    else:
        if length < width:
            _push(s, row + notch, column, height - notch, 1, 0)
        _push(s, row, column, height - breadth, width, notch)
    gaps = s.state[IDEAS] & GAPS
    for member in range(count - 1, -1, -1):
        kind = s.members[member]
        step = _ceil(s.size[kind], breadth)
        tight = _ceil(s.size[kind], step)
        if upright and _place(s, kind, bottom - step, right - tight, step, tight):
            bottom, length = bottom - step, length - step
            if gaps:
                _push(s, bottom, right - breadth, step, breadth - tight, 0)
        elif not upright and _place(s, kind, bottom - tight, right - step, tight, step):
            right, length = right - step, length - step
            if gaps:
                _push(s, bottom - breadth, right, breadth - tight, step, 0)
        elif member == count - 1:
            return  # not even the anchor's entry fits, so the strip is given up
    if gaps and upright:
        _push(s, bottom - length, right - breadth, length, breadth, 0)
    elif gaps:
        _push(s, bottom - breadth, right - length, breadth, length, 0)


@inner
def _list_live(s: Search) -> None:
    live = 0
    for kind in range(len(s.size)):
        s.live[live] = kind
        live += s.left[kind] > 0
    s.state[LIVE] = live
    s.state[WORK] += len(s.size) + 30


@inner
def _go_back(s: Search, mark: int) -> None:
    """Undo every strip cut since this mark."""
    for count in range(s.marks[mark, PLACED], s.state[PLACED]):
        s.left[s.placed[count, 0]] += 1
        s.used[s.placed[count, 0]] -= 1
    for field in range(SPACES):
        s.state[field] = s.marks[mark, field]
    for field in range(5):
        s.spaces[0, field] = s.marks[mark, SPACES + field]
    s.state[SPACES] = 1
    _list_live(s)


@inner
def _pour(s: Search, retries: int) -> bool:
    """Fill the spaces with the bursts that are left, and set aside those that nothing fits.

    Once waste passes the slack, undo some strips and go on. Return False if that keeps happening.
    """
    state, marks = s.state, 0
    _list_live(s)
    while state[SPACES] or (state[SLACK] < 0 and state[LIVE]):
        if state[SLACK] < 0 and state[LIVE]:
            if retries == 0 or marks == 0:
                return False
            retries, marks = retries - 1, max(marks - 1 - _random(s, 3), 0)
            _go_back(s, marks)
        top = state[SPACES] - 1
        if top == 0 and marks < len(s.marks):  # with one space left, there is little to remember
            for field in range(SPACES):
                s.marks[marks, field] = state[field]
            for field in range(5):
                s.marks[marks, SPACES + field] = s.spaces[0, field]
            marks += 1
        state[SPACES] = top
        row, column, height = s.spaces[top, 0], s.spaces[top, 1], s.spaces[top, 2]
        width, notch, live = s.spaces[top, 3], s.spaces[top, 4], state[LIVE]
        room = max(height * (width - 1), (height - notch) * width)
        if live == 0 or s.size[s.live[live - 1]] > room:
            for field in range(5):
                s.spare[state[SPARE], field] = s.spaces[top, field]
            state[SPARE] += 1
            state[SLACK] -= height * width - notch
            continue
        turn = 0
        while s.size[s.live[turn]] > room:
            turn += 1
        if state[NOISE] and _random(s, 4):
            turn += _random(s, live - turn)
        _cut_strip(s, s.live[turn], row, column, height, width, notch)
        _list_live(s)
    return True


@inner
def _open_spaces(s: Search, taken: int) -> None:
    """Start from one cutting of the frame, less the first `taken` slots, which are the map's."""
    cutting = _random(s, len(s.cuttings)) if s.state[NOISE] and len(s.cuttings) > 1 else 0
    last, depth = taken // s.rows, taken % s.rows  # the map's last column, and its rows there
    for piece in range(s.cuttings.shape[1]):
        row, left = s.cuttings[cutting, piece, 0], s.cuttings[cutting, piece, 1]
        height, width = s.cuttings[cutting, piece, 2], s.cuttings[cutting, piece, 3]
        column = max(left, last)
        notch = max(depth - row, 0) if column == last else 0
        _push(s, row, column, height, left + width - column, notch)


@inner
def _round(s: Search, entries: int, goal: int) -> bool:
    """Pack the frame beside a map of `entries`: the first bursts, then the rest.

    Return False on giving up, which a round does if the first bursts cannot place `goal` slots.
    """
    state, taken = s.state, _overhead(s, entries)
    state[PLACED] = state[PAYLOAD] = state[SPACES] = state[SPARE] = 0
    state[CORNER] = s.rows * s.columns
    state[SLACK] = s.slots - taken - goal if goal else WORST
    state[WORK] += 50 + 3 * len(s.size)
    for kind in range(len(s.size)):
        s.left[kind], s.used[kind] = s.first[kind], 0
    _open_spaces(s, taken)
    if state[SLACK] < 0 or not _pour(s, RETRIES if state[IDEAS] & GO_BACK else 0):
        return False
    for kind in range(len(s.size)):
        s.left[kind] = _stock(s, kind) - s.used[kind]
    for space in range(state[SPARE]):
        for field in range(5):
            s.spaces[space, field] = s.spare[space, field]
    state[SPACES], state[SPARE], state[SLACK] = state[SPARE], 0, WORST
    return _pour(s, 0)


@inner
def _keep(s: Search, best: Ints) -> tuple[int, int]:
    """Copy out the round's placements, and return their number and payload."""
    for count in range(s.state[PLACED]):
        for field in range(5):
            best[count, field] = s.placed[count, field]
    return s.state[PLACED], s.state[PAYLOAD]


@inner
def _entries_by_area(s: Search, entries: int, payload: int) -> int:
    """Return how many bursts there are if the largest that fit by area join the first `entries`."""
    for kind in range(len(s.size)):
        for _ in range(_stock(s, kind) - s.first[kind]):
            needed = payload + s.size[kind] + _overhead(s, entries + 1)
            if entries == s.max_bursts or needed > s.slots:
                break
            entries, payload = entries + 1, payload + s.size[kind]
    return max(entries, 1)


@inner
def _fullest(sizes: Ints, limit: int, bits: NDArray[np.uint64]) -> int:
    """Return the greatest sum of some of the sizes within `limit`, by a bitset."""
    words = limit // 64 + 1
    if words > len(bits) or words * len(sizes) > 20_000:
        return limit
    for word in range(words):
        bits[word] = word == 0
    for size in sizes:
        whole, part = size // 64, np.uint64(size % 64)
        for word in range(words - 1, whole - 1, -1):
            bits[word] |= bits[word - whole] << part
            if part and word > whole:
                bits[word] |= bits[word - whole - 1] >> (np.uint64(64) - part)
        if bits[limit // 64] >> np.uint64(limit % 64) & np.uint64(1):
            break
    while not bits[limit // 64] >> np.uint64(limit % 64) & np.uint64(1):
        limit -= 1
    return limit


@inner
def _put_largest_first(s: Search, bursts: int) -> None:
    for kind in range(len(s.size)):
        s.first[kind] = min(_stock(s, kind), max(bursts - s.start[kind], 0))


@inner
def _most_payload(s: Search, budget: int, best: Ints, bits: NDArray[np.uint64]) -> int:
    """Run rounds that must beat the best payload so far. Return how many bursts `best` holds."""
    slots, everyone = s.slots, len(s.sizes)
    # No n bursts hold more than the largest n, or than the room beside their map.
    bound = largest = 0
    for count in range(len(best)):
        largest += s.sizes[s.by_size[count]]
        bound = max(bound, min(largest, slots - _overhead(s, count + 1)))
    entries = _entries_by_area(s, 0, 0)
    _put_largest_first(s, entries if entries == s.max_bursts else everyone)
    _round(s, entries, 0)
    count, payload = _keep(s, best)
    if payload < bound < largest and s.state[WORK] < budget:
        bound = _fullest(s.sizes, bound, bits)
    s.state[NOISE] = 1
    while payload < bound and s.state[WORK] < budget:
        entries = count - 1 + _random(s, 4) if _random(s, 8) else _random(s, count + 1)
        entries = min(max(entries, 1), len(best))
        # Where a burst costs a map entry, some rounds keep the small ones back.
        thrifty = len(s.overhead) > 1 and _random(s, 2)
        _put_largest_first(s, entries + _random(s, entries) if thrifty else everyone)
        # Half the rounds go for the bound, as small gains need not lead to it.
        goal = min(bound, slots - _overhead(s, entries)) if _random(s, 2) else 0
        if _round(s, entries, max(goal, payload + 1)) and s.state[PAYLOAD] > payload:
            count, payload = _keep(s, best)
    return count


@inner
def _put_first(s: Search, prefix: int) -> int:
    """Make the leading bursts the ones that go in first, and return their slots."""
    total = 0
    for kind in range(len(s.size)):
        s.first[kind] = 0
    for burst in range(prefix):
        s.first[s.kind_of[burst]] += 1
        total += s.sizes[burst]
    s.state[WORK] += prefix
    return total


@inner
def _longest_prefix(s: Search, budget: int, best: Ints, bits: NDArray[np.uint64]) -> int:
    """Run rounds for a longer prefix, or more payload behind it. Return how many `best` holds."""
    slots = s.slots
    admitted = total = 0
    while admitted < len(best) and total + s.sizes[admitted] + _overhead(s, admitted + 1) <= slots:
        admitted, total = admitted + 1, total + s.sizes[admitted]
    bound = total + _fullest(s.sizes[admitted:], slots - _overhead(s, admitted) - total, bits)

    served, count, payload = -1, 0, 0
    prefix, stride = admitted, 1
    while True:
        required = _put_first(s, prefix)
        entries = prefix  # a round that tries for a longer prefix keeps no room for others
        if served < 0:
            entries = _entries_by_area(s, prefix, required)
        elif prefix == served:
            entries = min(max(count - 1 + _random(s, 4), prefix), len(best))
        if _round(s, entries, required if s.state[NOISE] else 0):
            reached = admitted
            for kind in range(len(s.size)):
                if s.used[kind] < _stock(s, kind):
                    reached = min(reached, s.by_size[s.start[kind] + s.used[kind]])
            if reached > served or (reached == served and s.state[PAYLOAD] > payload):
                served, (count, payload) = reached, _keep(s, best)

        if served == admitted and payload >= min(bound, slots - _overhead(s, count)):
            return count
        if prefix > served + 1 and not s.state[NOISE]:  # come down, ever faster, to one that packs
            prefix, stride = max(prefix - stride, served + 1), 2 * stride
        elif s.state[WORK] < (budget // 4 if served == admitted else budget):  # filling gains less
            prefix = served + 1 if served < admitted and _random(s, 4) else served
            s.state[NOISE] = 1
        else:
            return count


@cached
def search(
    offered: Ints,
    shape: Ints,
    overhead: Ints,
    cuttings: Ints,
    in_order: bool,
    budget: int,
    ideas: int,
) -> Ints:
    """Return the best placements that `budget` units of work find. All allocation happens here."""
    rows, columns, max_bursts, largest = shape[0], shape[1], shape[2], shape[3]
    index = np.flatnonzero(offered <= largest)
    sizes, n = offered[index], len(index)
    most, side = min(n, max_bursts), max(rows, columns) + 1
    best = np.empty((most, 5), np.int64)
    if n == 0:
        return best
    by_size = np.argsort((largest - sizes) * n + np.arange(n))
    kind_of, start, size = np.empty(n, np.int64), np.empty(n + 1, np.int64), np.empty(n, np.int64)
    kinds = 0
    for position, burst in enumerate(by_size):
        if kinds == 0 or sizes[burst] != size[kinds - 1]:
            start[kinds], size[kinds] = position, sizes[burst]
            kinds += 1
        kind_of[burst] = kinds - 1
    start[kinds] = n
    counts = np.zeros((4, kinds), np.int64)
    # Two spaces a burst, and a few for each piece's notch.
    spaces = np.empty((2, 3 * most + 8 * cuttings.shape[1], 5), np.int64)
    s = Search(
        rows=rows,
        columns=columns,
        slots=shape[4],
        cuttings=cuttings,
        max_bursts=max_bursts,
        overhead=overhead,
        state=np.zeros(IDEAS + 1, np.int64),
        sizes=sizes,
        by_size=by_size,
        start=start,
        kind_of=kind_of,
        size=size[:kinds],
        first=counts[0],
        left=counts[1],
        used=counts[2],
        live=counts[3],
        spaces=spaces[0],
        spare=spaces[1],
        placed=np.empty((most, 5), np.int64),
        stacks=np.empty((MAX_STACKS, 4), np.int64),
        least=np.full(side, WORST, np.int64),
        members=np.empty(side, np.int64),
        marks=np.empty((most + 1, SPACES + 5), np.int64),
    )
    s.state[IDEAS] = ideas
    bits = np.empty(256, np.uint64)
    count = (
        _longest_prefix(s, budget, best, bits) if in_order else _most_payload(s, budget, best, bits)
    )
    for placement in best[:count]:  # of each kind, the most urgent bursts are the ones placed
        kind = placement[0]
        placement[0] = index[by_size[start[kind]]]
        start[kind] += 1
    return best[:count]
