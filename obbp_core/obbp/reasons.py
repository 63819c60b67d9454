"""Why Stage III passed a burst over: the reason that decided, in the frame as it then stood."""

from collections.abc import Iterator, Sequence

from ..model.boxes import slots_in
from ..model.shapes import Shape
from ..model.space import FreeSpace, too_large
from .algorithm import Trace
from .best_fit import Move, entries_to_allow, shapes_within, tightest_fits

LIMIT = "the burst limit is reached"
TOO_FEW = "too few free slots"
TOO_FEW_PADDED = "too few free slots once it is padded"
NO_RECTANGLE = "no free rectangle is large enough"
NO_SHAPE = "none of its shapes fits"
NO_SHAPE_AT_ALL = "Stage I gave it no shape that the frame can hold"
LONGEST_MAP = "the map is at its longest"
OWN_ENTRY = "no room for its map entry"
OTHER_ENTRIES = "room is kept for the map entries of others"
NO_PLACE = "the rule found it no place"


def why_passed_over(run: Trace) -> dict[int, str]:
    """Return, for each burst that a `run` left out, what kept it out at its own turn.

    The map is blamed only if the burst would have fitted without any new entry. `why_unplaced`
    describes the finished frame instead, in which later bursts have used up more of the space.
    """
    sizes, shapes = run.prepacked.sizes, run.prepacked.shapes
    frame = run.prepacked.frame
    reasons = {}
    for burst, size in enumerate(sizes):
        if not shapes[size]:
            reasons[burst] = too_large(frame) if size > frame.largest_burst else NO_SHAPE_AT_ALL
    for move, space, entries in turns(run):
        if not move.placement:
            size = sizes[move.burst]
            reasons[move.burst] = reason_at(space, entries, size, shapes[size])
    return dict(sorted(reasons.items()))


def turns(run: Trace) -> Iterator[tuple[Move, FreeSpace, int]]:
    """Yield each move, with the space just before it and the entries that room was kept for."""
    space = FreeSpace(run.prepacked.frame, run.stairs.placements, outline=run.stairs.steps)
    waits = set(run.prepacked.waiting)
    admitted = [move.burst for move in run.moves if move.burst not in waits]
    waiting = [move.burst for move in run.moves if move.burst in waits]
    for turn, move in enumerate(run.moves):
        entries = entries_to_allow(run.prepacked, space, admitted, waiting, turn)
        yield move, space, entries
        if move.placement:
            space.place(move.placement)


def reason_at(space: FreeSpace, entries: int, size: int, shapes: Sequence[Shape]) -> str:
    """Return why a burst found no place in this space, with room kept for `entries` of the map."""

    def fits_with(new_entries: int) -> bool:
        small_enough = shapes_within(shapes, space.spare(new_entries))
        return bool(tightest_fits(small_enough, space.boxes(new_entries)))

    placed = len(space.placements)
    free = space.boxes(entries=0)
    if placed == space.frame.burst_limit:
        return LIMIT
    if size > space.spare(entries=0):
        return TOO_FEW
    if all(size > slots_in(box) for box in free):
        return NO_RECTANGLE
    if not tightest_fits(shapes, free):
        return NO_SHAPE
    if not fits_with(new_entries=0):
        return TOO_FEW_PADDED  # the overhead is counted by area, so some blank slots are not free
    if placed == space.frame.max_bursts:
        return LONGEST_MAP
    if not fits_with(new_entries=1):
        return OWN_ENTRY
    if not fits_with(new_entries=entries):
        return OTHER_ENTRIES
    return NO_PLACE
