"""A network in motion: traffic, a policy, every sector's packing, and what the users hear."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from obbp_core._support.checks import real, whole
from obbp_core.cells.arrivals import arrivals
from obbp_core.cells.filling import as_frames, fill
from obbp_core.cells.grants import Grants, grants
from obbp_core.cells.link import MODES, OUT_OF_REACH, block_error_rate, mode_for
from obbp_core.cells.network import Floats, Ints, Network
from obbp_core.cells.plans import Plan, Policy, View
from obbp_core.cells.queues import Queues, User
from obbp_core.cells.sent import Burst, History
from obbp_core.cells.sent import Sent as Sent
from obbp_core.cells.zones import Layout, by_map_mode, check_packer, check_zonable, checked_layout
from obbp_core.model.frame import Frame
from obbp_core.packers import Packer, name_of
from obbp_core.scheduler import FRAME_MS, Grant, Station

Flags = NDArray[np.bool_]

FRAME = Frame.preset("10mhz", compressed=True)
MAX_MBPS = 1000
TRAFFIC, FATE = 1, 2  # streams of chance apart from the drop's, and so the same for every policy


class _Packed(NamedTuple):
    """One frame of every sector, as arrays."""

    layouts: list[Layout]
    map_mode: Ints
    """Each sector's, as an index in MODES."""
    grants: Grants
    placements: Ints
    """Each names its grant."""
    out_of_reach: int


