"""The stack of free spaces, and placing one burst."""

from obbp_lab.packers.compiled.compiling import inline, inner
from obbp_lab.packers.strips.kernel.state import Record, Search, chance, overhead, unsigned


@inline
def push(search: Search, row: int, column: int, height: int, width: int, notch: int) -> None:
    """Put a space on the stack, unless it is empty."""
    if notch >= height:  # the notch takes the whole first column
        column += 1
        width -= 1
        notch = 0
    elif width == 1:  # in a single column, the notch just makes the space shorter
        row += notch
        height -= notch
        notch = 0
    if height > 0 and width > 0:
        space = search.spaces[search.progress.spaces]
        space.row, space.column = row, column
        space.height, space.width = height, width
        space.notch = notch
        search.progress.spaces += 1


@inner
def open_spaces(search: Search, taken: int) -> None:
    """Put the spaces of an empty frame on the stack, from one of its cuttings.

    The frame's first `taken` slots are left out, since the map takes them.
    """
    ways = len(search.cuttings)
    cutting = chance(search, ways) if search.progress.by_chance and ways > 1 else 0
    map_column = taken // search.task.rows  # the column in which the map ends
    map_depth = taken % search.task.rows  # the rows that it takes there
    for piece in range(search.cuttings.shape[1]):
        row = search.cuttings[cutting, piece, 0]
        left = search.cuttings[cutting, piece, 1]
        height = search.cuttings[cutting, piece, 2]
        width = search.cuttings[cutting, piece, 3]
        column = max(left, map_column)
        notch = max(map_depth - row, 0) if column == map_column else 0
        push(search, row, column, height, left + width - column, notch)


@inline
def room_in(space: Record, widest: int) -> int:
    """Return the most slots that a burst of at most `widest` columns can have in this space."""
    beside_notch = space.height * min(space.width - 1, widest)
    under_notch = (space.height - space.notch) * min(space.width, widest)
    return int(max(beside_notch, under_notch))


@inline
def place(search: Search, number: int, bottom: int, right: int, height: int, width: int) -> bool:
    """Place a burst of kind `number` by its bottom right corner, and return whether it went in.

    It does not go in if the map would have no room for its entry.
    """
    now = search.now
    kind = search.kinds[number]
    row, column = bottom - height, right - width
    corner = min(now.corner, column * search.task.rows + row)
    if now.placed == search.task.max_bursts or overhead(search, now.placed + 1) > corner:
        return False
    burst = search.placed[now.placed]
    burst.kind = number
    burst.row, burst.column = row, column
    burst.height, burst.width = height, width
    now.placed += 1
    now.corner = corner
    now.payload += kind.slots
    now.merit += kind.worth - search.progress.column_cost * (width - kind.narrowest)
    now.slack -= height * width - kind.slots
    kind.left -= 1
    kind.used += 1
    return True


@inline
def list_live(search: Search) -> None:
    """List the kinds that have bursts left, so that the knapsack can skip the other kinds."""
    for number in range(len(search.kinds)):
        search.live[number] = number
    search.progress.live = len(search.kinds)
    drop_spent(search)


@inline
def drop_spent(search: Search) -> None:
    """Take the kinds that have no bursts left off the list of live kinds."""
    live = 0
    for turn in range(search.progress.live):
        number = search.live[turn]
        # Every kind is written, but one with no bursts left is overwritten by the next. That is
        # quicker than a branch around the write.
        search.live[unsigned(live)] = number
        if search.kinds[unsigned(number)].left > 0:
            live += 1
    search.progress.live = live
    search.progress.work += len(search.kinds) + 30
