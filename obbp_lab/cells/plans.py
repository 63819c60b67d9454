"""What a policy may know, and what it decides."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from obbp_core.model.frame import Frame
from obbp_lab.cells.link import OUT_OF_REACH, mode_for, rate_for
from obbp_lab.cells.network import Drop, Floats, Ints, to_db
from obbp_lab.cells.stations import Packed, Stations, Users
from obbp_lab.cells.zones import Area, Layout, by_map_mode, checked_layout, map_overheads

BLANK_WEIGHT = 1e-3  # so that a column that a sector has left empty still counts a little


class Plan(NamedTuple):
    """The next frame's layout, which every sector shares, and where each user's burst goes.

    A policy is a function from a `View` to a `Plan`. `weakest_first` makes the usual one.
    """

    boundary: int
    """How many columns are segmented. 0 is reuse 1, and all of them is reuse 3."""
    area_of: ArrayLike = 0
    """The index of each user's area, counted from the left. A single index applies to all users."""
    edges: Sequence[int] = ()
    """Columns at which a zone is cut into further areas, each packed by itself."""


@dataclass(frozen=True, eq=False)
class View:
    """What a policy sees: the network just before any sector has packed the next frame."""

    frame: Frame
    sector_of: Ints
    """Each user's sector."""
    segment_of: Ints
    """Each sector's third of the subchannels."""
    queued: Ints
    """The bytes in each user's queue."""
    _drop: Drop
    _past: Floats  # the fullness of the last few frames, by frame, sector and column
    _margin_db: float
    _stations: Stations
    notes: dict[str, Any]
    """Anything that the policy wants to remember from frame to frame. It starts empty."""

    @cached_property
    def _worst_ratios(self) -> dict[bool, Floats]:
        """The cache of `_worst_ratio`."""
        return {}

    @cached_property
    def _reports(self) -> dict[Area, Floats]:
        """The cache of `sinr_db`."""
        return {}

    @cached_property
    def _column_weights(self) -> Floats:
        """How much each sector has used each column lately, indexed by [sector, column]."""
        return np.asarray(self._past.mean(axis=0) + BLANK_WEIGHT)

    def _worst_ratio(self, segmented: bool) -> Floats:
        """Return 1 ÷ the lowest SINR over the last few frames, indexed by [column, user].

        Every column is treated as segmented, or else none is, wherever the boundary really lay.
        """
        if segmented not in self._worst_ratios:
            self._worst_ratios[segmented] = self._drop._worst_ratio(self._past, segmented)
        return self._worst_ratios[segmented]

    def sinr_db(self, area: Area) -> Floats:
        """Return the SINR that each user can count on in an area, less the margin.

        Each column is weighted by how much the user's own sector has used it lately, since the
        user's next burst is likely to lie in the same columns.
        """
        if area not in self._reports:
            weights = self._column_weights[:, area.columns]
            weights = weights / weights.sum(axis=1, keepdims=True)
            worst = self._worst_ratio(segmented=area.rows < self.frame.rows)[area.columns]
            users_weights = weights.T.take(self.sector_of, axis=1)  # indexed by [column, user]
            mean = (users_weights * worst).sum(axis=0)
            self._reports[area] = -to_db(mean) - self._margin_db
        return self._reports[area].copy()

    def bytes_per_slot(self, area: Area) -> Floats:
        """Return each user's rate in an area. It is 0 for a user who cannot be reached there."""
        return rate_for(self.sinr_db(area))

    def map_modes(self, layout: Layout) -> Ints:
        """Return, for each user, the index in MODES of the least repeated map that it can decode.

        It is OUT_OF_REACH for a user who can decode none of the maps that the layout allows.
        """
        allowed = by_map_mode(layout)
        first_column = layout.areas[0]._replace(width=1)
        modes = np.minimum(mode_for(self.sinr_db(first_column)), max(allowed))
        return np.where(modes < min(allowed), OUT_OF_REACH, modes)

    def map_slots(self, layout: Layout) -> Ints:
        """Return the slots of overhead that each sector would need.

        We assume that its map lists every user with data queued, and is repeated often enough for
        the weakest of them who is within reach.
        """
        waits = self.queued > 0
        bursts = np.bincount(self.sector_of[waits], minlength=len(self.segment_of))
        modes = self.map_modes(layout)
        heard = waits & (modes != OUT_OF_REACH)
        # Each sector starts at the quickest mode, and drops to that of its weakest user.
        sector_modes = np.full(len(bursts), max(by_map_mode(layout)))
        np.minimum.at(sector_modes, self.sector_of[heard], modes[heard])
        return map_overheads(layout, sector_modes, bursts)

    def rehearse(self, plan: Plan) -> tuple[Floats, "View"]:
        """Pack the queues by a plan, but send nothing.

        Return the bytes that each user could expect to receive, and a new view. The new view
        remembers the interference of the rehearsed frame, but its queues are unchanged.
        """
        if not isinstance(plan, Plan):
            raise TypeError(f"rehearse needs a Plan, not {plan!r:.60}")
        packed = self._pack(plan, culprit="a plan")
        fullness, map_risk, burst_risk = packed.on_the_air(self._drop)
        placed = packed.placed_grants
        arriving = packed.grants.lengths[placed] * (1 - map_risk) * (1 - burst_risk)
        expected = np.zeros(len(self.queued))
        expected[packed.grants.users[placed]] = arriving
        past = np.concatenate([self._past[1:], [fullness]])  # the oldest frame is forgotten
        return expected, replace(self, _past=past)

    def after(self, earlier: "View") -> "View":
        """Return a copy of this view that remembers the interference that `earlier` remembers.

        With a view from `rehearse` as `earlier`, one rehearsal can follow on from another.
        """
        return replace(self, _past=earlier._past)

    def _pack(self, plan: Plan, culprit: str) -> Packed:
        """Return every sector's frame under this plan. Error messages begin with `culprit`."""
        if not isinstance(plan, Plan):
            raise TypeError(f"{culprit} must return a Plan, not {plan!r:.60}")
        layout = checked_layout(self.frame, plan.boundary, plan.edges)
        users = len(self.queued)
        area_of = _checked_areas(plan, users, len(layout.areas), culprit)
        sinr_db_by_area = np.array([self.sinr_db(area) for area in layout.areas])
        modes = mode_for(sinr_db_by_area[area_of, np.arange(users)])
        known = Users(self.sector_of, area_of, self.queued, modes, self.map_modes(layout))
        return self._stations.pack(known, layout, len(self.segment_of))


def _checked_areas(plan: Plan, users: int, areas: int, culprit: str) -> Ints:
    """Return each user's area. The plan may give an area for each user, or one for all of them."""
    area_of = np.asarray(plan.area_of)
    has_right_shape = area_of.shape in ((), (users,))
    is_valid = has_right_shape and set(area_of.ravel().tolist()).issubset(range(areas))
    if not is_valid:
        raise ValueError(
            f"{culprit} must give each of {users} users an area from 0 to {areas - 1}, "
            f"not {plan.area_of!r:.60}"
        )
    return np.full(users, area_of, np.int64)


Policy = Callable[[View], Plan]
