"""Ways to lay out a network's frames. A policy is any function from a `View` to a `Plan`."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from math import ceil

import numpy as np

from obbp_core.cells.network import SEGMENTS, Floats, from_db
from obbp_core.cells.plans import Plan, View
from obbp_core.cells.zones import Area, areas_of, checked_layout

MAP_COLUMNS = 2  # about so many of the first third go to the map
STRETCH = 1.25
TOP_SINR = 50  # about what the quickest mode needs. More buys nothing.


def reuse_1(view: View) -> Plan:
    """Every sector has every subchannel, and packs as if it were alone."""
    return Plan(boundary=0)


def reuse_3(view: View) -> Plan:
    """Every sector keeps to its own third of the subchannels."""
    return Plan(boundary=view.frame.columns)


@dataclass(frozen=True)
class FixedZones:
    """Two zones with a boundary that never moves. The weakest users go in the segmented one."""

    boundary: int

    def __call__(self, view: View) -> Plan:
        return weakest_first(view, self.boundary)


@dataclass(frozen=True)
class VariableZones:
    """The paper's proposal, as we read it: spare room goes to the segmented zone.

    If every sector's queue would fit in its segment, the whole frame is segmented. The more sectors
    are short of room, the further the boundary moves left, as far as `least` when all are.

    `by_gain` is our addition. The segmented zone then takes the users who gain most from it, and
    not the weakest: one who is weak only from noise gains nothing.
    """

    least: int = 10
    by_gain: bool = False

    def __call__(self, view: View) -> Plan:
        frame = view.frame
        checked_layout(frame, self.least)
        layout = checked_layout(frame, frame.columns)
        (segment,) = layout.areas
        with np.errstate(divide="ignore", invalid="ignore"):
            slots = np.nan_to_num(view.queued / view.bytes_per_slot(segment), posinf=0)
        needed = np.bincount(view.sector_of, slots, len(view.segment_of)) + view.map_slots(layout)
        short = np.mean(needed > segment.slots)
        boundary = frame.columns - ceil(short * (frame.columns - self.least))
        return weakest_first(view, boundary, strength=_kept_share(view) if self.by_gain else None)


def staggered(view: View) -> Plan:
    """Placement against interference: each sector starts in a third of the columns of its own.

    Its weakest users go there, since its neighbours fill that third last. The idea is GSA's
    (Zubow et al., 2010), but we could read only its abstract and §1 of the OBBP paper, and the
    method is ours.
    """
    columns = view.frame.columns
    edges = [columns - thirds * max(columns - MAP_COLUMNS, 0) // SEGMENTS for thirds in (2, 1)]
    areas = list(range(len(areas_of(view.frame, 0, edges))))
    return weakest_first(view, 0, edges, [areas[n:] + areas[:n] for n in range(SEGMENTS)])


def weakest_first(
    view: View,
    boundary: int,
    edges: Sequence[int] = (),
    turns: Sequence[Sequence[int]] = (),
    strength: Floats | None = None,
) -> Plan:
    """Return the plan in which each sector fills its areas in turn, from its weakest user up.

    `turns` has the order of the areas for each segment. By default it is from left to right.
    `strength` ranks the users. By default it is their SINR with all the subchannels in use.
    """
    layout = checked_layout(view.frame, boundary, edges)
    areas = layout.areas
    if len(areas) == 1:
        return Plan(boundary, [0] * len(view.queued), edges)
    map_slots = view.map_slots(layout).tolist()
    needs = np.column_stack([_slots_needed(view, area) for area in areas]).tolist()
    strength = view.sinr_db(_whole(view)) if strength is None else strength
    area_of, sector_of = [0] * len(needs), view.sector_of.tolist()
    for sector, group in groupby(
        np.lexsort((strength, view.sector_of)).tolist(), key=sector_of.__getitem__
    ):
        users, rooms = list(group), [area.slots for area in areas]
        rooms[0] -= map_slots[sector]
        turn = turns[view.segment_of[sector]] if turns else range(len(areas))
        for user, area in zip(
            users, _share_out([needs[u] for u in users], rooms, turn), strict=True
        ):
            area_of[user] = area
    return Plan(boundary, area_of, edges)


def _whole(view: View, reuse: int = 1) -> Area:
    return Area(0, view.frame.columns, view.frame.rows // reuse)


def _kept_share(view: View) -> Floats:
    """Return how much of its rate in a segment each user keeps outside it, by Shannon's formula."""
    shared, segmented = (
        np.log1p(np.minimum(from_db(view.sinr_db(_whole(view, reuse))), TOP_SINR))
        for reuse in (1, SEGMENTS)
    )
    return np.asarray(shared / segmented)


def _slots_needed(view: View, area: Area) -> Floats:
    """Return the slots for each user's queue, up to a burst's usual share of the frame."""
    with np.errstate(divide="ignore", invalid="ignore"):
        slots = np.nan_to_num(view.queued / view.bytes_per_slot(area))
    usual = area.rows * view.frame.columns / view._stations.bursts_to_fill
    return np.asarray(np.minimum(slots, usual))


def _share_out(needs: list[list[float]], rooms: list[int], turn: Sequence[int]) -> list[int]:
    """Return each user's area. If there is too little room, every area is overfilled alike."""
    fill = 1.0
    while True:
        chosen, at, used = [], 0, 0.0
        for need in needs:
            while at + 1 < len(turn) and used + need[turn[at]] / 2 > fill * rooms[turn[at]]:
                at, used = at + 1, 0.0
            chosen.append(turn[at])
            used += need[turn[at]]
        if used <= fill * max(rooms[turn[at]], 1):
            return chosen
        fill *= STRETCH
