"""Why Stage III passed a burst over: the reason that decided, in the frame as it then stood."""

from collections.abc import Iterator, Sequence

from ..model.boxes import slots_in
from ..model.shapes import Shape
from ..model.space import FreeSpace, too_large
from .algorithm import Trace
from .best_fit import Move, entries_to_allow, tightest_fits

LIMIT = "the burst limit is reached"
TOO_FEW = "too few free slots"
TOO_FEW_PADDED = "too few free slots once it is padded"
NO_RECTANGLE = "no free rectangle is large enough"
NO_SHAPE = "none of its shapes fits"
LONGEST_MAP = "the map is at its longest"
OWN_ENTRY = "no room for its map entry"
OTHER_ENTRIES = "room is kept for the map entries of others"


def why_passed_over(run: Trace) -> dict[int, str]:
    """Return, for each burst that a `run` left out, what kept it out at its own turn.

    The map is blamed only if the burst would have fitted without any new entry. `why_unplaced`
    describes the finished frame instead, in which later bursts have used up more of the space.
    """
    sizes, frame, shapes, _, _ = run.prepacked
    reasons = {burst: too_large(frame) for burst, size in enumerate(sizes) if not shapes[size]}
    for move, space, entries in turns(run):
        if not move.placement:
            size = sizes[move.burst]
            reasons[move.burst] = reason_at(space, entries, size, shapes[size])
    return dict(sorted(reasons.items()))


def turns(run: Trace) -> Iterator[tuple[Move, FreeSpace, int]]:
    """Yield each move, with the space just before it and the entries that room was kept for."""
    space = FreeSpace(run.prepacked.frame, run.stairs.placements, outline=run.stairs.steps)
    order, waits = [move.burst for move in run.moves], set(run.prepacked.waiting)
    admitted, waiting = [b for b in order if b not in waits], [b for b in order if b in waits]
    for turn, move in enumerate(run.moves):
        yield move, space, entries_to_allow(run.prepacked, space, admitted, waiting, turn)
        if move.placement:
            space.place(move.placement)


def reason_at(space: FreeSpace, entries: int, size: int, shapes: Sequence[Shape]) -> str:
    def fits(entries: int) -> bool:
        has_the_slots = shapes[0].slots <= space.spare(entries)
        return has_the_slots and bool(tightest_fits(shapes, space.boxes(entries)))

    placed, free = len(space.placements), space.boxes(entries=0)
    if placed == space.frame.burst_limit:
        return LIMIT
    if size > space.spare(entries=0):
        return TOO_FEW
    if all(size > slots_in(box) for box in free):
        return NO_RECTANGLE
    if not tightest_fits(shapes, free):
        return NO_SHAPE
    if not fits(0):  # the overhead is counted by area, so some blank slots are not free
        return TOO_FEW_PADDED
    if placed == space.frame.max_bursts:
        return LONGEST_MAP
    if not fits(1):
        return OWN_ENTRY
    return "the rule found it no place" if fits(entries) else OTHER_ENTRIES
