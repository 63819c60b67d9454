"""Lets a packer that was designed for a fixed area work beside a map that grows.

This is also where such packers meet reserved regions and the burst limit.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from obbp_core.area import overhead_fits
from obbp_core.frame import Frame
from obbp_core.packing import Placement
from obbp_core.space import Box, FreeSpace

ATTEMPTS = 5


def beside_the_map(
    sizes: Sequence[int], frame: Frame, attempt: Callable[[list[Box]], list[Placement]]
) -> list[Placement]:
    """Return the best of a few attempts to fill the maximal boxes that a map leaves free.

    Each keeps room for as many entries as the attempt before it needed.
    """
    if frame.overhead is None:
        return attempt(frame.open_boxes)[: frame.max_bursts]
    results: dict[int, list[Placement]] = {}
    in_grid = with_map_in_grid(frame)
    entries = 1
    while entries not in results and len(results) < ATTEMPTS:
        placements = attempt(FreeSpace(in_grid).boxes(entries))
        results[entries] = _listable(placements, frame)
        entries = min(max(len(placements), 1), frame.max_bursts)
    if frame.map_room == "area":
        results[0] = _listable(attempt(FreeSpace(frame).boxes()), frame)
    return max(results.values(), key=lambda kept: sum(sizes[p.burst] for p in kept))


def with_map_in_grid(frame: Frame) -> Frame:
    """Return the frame with a place for its overhead. What fits there also fits by area."""
    if frame.overhead is None or frame.map_room != "area":
        return frame
    return replace(frame, overhead=replace(frame.overhead, map_room="grows"))


def _listable(placements: list[Placement], frame: Frame) -> list[Placement]:
    """Return the placements, in turn, whose own map entry fits."""
    kept: list[Placement] = []
    room, used = frame.slots, 0
    for placement in placements:
        corner = min(room, placement.column * frame.rows + placement.row)
        slots = used + placement.height * placement.width
        if overhead_fits(frame, len(kept) + 1, corner, slots):
            kept.append(placement)
            room, used = corner, slots
    return kept
