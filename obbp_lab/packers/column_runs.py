"""Slots that run down the columns, as the overhead's do, in the form that a drawing needs."""

from collections.abc import Iterator

from obbp_core.model.space import FreeSpace


def down_columns(start: int, count: int, rows: int) -> Iterator[tuple[int, int, int]]:
    """Yield (row, column, height) for `count` slots that run down each column from `start`."""
    while count > 0:
        column, row = divmod(start, rows)
        height = min(count, rows - row)
        yield row, column, height
        start += height
        count -= height


def kept_for_the_map(space: FreeSpace, entries: int) -> list[tuple[int, int, int]]:
    """Return the runs that `entries` more map entries would take, or [] if they would not fit."""
    if not space.map_can_grow(entries):
        return []
    frame = space.frame
    placed = len(space.placements)
    start = frame.overhead_reach(placed)
    end = frame.overhead_reach(placed + entries)
    return list(down_columns(start, end - start, frame.rows))
