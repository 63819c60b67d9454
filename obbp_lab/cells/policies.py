"""Ways to lay out a network's frames. A policy is any function from a `View` to a `Plan`."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil

import numpy as np

from obbp_lab.cells.network import SEGMENTS, Floats, from_db
from obbp_lab.cells.plans import Plan, View
from obbp_lab.cells.zones import Area, areas_of, checked_layout

MAP_COLUMNS = 2  # the map takes about this many columns, which `staggered` adds to the first area
STRETCH = 1.25  # until the users fit, `_share_out` keeps multiplying each area's room by this
TOP_SINR = 50  # as a ratio, about what the quickest mode needs. A higher SINR gives no higher rate.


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
    """Our rule for the paper's zones of variable size: spare room goes to the segmented zone.

    If every sector's queue would fit in its segment, the whole frame is segmented. The more sectors
    are short of room, the further the boundary moves left. It is at `least` when all are short.

    `by_gain` is our addition. The segmented zone then takes the users who gain most from it, and
    not the weakest: one who is weak only from noise gains nothing.
    """

    least: int = 10
    by_gain: bool = False

    def __call__(self, view: View) -> Plan:
        frame = view.frame
        checked_layout(frame, self.least)  # only to refuse a bad value of `least`
        layout = checked_layout(frame, frame.columns)
        (segment,) = layout.areas
        slots = _slots_for_queues(view, segment, if_out_of_reach=0)
        needed = np.bincount(view.sector_of, slots, len(view.segment_of)) + view.map_slots(layout)
        share_short = np.mean(needed > segment.slots)
        boundary = frame.columns - ceil(share_short * (frame.columns - self.least))
        strength = _kept_share(view) if self.by_gain else None
        return weakest_first(view, boundary, strength=strength)


def staggered(view: View) -> Plan:
    """Avoid interference: each of a site's sectors starts in a different third of the columns.

    A sector's weakest users go in the columns where it starts, since its neighbours fill those
    later. The idea is GSA's (Zubow et al., 2010), but we could read only its abstract and §1 of the
    OBBP paper, and the method is ours.
    """
    columns = view.frame.columns
    beside_the_map = max(columns - MAP_COLUMNS, 0)
    edges = [columns - thirds * beside_the_map // SEGMENTS for thirds in (2, 1)]
    areas = list(range(len(areas_of(view.frame, boundary=0, edges=edges))))
    turns = [areas[segment:] + areas[:segment] for segment in range(SEGMENTS)]
    return weakest_first(view, boundary=0, edges=edges, turns=turns)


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
    if strength is None:
        strength = view.sinr_db(_all_columns(view))
    users = np.lexsort((strength, view.sector_of))  # sector by sector, and the weakest first
    needs = [_slots_needed(view, area)[users].tolist() for area in areas]
    starts = np.searchsorted(view.sector_of[users], range(len(view.segment_of) + 1)).tolist()
    segments = view.segment_of.tolist()
    map_slots = view.map_slots(layout).tolist()
    slots = [area.slots for area in areas]
    chosen = []
    for sector, (start, stop) in enumerate(pairwise(starts)):
        turn = turns[segments[sector]] if turns else range(len(areas))
        rooms = slots.copy()
        rooms[0] -= map_slots[sector]
        chosen += _share_out(range(start, stop), needs, rooms, turn)
    area_of = np.empty_like(users)
    area_of[users] = chosen  # back in the order of the users' numbers
    return Plan(boundary, area_of.tolist(), edges)


def _all_columns(view: View, reuse: int = 1) -> Area:
    return Area(0, view.frame.columns, view.frame.rows // reuse)


def _kept_share(view: View) -> Floats:
    """Return each user's rate per slot at reuse 1 ÷ its rate at reuse 3, by Shannon's formula."""
    return np.asarray(_shannon_rate(view, reuse=1) / _shannon_rate(view, reuse=SEGMENTS))


def _shannon_rate(view: View, reuse: int) -> Floats:
    sinr = from_db(view.sinr_db(_all_columns(view, reuse)))
    return np.asarray(np.log1p(np.minimum(sinr, TOP_SINR)))


def _slots_needed(view: View, area: Area) -> Floats:
    """Return the slots for each user's queue, up to a burst's usual share of the frame."""
    usual = area.rows * view.frame.columns / view._stations.bursts_to_fill
    slots = _slots_for_queues(view, area, if_out_of_reach=usual)
    return np.asarray(np.minimum(slots, usual))


def _slots_for_queues(view: View, area: Area, if_out_of_reach: float) -> Floats:
    """Return the slots that each user's whole queue would take in an area. An empty one takes 0."""
    rates = view.bytes_per_slot(area)
    slots = np.where(view.queued > 0, float(if_out_of_reach), 0.0)
    return np.asarray(np.divide(view.queued, rates, out=slots, where=rates > 0))


def _share_out(
    users: range, needs: list[list[float]], rooms: list[int], turn: Sequence[int]
) -> list[int]:
    """Return each user's area. If there is too little room, every area is overfilled alike.

    `needs[area][user]` is the slots that a user would take there. Users fill the areas in `turn`,
    and move on to the next when less than half of a user's need would fit.
    """
    last = len(turn) - 1
    overfill = 1.0
    while True:
        chosen = []
        position = 0
        area = turn[position]
        used = 0.0
        for user in users:
            while position < last and used + needs[area][user] / 2 > overfill * rooms[area]:
                position += 1
                area = turn[position]
                used = 0.0
            chosen.append(area)
            used += needs[area][user]
        if used <= overfill * max(rooms[area], 1):
            return chosen
        overfill *= STRETCH
