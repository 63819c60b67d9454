"""A network in motion: traffic, a policy, every sector's packing, and what the users hear."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from obbp_core._support.checks import real, whole
from obbp_core.cells.arrivals import arrivals
from obbp_core.cells.link import MODES, OUT_OF_REACH, block_error_rate, mode_for
from obbp_core.cells.maps import zones_to_pcap
from obbp_core.cells.network import Floats, Ints, Network
from obbp_core.cells.plans import Plan, Policy, View
from obbp_core.cells.sector import Burst, Sector
from obbp_core.cells.zones import (
    Layout,
    ZonedFrame,
    by_map_mode,
    check_packer,
    check_zonable,
    checked_layout,
)
from obbp_core.model.frame import Frame
from obbp_core.packers import Packer, name_of
from obbp_core.scheduler import FRAME_MS, SERVICE_CLASSES, Station

FRAME = Frame.preset("10mhz", compressed=True)
MAX_MBPS = 1000
TRAFFIC, FATE = 1, 2  # streams of chance apart from the drop's, and so the same for every policy


class Sent(NamedTuple):
    """One frame of the whole network."""

    frames: list[ZonedFrame]
    """Each sector's."""
    bursts: list[Burst]
    """Those that were placed, by sector."""
    lost: list[bool]
    """For each burst, whether its user failed to decode it or its map."""
    fullness: Floats
    """For each sector and column, the share of its subchannels in use."""
    out_of_reach: int
    """How many users could not have been sent anything."""

    def to_pcap(self) -> bytes:
        """Return a capture of each sector's FCH and DL-MAP, one after another."""
        modes = [[MODES[0]] * len(frame.sizes) for frame in self.frames]
        for burst in self.bursts:
            modes[burst.sector][burst.placement.burst] = MODES[burst.mode]
        return zones_to_pcap(self.frames, modes)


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
        self.stations = [
            Station("QPSK 1/2", SERVICE_CLASSES[user % len(SERVICE_CLASSES)])
            for user in range(len(self.drop.serving))
        ]
        self._sectors = [
            Sector(number, self.drop, self.stations, frame, algorithm, dict(options or {}))
            for number in range(network.sectors)
        ]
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
        self._enqueue()
        view = self._view()
        layout, area_of = self._checked(self._policy(view))
        sinr_db = np.array([view.sinr_db(area) for area in layout.areas])
        map_modes = view.map_modes(layout)
        modes = mode_for(sinr_db[area_of, np.arange(len(area_of))])
        modes[map_modes == OUT_OF_REACH] = OUT_OF_REACH
        choices = area_of.tolist(), modes.tolist(), map_modes.tolist()
        packed = [sector.pack(by_map_mode(layout), *choices) for sector in self._sectors]
        frames, bursts = [frame for frame, _ in packed], [b for _, own in packed for b in own]
        fullness, lost = self._on_the_air(layout, frames, bursts)

        received: list[list[Burst]] = [[] for _ in self._sectors]
        for burst, failed in zip(bursts, lost, strict=True):
            if not failed:  # a lost burst's bytes stay queued, and so are sent again
                received[burst.sector].append(burst)
        for sector, own in zip(self._sectors, received, strict=True):
            sector.deliver(own)
        self._past = np.concatenate([self._past[1:], [fullness]])
        return Sent(frames, bursts, lost, fullness, int((modes == OUT_OF_REACH).sum()))

    def _enqueue(self) -> None:
        sector_of = self.drop.serving.tolist()
        for user, length in next(self._arrivals):
            self._sectors[sector_of[user]].scheduler.enqueue(self.stations[user], length)

    def _view(self) -> View:
        sector_of, segment_of = self.drop.serving.copy(), self.drop.segments.copy()
        known = sector_of, segment_of, self.counter("queued")
        return View(self.frame, *known, self.drop, self._past, self._margin_db)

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

    def _on_the_air(
        self, layout: Layout, frames: list[ZonedFrame], bursts: list[Burst]
    ) -> tuple[Floats, list[bool]]:
        """Return how full each sector's columns are, and which bursts are lost."""
        numbers = [(b.user, b.sector, b.mode, b.map_mode, *b.placement[2:]) for b in bursts]
        user, sector, mode, map_mode, left, height, width = np.array(numbers, int).reshape(-1, 7).T
        columns = np.arange(self.frame.columns)
        covered = (left[:, None] <= columns) & (columns < (left + width)[:, None])
        maps = np.array([frame.overhead_by_column() for frame in frames])
        slots = maps.copy()
        np.add.at(slots, sector, covered * height[:, None])
        fullness = slots / np.repeat(
            [a.rows for a in layout.areas], [a.width for a in layout.areas]
        )

        sinr = self.drop.sinr(fullness, layout.boundary)[user]
        map_luck, burst_luck = self._fate.random((2, len(self.stations)))[:, user]
        deaf = map_luck < block_error_rate(sinr, map_mode, maps[sector])
        return fullness, (deaf | (burst_luck < block_error_rate(sinr, mode, covered))).tolist()
