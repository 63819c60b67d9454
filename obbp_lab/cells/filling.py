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
from obbp_core.packer import Packer
from obbp_lab.cells.network import SEGMENTS, Ints
from obbp_lab.cells.zones import Layout, ZonedFrame, check_packer, checked_layout, map_of
from obbp_lab.packers.arrays.dispatch import pack_offers
from obbp_lab.packers.arrays.offers import Frames, Offers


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
    """Pack a frame whose first `boundary` columns are segmented, from a list for each area."""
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
    return as_frames([layout], [int(segment)], offers, placements)[0]


def fill(
    layouts: Sequence[Layout], offers: Offers, algorithm: str | Packer, options: Mapping[str, Any]
) -> Ints:
    """Return the placements of all sectors, whose `layouts` differ in their maps at most.

    There is an offer for each area of each sector, and a placement's burst is an index in all of
    their sizes. A sector packs its first area last, since its map must list the others.
    """
    areas, numbers = layouts[0].areas, np.arange(len(offers))
    listed, parts = np.zeros(len(layouts), np.int64), [np.empty((0, 5), np.int64)]
    for index in reversed(range(len(areas))):
        own = numbers[index :: len(areas)]
        cases = zip(layouts, listed.tolist(), offers.bursts[own].tolist(), strict=True)
        grids = [_grid(layout, index, others) if some else None for layout, others, some in cases]
        if sectors := [sector for sector, grid in enumerate(grids) if grid]:
            frames, chosen = Frames.each(filter(None, grids)), offers.some(own[sectors])
            packed = pack_offers(chosen, frames, algorithm, options, {}, lambda _: nullcontext())
            rows = packed.placements.astype(np.int64)
            rows[:, 0] += offers.starts[own[sectors]].repeat(packed.placed)
            rows[:, 2] += areas[index].column
            listed[sectors] += packed.placed
            parts.append(rows)
    rows = np.concatenate(parts)
    return np.asarray(rows[np.argsort(numbers.repeat(offers.bursts)[rows[:, 0]], kind="stable")])


@lru_cache(maxsize=8192)
def _grid(layout: Layout, index: int, other_bursts: int) -> Frame | None:
    """Return an area as a frame, or None if the map leaves no entry or no slot for a burst."""
    area, entries = layout.areas[index], layout.max_bursts - other_bursts
    if not entries or (index == 0 and layout.overheads[other_bursts + 1] == area.slots):
        return None
    overhead = None if index else map_of(layout.frame, layout.boundary, other_bursts)
    return Frame(area.rows, area.width, overhead, burst_limit=entries)


def as_frames(
    layouts: Sequence[Layout], segments: Sequence[int], offers: Offers, placements: Ints
) -> list[ZonedFrame]:
    """Return what `fill` has placed as a frame for each sector."""
    starts = offers.starts[:: len(layouts[0].areas)]
    sector_of = np.searchsorted(starts, placements[:, 0], side="right") - 1
    rows = from_rows((placements - np.outer(starts[sector_of], [1, 0, 0, 0, 0])).tolist())
    sizes = tuple(offers.sizes.tolist())
    offered = pairwise(starts.tolist())
    placed = pairwise(np.searchsorted(sector_of, range(len(layouts) + 1)).tolist())
    return [
        ZonedFrame(layout, segment, sizes[slice(*own_sizes)], rows[slice(*own_rows)])
        for layout, segment, own_sizes, own_rows in zip(
            layouts, segments, offered, placed, strict=True
        )
    ]
