"""Pack frames that have zones: each area as if it were a frame, for many sectors at once."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from obbp_core.checks import burst_sizes, whole
from obbp_core.model.conversion import from_rows
from obbp_core.model.frame import Frame
from obbp_core.model.placement import Placement
from obbp_core.packer import Packer
from obbp_lab.cells.network import SEGMENTS, Ints
from obbp_lab.cells.zones import Layout, ZonedFrame, check_packer, checked_layout, map_of
from obbp_lab.packers.arrays.dispatch import pack_offers
from obbp_lab.packers.arrays.offers import Frames, Offers

# Here, placements are the rows of an array, whose columns are the fields of a `Placement`.
FIELDS = len(Placement._fields)
BURST = Placement._fields.index("burst")
COLUMN = Placement._fields.index("column")


def pack_zones(
    sizes: Sequence[Iterable[int]],
    frame: Frame,
    boundary: int,
    algorithm: str | Packer = "obbp",
    *,
    segment: int = 0,
    edges: Iterable[int] = (),
    **options: Any,
) -> ZonedFrame:
    """Pack a frame whose first `boundary` columns are segmented.

    `sizes` holds one list of burst sizes for each area, from left to right.
    """
    layout = checked_layout(frame, boundary, edges)
    check_packer(frame, algorithm, options)
    if whole(segment, "segment", least=0) >= SEGMENTS:
        raise ValueError(f"segment must be 0, 1 or 2, not {segment}")
    offers = Offers.of([burst_sizes(offer) for offer in sizes])
    if len(offers) != len(layout.areas):
        raise ValueError(
            f"sizes must hold a list for each of {len(layout.areas)} areas, not {len(offers)}"
        )
    placements = fill([layout], offers, algorithm, options)
    (zoned,) = as_frames([layout], [int(segment)], offers, placements)
    return zoned


def fill(
    layouts: Sequence[Layout], offers: Offers, algorithm: str | Packer, options: Mapping[str, Any]
) -> Ints:
    """Return the placements of all sectors. Their `layouts` may differ only in their maps.

    There is an offer for each area of each sector, and a placement's burst is an index in
    `offers.sizes`. A sector packs its first area last, since the map lies there, and its length
    depends on how many bursts the other areas hold.
    """
    areas = layouts[0].areas
    listed = np.zeros(len(layouts), np.int64)  # the bursts that each sector has placed so far
    parts = [np.empty((0, FIELDS), np.int64)]
    for index in reversed(range(len(areas))):
        own_offers = np.arange(index, len(offers), len(areas))  # this area's, in every sector
        grids = _grids_to_pack(layouts, index, listed, offers.bursts[own_offers])
        if not grids:
            continue
        sectors = np.array(list(grids))
        chosen = own_offers[sectors]
        frames = Frames.each(grids.values())
        packed = pack_offers(offers.some(chosen), frames, algorithm, options, {}, _no_context)
        rows = packed.placements.astype(np.int64)
        # The packer numbered the bursts within each offer, and the columns within the area.
        rows[:, BURST] += offers.starts[chosen].repeat(packed.placed)
        rows[:, COLUMN] += areas[index].column
        listed[sectors] += packed.placed
        parts.append(rows)
    rows = np.concatenate(parts)
    offer_of_burst = np.arange(len(offers)).repeat(offers.bursts)
    order = np.argsort(offer_of_burst[rows[:, BURST]], kind="stable")  # by sector, then by area
    return np.asarray(rows[order])


def _no_context(offer: int) -> nullcontext[None]:
    """Let a packer's error pass as it is, with no note of the offer that it came from."""
    return nullcontext()


def _grids_to_pack(
    layouts: Sequence[Layout], index: int, listed: Ints, offered: Ints
) -> dict[int, Frame]:
    """Return area `index` as a frame, for each sector that has bursts for it and room for one."""
    grids = {}
    other_bursts = listed.tolist()
    for sector in np.flatnonzero(offered).tolist():
        grid = _grid(layouts[sector], index, other_bursts[sector])
        if grid is not None:
            grids[sector] = grid
    return grids


@lru_cache(maxsize=8192)
def _grid(layout: Layout, index: int, other_bursts: int) -> Frame | None:
    """Return an area as a frame, or None if the map leaves no entry or no slot for a burst."""
    area = layout.areas[index]
    entries = layout.max_bursts - other_bursts
    if not entries:
        return None
    if index > 0:  # only the first area holds any overhead
        return Frame(area.rows, area.width, None, burst_limit=entries)
    if layout.overheads[other_bursts + 1] == area.slots:
        return None
    overhead = map_of(layout.frame, layout.boundary, other_bursts)
    return Frame(area.rows, area.width, overhead, burst_limit=entries)


def as_frames(
    layouts: Sequence[Layout], segments: Sequence[int], offers: Offers, placements: Ints
) -> list[ZonedFrame]:
    """Return what `fill` has placed as a frame for each sector."""
    # Each array of starts has the index at which each sector begins, and then the total length.
    size_starts = offers.starts[:: len(layouts[0].areas)]
    sector_of = np.searchsorted(size_starts, placements[:, BURST], side="right") - 1
    placement_starts = np.searchsorted(sector_of, range(len(layouts) + 1))

    renumbered = placements.copy()
    renumbered[:, BURST] -= size_starts[sector_of]  # each sector counts its bursts from 0
    sizes = _cut_at(size_starts, tuple(offers.sizes.tolist()))
    placed = _cut_at(placement_starts, from_rows(renumbered.tolist()))
    return [
        ZonedFrame(layout, segments[sector], sizes[sector], placed[sector])
        for sector, layout in enumerate(layouts)
    ]


def _cut_at(starts: Ints, items: tuple[Any, ...]) -> list[tuple[Any, ...]]:
    return [items[start:stop] for start, stop in pairwise(starts.tolist())]
