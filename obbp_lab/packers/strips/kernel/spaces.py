"""The stack of free spaces, and placing one burst."""

from obbp_lab.packers.compiled.compiling import inline, inner
from obbp_lab.packers.strips.kernel.state import Record, Search, chance, overhead


@inline
def push(s: Search, row: int, column: int, height: int, width: int, notch: int) -> None:
    """Put a space on the stack, unless it is empty."""
    if notch >= height:
        column, width, notch = column + 1, width - 1, 0
    elif width == 1:
        row, height, notch = row + notch, height - notch, 0
    if height > 0 and width > 0:
        space = s.spaces[s.progress.spaces]
        space.row, space.column, space.notch = row, column, notch
        space.height, space.width = height, width
        s.progress.spaces += 1


@inner
def open_spaces(s: Search, taken: int) -> None:
    """Start from one cutting of the frame, less the first `taken` slots, which are the map's."""
    ways, rows = len(s.cuttings), s.task.rows
    cutting = chance(s, ways) if s.progress.by_chance and ways > 1 else 0
    last, depth = taken // rows, taken % rows  # the map's last column, and its rows there
    for piece in range(s.cuttings.shape[1]):
        row, left = s.cuttings[cutting, piece, 0], s.cuttings[cutting, piece, 1]
        height, width = s.cuttings[cutting, piece, 2], s.cuttings[cutting, piece, 3]
        column = max(left, last)
        notch = max(depth - row, 0) if column == last else 0
        push(s, row, column, height, left + width - column, notch)


@inline
def room_in(space: Record, widest: int) -> int:
    """Return the most slots that a burst of at most `widest` columns can have in this space."""
    beside_notch = space.height * min(space.width - 1, widest)
    under_notch = (space.height - space.notch) * min(space.width, widest)
    return int(max(beside_notch, under_notch))


@inline
def place(s: Search, number: int, bottom: int, right: int, height: int, width: int) -> bool:
    """Place a burst of this kind by its bottom right corner, if its map entry fits too."""
    now, kind, row, column = s.now, s.kinds[number], bottom - height, right - width
    corner = min(now.corner, column * s.task.rows + row)
    if now.placed == s.task.max_bursts or overhead(s, now.placed + 1) > corner:
        return False
    burst = s.placed[now.placed]
    burst.kind, burst.row, burst.column = number, row, column
    burst.height, burst.width = height, width
    now.placed, now.corner = now.placed + 1, corner
    now.payload += kind.slots
    now.merit += kind.worth - s.progress.column_cost * (width - kind.narrowest)
    now.slack -= height * width - kind.slots
    kind.left -= 1
    kind.used += 1
    return True


@inline
def list_live(s: Search) -> None:
    """Note which kinds have some left, so that the knapsack need not look at the others."""
    live = 0
    for number in range(len(s.kinds)):
        s.live[live] = number
        live += s.kinds[number].left > 0
    s.progress.live = live
    s.progress.work += len(s.kinds) + 30
