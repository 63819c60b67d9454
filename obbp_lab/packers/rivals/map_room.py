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
from obbp_core.model.space import Box, FreeSpace, box_of, carve
from obbp_lab._support.arguments import switch

ATTEMPTS = 5

Fill = Callable[[Sequence[int], list[Box]], list[Placement]]
"""Places some of these bursts, given by their indices, in these maximal free boxes."""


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
    first = beside_the_map(sizes, frame, partial(fill, admitted))
    if not rest:
        return first
    packings = [beside_the_map(sizes, frame, partial(fill, rest), first)]
    if frame.overhead:
        # The admitted bursts may have left the map no room to grow. So also pack both groups in one
        # attempt, which keeps room for all their entries. It counts if it loses no admitted burst.
        together = beside_the_map(sizes, frame, partial(_one_after_another, fill, admitted, rest))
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


def _one_after_another(
    fill: Fill, admitted: Sequence[int], rest: Sequence[int], free: list[Box]
) -> list[Placement]:
    first = fill(admitted, free)
    for placement in first:
        free = carve(free, box_of(placement))
    return first + fill(rest, free)


def payload_of(sizes: Sequence[int], placements: list[Placement]) -> int:
    return sum(sizes[placement.burst] for placement in placements)


def beside_the_map(
    sizes: Sequence[int],
    frame: Frame,
    attempt: Callable[[list[Box]], list[Placement]],
    placed: Sequence[Placement] = (),
) -> list[Placement]:
    """Return `placed`, and the best of a few attempts to fill the boxes that a map leaves free.

    Each attempt keeps room for as many map entries as the attempt before it needed.
    """
    if frame.overhead is None:
        placements = attempt(FreeSpace(frame, placed).boxes(entries=0))
        return [*placed, *placements][: frame.max_bursts]
    results: dict[int, list[Placement]] = {}  # keyed by the number of entries allowed for
    in_grid = FreeSpace(with_map_in_grid(frame), placed)
    entries = 1
    while entries not in results and len(results) < ATTEMPTS:
        placements = attempt(in_grid.boxes(entries))
        results[entries] = _listable([*placed, *placements], frame)
        entries = max(min(len(placements), frame.max_bursts - len(placed)), 1)
    if frame.map_room == "area":  # such a map needs no place in the grid, so try with none kept
        placements = attempt(FreeSpace(frame, placed).boxes())
        results[0] = _listable([*placed, *placements], frame)
    return max(results.values(), key=partial(payload_of, sizes))


def with_map_in_grid(frame: Frame) -> Frame:
    """Return the frame with a place for its overhead. What fits there also fits by area."""
    return with_map_room(frame, "grows") if frame.map_room == "area" else frame


def _listable(placements: list[Placement], frame: Frame) -> list[Placement]:
    """Go through the placements in order, and keep each one if the map can still list it."""
    kept: list[Placement] = []
    room = frame.slots  # for the overhead, which must end before the first burst begins
    used = 0
    for placement in placements:
        room_with_it = min(room, placement.column * frame.rows + placement.row)
        used_with_it = used + placement.height * placement.width
        if area.overhead_fits(frame, len(kept) + 1, room_with_it, used_with_it):
            kept.append(placement)
            room = room_with_it
            used = used_with_it
    return kept
