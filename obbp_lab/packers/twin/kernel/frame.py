"""The frame, and what fits in it by area alone."""

from typing import NamedTuple

from obbp_lab.packers.compiled.compiling import Ints, inline


class Frame(NamedTuple):
    """All that the twin needs to know of a frame. `tables` takes it from the plain `Frame`."""

    rows: int
    columns: int
    open_slots: int  # the number of slots that are not reserved
    max_bursts: int
    map_in_grid: bool  # False if the overhead is counted by area
    map_is_kept: bool  # whether `map_room` is "kept"
    overheads: Ints  # slots, by the number of bursts up to `max_bursts`. A bare grid has one 0.


@inline
def overhead_slots(frame: Frame, bursts: int) -> int:
    """Return the slots of the overhead for so many bursts, by eq. (5).

    The answer is too low past `max_bursts`, but every caller refuses that many bursts anyway.
    """
    return int(frame.overheads[min(bursts, len(frame.overheads) - 1)])


@inline
def overhead_reach(frame: Frame, bursts: int) -> int:
    """Return how many of the grid's first slots the overhead takes."""
    return overhead_slots(frame, bursts) if frame.map_in_grid else 0


@inline
def fits_by_area(frame: Frame, bursts: int, used: int) -> bool:
    """Return whether the map can list this many bursts, and leaves them `used` slots."""
    return bursts <= frame.max_bursts and used <= frame.open_slots - overhead_slots(frame, bursts)


@inline
def overhead_fits(frame: Frame, bursts: int, corner: int, used: int) -> bool:
    """Return whether the overhead fits by area, and ends before `corner`, the first slot in use."""
    return fits_by_area(frame, bursts, used) and overhead_reach(frame, bursts) <= corner


@inline
def slots_before(frame: Frame, row: int, column: int) -> int:
    """Return how many slots come before this one, going down each column from the top left."""
    return column * frame.rows + row