class Simulation:
    """One drop of users under one policy. Each call of `step` is 5 ms.

    Users take the service classes in turn. Each is offered an equal share of `offered_mbps` for
    every sector, at a steady rate. `frame` sets the map, and the least repetition that it has.
    """

    def __init__(
        self,
        network: Network,
        policy: Policy,
        offered_mbps: float,
        *,
        algorithm: str | Packer = "obbp",
        options: Mapping[str, Any] | None = None,
        frame: Frame = FRAME,
        users_per_sector: int = 10,
        margin_db: float = 1.0,
        memory: int = 4,
        seed: int = 1,
        index: int = 0,
    ) -> None:
        if not isinstance(network, Network):
            raise TypeError(f"network must be a Network, not {network!r}")
        if not callable(policy):
            raise TypeError(f"a policy is a function from a View to a Plan, not {policy!r}")
        check_zonable(frame)
        check_packer(frame, algorithm, options or {})
        share = whole(users_per_sector, "users_per_sector")
        self.frame, self.drop = frame, network.drop(share * network.sectors, seed, index)
        self._queues = Queues(len(self.drop.serving))
        self.stations: list[Station] = [
            User(self._queues, n) for n in range(len(self.drop.serving))
        ]
        self._packer = algorithm, dict(options or {})
        self._policy, self._margin_db = policy, real(margin_db, "margin_db", -30, 30)
        each = real(offered_mbps, "offered_mbps", 0, MAX_MBPS) * 1000 * FRAME_MS / 8 / share
        self._arrivals = arrivals(self.stations, each, [int(seed), int(index), TRAFFIC])
        self._fate = np.random.default_rng([int(seed), int(index), FATE])
        self._past = np.zeros((whole(memory, "memory"), network.sectors, frame.columns))
        self._past[:, :, 0] = 1  # before the first frame, users have heard only maps

    def counter(self, name: str) -> Ints:
        """Return one of `Station`'s counters for each user, such as "sent" or "dropped"."""
        return np.array([getattr(station, name) for station in self.stations])

    def step(self) -> Sent:
        """Queue the arrivals, send a frame in every sector, and deliver what is decoded.

        The result has each sector's `frames`, the `bursts` placed, which of them were `lost`, the
        `fullness` of each sector's columns, and `to_pcap()`.
        """
        packed, fullness, lost = self._advance()
        (users, lengths, offers), segments = packed.grants, self.drop.segments.tolist()
        frames = as_frames(packed.layouts, segments, offers, packed.placements)
        placed = packed.placements[:, 0]
        user, sector = users[placed], self.drop.serving[users[placed]]
        numbers = user, sector, self._queues.mode[user], packed.map_mode[sector], lengths[placed]
        placements = (placement for frame in frames for placement in frame.placements)
        bursts = [
            Burst(
                n, own, mode, heard, placement, Grant(MODES[mode].mcs, {self.stations[n]: length})
            )
            for (n, own, mode, heard, length), placement in zip(
                np.column_stack(numbers).tolist(), placements, strict=True
            )
        ]
        return Sent(frames, bursts, lost.tolist(), fullness, packed.out_of_reach)

    def run(self, frames: int) -> History:
        """Do as `step` does this many times, but sooner, and keep only a few totals of each."""
        rows = []
        for _ in range(whole(frames, "frames", least=0)):
            packed, fullness, lost = self._advance()
            boundary = packed.layouts[0].boundary
            rows.append((boundary, len(lost), lost.sum(), packed.out_of_reach, fullness.mean()))
        *counts, means = np.array(rows, float).reshape(-1, len(History._fields)).T
        return History._make([*(count.astype(np.int64) for count in counts), means])

    def _advance(self) -> tuple[_Packed, Floats, Flags]:
        """Send one frame. Return it, how full each sector's columns were, and what was lost."""
        for users, lengths in next(self._arrivals):
            self._queues.accept(users, lengths)
        known = self.drop.serving.copy(), self.drop.segments.copy(), self._queues.queued.copy()
        view = View(self.frame, *known, self.drop, self._past, self._margin_db)
        packed = self._pack(view, *self._checked(self._policy(view)))
        fullness, lost = self._on_the_air(packed)

        # A lost burst's bytes stay queued, and so are sent again.
        grant, _, _, height, width = packed.placements[~lost].T
        users, lengths, _ = packed.grants
        self._queues.end_frame(users[grant], lengths[grant], height * width)
        self._past = np.concatenate([self._past[1:], [fullness]])
        return packed, fullness, lost

    def _pack(self, view: View, layout: Layout, area_of: Ints) -> _Packed:
        """Choose each user's mode, and pack every sector. A map is repeated for its weakest."""
        sinr_db = np.array([view.sinr_db(area) for area in layout.areas])
        modes, map_modes = (
            mode_for(sinr_db[area_of, np.arange(len(area_of))]),
            view.map_modes(layout),
        )
        reached = (modes != OUT_OF_REACH) & (map_modes != OUT_OF_REACH)
        waiting = np.flatnonzero(reached & (self._queues.queued > 0))
        self._queues.mode[waiting] = modes[waiting]

        allowed, sectors, sector = (
            by_map_mode(layout),
            len(self.drop.segments),
            self.drop.serving[waiting],
        )
        map_mode = np.full(sectors, max(allowed))
        np.minimum.at(map_mode, sector, map_modes[waiting])
        layouts = [allowed[mode] for mode in map_mode.tolist()]
        rooms = np.tile([area.slots for area in layout.areas], (sectors, 1))
        counts = np.bincount(sector, minlength=sectors).tolist()
        rooms[:, 0] -= list(map(Layout.overhead_for, layouts, counts))

        areas = sector * len(layout.areas) + area_of[waiting]
        granted = grants(self._queues, waiting, areas, rooms.ravel())
        placements = fill(layouts, granted.offers, *self._packer)
        return _Packed(layouts, map_mode, granted, placements, int((~reached).sum()))

    def _checked(self, plan: Plan) -> tuple[Layout, Ints]:
        name, users = name_of(self._policy), len(self.stations)
        if not isinstance(plan, Plan):
            raise TypeError(f"the policy {name} must return a Plan, not {plan!r:.60}")
        layout, area_of = (
            checked_layout(self.frame, plan.boundary, plan.edges),
            np.asarray(plan.area_of),
        )
        if (
            area_of.shape not in ((), (users,))
            or not np.isin(area_of, range(len(layout.areas))).all()
        ):
            raise ValueError(
                f"the policy {name} must give each of {users} users an area from 0 to "
                f"{len(layout.areas) - 1}, not {plan.area_of!r:.60}"
            )
        return layout, np.broadcast_to(area_of.astype(np.int64), users)

    def _on_the_air(self, packed: _Packed) -> tuple[Floats, Flags]:
        """Return how full each sector's columns are, and which bursts are lost."""
        (grant, _, left, height, width), layout = packed.placements.T, packed.layouts[0]
        user, columns = packed.grants.users[grant], np.arange(self.frame.columns)
        sector, map_rows = self.drop.serving[user], layout.areas[0].rows
        counts = np.bincount(sector, minlength=len(packed.layouts)).tolist()
        overheads = np.array(list(map(Layout.overhead_for, packed.layouts, counts)))
        maps = np.clip(overheads[:, None] - columns * map_rows, 0, map_rows)
        covered = (left[:, None] <= columns) & (columns < (left + width)[:, None])
        slots = maps.copy()
        np.add.at(slots, sector, covered * height[:, None])
        fullness = slots / np.repeat(
            [a.rows for a in layout.areas], [a.width for a in layout.areas]
        )

        sinr = self.drop.sinr(fullness, layout.boundary)[user]
        map_luck, burst_luck = self._fate.random((2, len(self.stations)))[:, user]
        deaf = map_luck < block_error_rate(sinr, packed.map_mode[sector], maps[sector])
        return fullness, deaf | (
            burst_luck < block_error_rate(sinr, self._queues.mode[user], covered)
        )
