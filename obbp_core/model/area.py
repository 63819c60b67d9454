"""What fits by area alone, with no thought of shapes: admission (§4.1a), and the ideal (§5)."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate

from ..checks import burst_sizes
from .frame import Frame, Overhead
from .rounding import largest_count


def admit(sizes: Sequence[int], frame: Frame) -> int:
    """Return how many leading bursts fit by area alone, each with its map entry (§4.1a).

    m = the largest count with c[1] + … + c[m] ≤ slots in the frame − overhead(m)
    """
    candidates = sizes[: frame.max_bursts]
    totals = list(accumulate(candidates, initial=0))  # totals[m] is c[1] + … + c[m]

    def too_many(count: int) -> bool:
        return totals[count] > frame.capacity(count)

    return largest_count(len(candidates), too_many)


def overhead_fits(frame: Frame, bursts: int, corner: int, used: int) -> bool:
    """Return whether this many bursts, in `used` slots, leave their overhead room.

    It needs room by area, and within the `corner` slots that come before the nearest burst.
    """
    return (
        bursts <= frame.max_bursts
        and frame.overhead_reach(bursts) <= corner
        and used <= frame.capacity(bursts)
    )


def could_follow(sizes: Iterable[int], frame: Frame, placed: int, used: int) -> int:
    """Return how many of these bursts could at most still fit, by area alone.

    The frame already has `placed` bursts, which take `used` slots.
    """
    if used >= frame.capacity(placed + 1):
        return 0
    smallest_first = sorted(sizes)
    totals = list(accumulate(smallest_first, initial=used))

    def too_many(more: int) -> bool:
        bursts = placed + more
        return bursts > frame.max_bursts or totals[more] > frame.capacity(bursts)

    return largest_count(len(smallest_first), too_many)


def sized_once(frame: Frame) -> bool:
    """Return whether the overhead's columns are still to be chosen, from the bursts offered."""
    overhead = frame.overhead
    return overhead is not None and overhead.map_room == "columns" and overhead.columns is None


def set_columns_aside(sizes: Sequence[int], frame: Frame) -> Frame:
    """Return the frame with its overhead sized for the admitted bursts, if it is sized once."""
    overhead = frame.overhead
    if overhead is None or not sized_once(frame):
        return frame
    possible = [size for size in sizes if size <= frame.largest_burst]
    entries = max(admit(possible, frame), 1)
    return _with_columns(frame, overhead, frame.overhead_slots(entries) // frame.rows)


@lru_cache(maxsize=256)
def _with_columns(frame: Frame, overhead: Overhead, columns: int) -> Frame:
    return replace(frame, overhead=replace(overhead, columns=columns))


def ideal_efficiency(sizes: Iterable[int], frame: Frame) -> float:
    """Return eq. (4) for the ideal of §5: bursts have no shape, and the last one may be cut."""
    largest_first = sorted(burst_sizes(sizes), reverse=True)
    listed = largest_first[: frame.max_bursts]
    return min(1.0, sum(listed) / frame.capacity(len(listed)))
