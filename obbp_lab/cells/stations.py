"""What the base stations do with a plan: choose modes, make bursts, and pack every sector."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from obbp_core.model.rounding import divide_up
from obbp_core.packer import Packer
from obbp_lab.cells.filling import BURST, fill
from obbp_lab.cells.grants import Grants, Waiting, grants
from obbp_lab.cells.link import OUT_OF_REACH, block_error_rate
from obbp_lab.cells.network import Drop, Flags, Floats, Ints
from obbp_lab.cells.zones import Layout, by_map_mode, map_overheads


class Packed(NamedTuple):
    """One frame of every sector, as arrays."""

    layout: Layout
    layouts: list[Layout]
    """Each sector's layout, with the repetition of its own map."""
    map_mode: Ints
    """The mode of each sector's map, as an index in MODES."""
    grants: Grants
    placements: Ints
    """A row for each placement, with the fields of `Placement`. `burst` is an index in `grants`."""
    sector: Ints
    """The sector of each placement."""
    out_of_reach: Flags
    """For each user, whether it is too weak to decode the map, or a burst in its area."""

    @property
    def placed_grants(self) -> Ints:
        """The index in `grants` of each placement."""
        return self.placements[:, BURST]

    def on_the_air(self, drop: Drop) -> tuple[Floats, Floats, Floats]:
        """Return how full each sector's columns are, and each burst's two risks.

        The first risk is the chance that the burst's user fails to decode the map. The second is
        the chance that the user fails to decode the burst itself.
        """
        layout = self.layout
        grant, _, left, _, width = self.placements.T
        columns = np.arange(layout.frame.columns)
        # `covered[burst, column]` is whether that burst lies in that column.
        covered = (left[:, None] <= columns) & (columns < (left + width)[:, None])
        bursts = np.bincount(self.sector, minlength=len(self.layouts))
        overheads = map_overheads(layout, self.map_mode, bursts)
        map_slots = layout.by_column(overheads)
        fullness = (map_slots + self._burst_slots(covered)) / layout.rows_by_column()

        sinr = drop.sinr(fullness, layout.boundary)[self.grants.users[grant]]
        map_columns = divide_up(int(overheads.max()), layout.areas[0].rows)  # of the longest map
        map_risk = block_error_rate(
            sinr[:, :map_columns], self.map_mode[self.sector], map_slots[self.sector, :map_columns]
        )
        burst_risk = block_error_rate(sinr, self.grants.modes[grant], covered)
        return fullness, map_risk, burst_risk

    def _burst_slots(self, covered: Flags) -> Floats:
        """Return the slots that bursts take, indexed by [sector, column]."""
        sectors, columns = len(self.layouts), self.layout.frame.columns
        _, _, _, height, _ = self.placements.T
        burst, column = np.nonzero(covered)
        flat_index = self.sector[burst] * columns + column
        slots = np.bincount(flat_index, weights=height[burst], minlength=sectors * columns)
        return np.asarray(slots.reshape(sectors, columns))


class Users(NamedTuple):
    """What the base stations know of each user, once a plan is made."""

    sector: Ints
    area: Ints
    queued: Ints
    mode: Ints
    """The quickest mode that the user can decode in its area, as an index in MODES."""
    map_mode: Ints


class Stations(NamedTuple):
    """The base stations' packer, and the order in which their schedulers would serve the users."""

    algorithm: str | Packer
    options: Mapping[str, Any]
    rank: Ints
    bursts_to_fill: int

    def pack(self, known: Users, layout: Layout, sectors: int) -> Packed:
        """Return every sector's frame. A map is repeated for the weakest user who waits."""
        sector_of, area_of, queued, modes, map_modes = known
        reached = (modes != OUT_OF_REACH) & (map_modes != OUT_OF_REACH)
        users = np.flatnonzero(reached & (queued > 0))
        sector = sector_of[users]

        allowed = by_map_mode(layout)
        # Each sector starts at the quickest mode, and drops to that of its weakest user.
        map_mode = np.full(sectors, max(allowed))
        np.minimum.at(map_mode, sector, map_modes[users])
        layouts = [allowed[mode] for mode in map_mode.tolist()]
        rooms = np.full((sectors, len(layout.areas)), [area.slots for area in layout.areas])
        rooms[:, 0] -= map_overheads(layout, map_mode, np.bincount(sector, minlength=sectors))

        areas = sector * len(layout.areas) + area_of[users]
        waiting = Waiting(users, areas, self.rank[users], queued[users], modes[users])
        granted = grants(waiting, rooms.ravel(), self.bursts_to_fill)
        placements = fill(layouts, granted.offers, self.algorithm, self.options)
        placed_in = sector_of[granted.users[placements[:, BURST]]]
        return Packed(layout, layouts, map_mode, granted, placements, placed_in, ~reached)
