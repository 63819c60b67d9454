"""One sector's frame: the scheduler's grants, packed area by area."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from obbp_core.cells.link import MODES, OUT_OF_REACH
from obbp_core.cells.network import Drop
from obbp_core.cells.zones import Layout, ZonedFrame, fill
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Placement
from obbp_core.packers import Packer
from obbp_core.scheduler import BURSTS_TO_FILL, Grant, Scheduler, Station


class Burst(NamedTuple):
    """A burst that was placed. `mode` and `map_mode` are indices in MODES."""

    user: int
    sector: int
    mode: int
    map_mode: int
    placement: Placement
    grant: Grant


class Sector:
    """A scheduler, and the users who hear this sector best."""

    def __init__(
        self,
        number: int,
        drop: Drop,
        stations: Sequence[Station],
        frame: Frame,
        algorithm: str | Packer,
        options: dict[str, Any],
    ) -> None:
        self._number, self._segment = number, int(drop.segments[number])
        self._users = {
            stations[user]: user for user in np.flatnonzero(drop.serving == number).tolist()
        }
        self._algorithm, self._options = algorithm, options
        self.scheduler = Scheduler(list(self._users), frame)

    def pack(
        self,
        layouts: Mapping[int, Layout],
        area_of: Sequence[int],
        modes: Sequence[int],
        map_modes: Sequence[int],
    ) -> tuple[ZonedFrame, list[Burst]]:
        """Return the frame and its bursts. The map is repeated for the weakest user who waits."""
        waiting = {
            station: user
            for station, user in self._users.items()
            if station.queued and modes[user] != OUT_OF_REACH
        }
        map_mode = min((map_modes[user] for user in waiting.values()), default=max(layouts))
        layout = layouts[map_mode]
        groups: list[list[Station]] = [[] for _ in layout.areas]
        for station, user in waiting.items():
            station.mcs, station.repetition = MODES[modes[user]]
            groups[area_of[user]].append(station)
        rooms = [area.slots for area in layout.areas]
        rooms[0] -= layout.overhead_for(len(waiting))
        grants = [self._grants(group, room) for group, room in zip(groups, rooms, strict=True)]

        offers = [[grant.slots for grant in own] for own in grants]
        frame = fill(layout, self._segment, offers, self._algorithm, self._options)
        offered, bursts = [grant for own in grants for grant in own], []
        for placement in frame.placements:
            grant = offered[placement.burst]
            user = waiting[next(iter(grant.shares))]
            bursts.append(Burst(user, self._number, modes[user], map_mode, placement, grant))
        return frame, bursts

    def _grants(self, stations: list[Station], room: int) -> list[Grant]:
        """Return an area's bursts. Where few stations wait, each may have a larger share."""
        if not stations:
            return []
        needs, left = sorted(station.slots_queued for station in stations), room
        while len(needs) > 1 and needs[0] * len(needs) <= left:
            left -= needs.pop(0)
        return self.scheduler.grants(stations, max(left // len(needs), room // BURSTS_TO_FILL, 1))

    def deliver(self, bursts: Sequence[Burst]) -> None:
        self.scheduler.end_frame((burst.grant, burst.placement) for burst in bursts)
