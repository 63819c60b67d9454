"""Lets a packer that was designed for a fixed area work beside a map that grows.

This is also where such packers meet reserved regions, the burst limit and admission.
"""

from array import array
from collections.abc import Callable, Sequence
from functools import cache, partial

from obbp_core.checks import Widths
from obbp_core.model import area
from obbp_core.model.frame import Frame, with_map_room
from obbp_core.model.packing import Placement
from obbp_core.model.space import Box, FreeSpace, carve
from obbp_lab._support.arguments import switch

ATTEMPTS = 5

Fill = Callable[[Sequence[int], list[Box]], list[Placement]]
"""Places some of these bursts, given by their indices, in these maximal free boxes."""
Attempt = Callable[[list[Box]], list[Placement]]
"""A `Fill` that has been given its bursts."""


def in_turns(
    sizes: Sequence[int], frame: Frame, fill: Fill, admit: bool, widths: Widths | None = None
) -> list[Placement]:
    """Offer a packer every burst at once; or, with `admit`, the admitted prefix and then the rest.

    The prefix is chosen as in OBBP (§4.1a). A burst that could not fit even an empty frame is
    skipped, so that it does not hold up the bursts behind it.
    """
    if not switch(admit, "admit"):
        return beside_the_map(sizes, frame, partial(fill, range(len(sizes))))
    possible = _bursts_that_fit(sizes, frame, widths)
    count = area.admit([sizes[burst] for burst in possible], frame)
    admitted, rest = possible[:count], possible[count:]
    fill_admitted = _once_for_each_space(partial(fill, admitted))
    first = beside_the_map(sizes, frame, fill_admitted)
    if not rest:
        return first
    fill_rest = _once_for_each_space(partial(fill, rest))
    packings = [beside_the_map(sizes, frame, fill_rest, first)]
    if frame.overhead:
        # The admitted bursts may have left the map no room to grow. So also pack both groups in one
        # attempt, which keeps room for all their entries. It counts if it loses no admitted burst.
        fill_both = partial(_one_after_another, fill_admitted, fill_rest)
        together = beside_the_map(sizes, frame, fill_both)
        if _bursts_in(first) <= _bursts_in(together):
            packings.append(together)
    return max(packings, key=partial(payload_of, sizes))


def _bursts_that_fit(sizes: Sequence[int], frame: Frame, widths: Widths | None) -> Sequence[int]:
    """Return the index of each burst that would fit the frame alone."""
    largest_within = cache(frame.largest_within)
    bursts = array("q")  # a list would take five times the memory
    for burst, size in enumerate(sizes):
        widest = widths[burst] if widths else None
        if size <= largest_within(widest):
            bursts.append(burst)
    return bursts


def _bursts_in(placements: list[Placement]) -> set[int]:
    return {placement.burst for placement in placements}


def _once_for_each_space(attempt: Attempt) -> Attempt:
    """Return `attempt` with a memory, since the turns of one frame often meet the same boxes."""
    known: dict[frozenset[Box], list[Placement]] = {}

    def remembering(free: list[Box]) -> list[Placement]:
        space = frozenset(free)
        if space not in known:
            known[space] = attempt(free)
        return known[space]

    return remembering


def _one_after_another(
    fill_admitted: Attempt, fill_rest: Attempt, free: list[Box]
) -> list[Placement]:
    first = fill_admitted(free)
    for box in _stacks(first):
        free = carve(free, box)
    return first + fill_rest(free)


def _stacks(placements: Sequence[Placement]) -> list[Box]:
    """Return the slots of the placements in fewer boxes, which are quicker to carve.

    A burst joins the box that it stands on, if the two span the same columns.
    """
    bottoms: dict[tuple[int, int, int], int] = {}  # of each box, by its top, left and right
    for _, top, left, height, width in placements:
        bottom, right = top + height, left + width
        bottoms[top, left, right] = bottoms.pop((bottom, left, right), bottom)
    return [(top, left, bottom, right) for (top, left, right), bottom in bottoms.items()]


def payload_of(sizes: Sequence[int], placements: list[Placement]) -> int:
    return sum(sizes[placement.burst] for placement in placements)


def beside_the_map(
    sizes: Sequence[int], frame: Frame, attempt: Attempt, placed: Sequence[Placement] = ()
) -> list[Placement]:
    """Return `placed`, and the best of a few attempts to fill the boxes that a map leaves free.

    Each attempt keeps room for as many map entries as the attempt before it needed.
    """
    outline = _stacks(placed)
    if frame.overhead is None:
        placements = attempt(FreeSpace(frame, placed, outline).boxes(entries=0))
        return [*placed, *placements][: frame.max_bursts]
    results: dict[int, list[Placement]] = {}  # keyed by the number of entries allowed for
    in_grid = FreeSpace(with_map_in_grid(frame), placed, outline)
    entries = 1
    while entries not in results and len(results) < ATTEMPTS:
        placements = attempt(in_grid.boxes(entries))
        results[entries] = _listable([*placed, *placements], frame)
        entries = max(min(len(placements), frame.max_bursts - len(placed)), 1)
    if frame.map_room == "area":  # such a map needs no place in the grid, so try with none kept
        placements = attempt(FreeSpace(frame, placed, outline).boxes())
        results[0] = _listable([*placed, *placements], frame)
    return max(results.values(), key=partial(payload_of, sizes))


def with_map_in_grid(frame: Frame) -> Frame:
    """Return the frame with a place for its overhead. What fits there also fits by area."""
    return with_map_room(frame, "grows") if frame.map_room == "area" else frame


def _listable(placements: list[Placement], frame: Frame) -> list[Placement]:
    """Go through the placements in order, and keep each one if the map can still list it."""
    corners = [column * frame.rows + row for _, row, column, _, _ in placements]
    areas = [height * width for _, _, _, height, width in placements]
    if area.overhead_fits(frame, len(placements), min(corners, default=frame.slots), sum(areas)):
        return placements  # a map that can list them all can list any of them
    kept: list[Placement] = []
    room = frame.slots  # for the overhead, which must end before the first burst begins
    used = 0
    for placement, corner, slots in zip(placements, corners, areas, strict=True):
        room_with_it = min(room, corner)
        used_with_it = used + slots
        if area.overhead_fits(frame, len(kept) + 1, room_with_it, used_with_it):
            kept.append(placement)
            room = room_with_it
            used = used_with_it
    return kept
