"""Lets a packer that was designed for a fixed area work beside a map that grows.

This is also where such packers meet reserved regions, the burst limit and admission.
"""

from array import array
from collections.abc import Callable, Sequence
from functools import cache, partial, reduce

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

    The prefix is OBBP's (§4.1a): a burst that could not fit the frame alone holds up no other.
    """
    if not switch(admit, "admit"):
        return beside_the_map(sizes, frame, partial(fill, range(len(sizes))))
    largest = cache(frame.largest_within)
    fitting = (b for b, size in enumerate(sizes) if size <= largest(widths[b] if widths else None))
    possible = array("q", fitting)  # a list would take five times the memory
    count = area.admit([sizes[burst] for burst in possible], frame)
    admitted, rest = possible[:count], possible[count:]
    first = beside_the_map(sizes, frame, partial(fill, admitted))
    if not rest:
        return first
    packings = [beside_the_map(sizes, frame, partial(fill, rest), first)]
    if frame.overhead:  # the admitted may have walled the map in, so try with room for all
        together = beside_the_map(sizes, frame, partial(_one_after_another, fill, admitted, rest))
        if {p.burst for p in first} <= {p.burst for p in together}:
            packings.append(together)
    return max(packings, key=partial(payload_of, sizes))


def _one_after_another(
    fill: Fill, admitted: Sequence[int], rest: Sequence[int], free: list[Box]
) -> list[Placement]:
    first = fill(admitted, free)
    return first + fill(rest, reduce(carve, map(box_of, first), free))


def payload_of(sizes: Sequence[int], placements: list[Placement]) -> int:
    return sum(sizes[placement.burst] for placement in placements)


def beside_the_map(
    sizes: Sequence[int],
    frame: Frame,
    attempt: Callable[[list[Box]], list[Placement]],
    placed: Sequence[Placement] = (),
) -> list[Placement]:
    """Return `placed`, and the best of a few attempts to fill the boxes that a map leaves free.

    Each keeps room for as many entries as the attempt before it needed.
    """
    if frame.overhead is None:
        return [*placed, *attempt(FreeSpace(frame, placed).boxes(0))][: frame.max_bursts]
    results: dict[int, list[Placement]] = {}
    in_grid = FreeSpace(with_map_in_grid(frame), placed)
    entries = 1
    while entries not in results and len(results) < ATTEMPTS:
        placements = attempt(in_grid.boxes(entries))
        results[entries] = _listable([*placed, *placements], frame)
        entries = max(min(len(placements), frame.max_bursts - len(placed)), 1)
    if frame.map_room == "area":
        results[0] = _listable([*placed, *attempt(FreeSpace(frame, placed).boxes())], frame)
    return max(results.values(), key=partial(payload_of, sizes))


def with_map_in_grid(frame: Frame) -> Frame:
    """Return the frame with a place for its overhead. What fits there also fits by area."""
    return with_map_room(frame, "grows") if frame.map_room == "area" else frame


def _listable(placements: list[Placement], frame: Frame) -> list[Placement]:
    """Return the placements, in turn, whose own map entry fits."""
    kept: list[Placement] = []
    room, used = frame.slots, 0
    for placement in placements:
        corner = min(room, placement.column * frame.rows + placement.row)
        slots = used + placement.height * placement.width
        if area.overhead_fits(frame, len(kept) + 1, corner, slots):
            kept.append(placement)
            room, used = corner, slots
    return kept
