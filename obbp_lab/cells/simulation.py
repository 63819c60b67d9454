"""A network in motion: traffic, a policy, every sector's packing, and what the users hear."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np

from obbp_core.checks import real, whole
from obbp_core.model.frame import Frame
from obbp_core.packer import Packer, name_of
from obbp_lab.cells.arrivals import arrivals
from obbp_lab.cells.filling import as_frames
from obbp_lab.cells.link import MODES
from obbp_lab.cells.network import Flags, Floats, Ints, Network
from obbp_lab.cells.plans import Policy, View
from obbp_lab.cells.queues import COUNTERS, Queues, User
from obbp_lab.cells.sent import Burst, History
from obbp_lab.cells.sent import Sent as Sent
from obbp_lab.cells.stations import Packed, Stations
from obbp_lab.cells.traffic import MAX_MBPS as MAX_MBPS
from obbp_lab.cells.traffic import Load, checked_load, loads_by_frame
from obbp_lab.cells.zones import ZonedFrame, check_packer, check_zonable
from obbp_lab.scheduler import BURSTS_TO_FILL, FRAME_MS, Grant, Station

FRAME = Frame.preset("10mhz", compressed=True)
# Traffic, losses and hot spots each have a random stream of their own, so every policy meets the
# same draws. One of these numbers is added to the list of seeds to pick the stream.
TRAFFIC, FATE, HOT_SPOTS = 1, 2, 3


class Simulation:
    """One drop of users under one policy. Each call of `step` is 5 ms.

    `offered_mbps` is one number, one for each sector, or `HotSpots`. It is the load of a sector
    that has exactly `users_per_sector` users: each user is offered its sector's load divided by
    `users_per_sector`. Users take the service classes in turn. `frame` sets the format of the map,
    and its least repetition. While many users wait, one burst may take at most its area's slots ÷
    `bursts_to_fill`.
    """

    def __init__(
        self,
        network: Network,
        policy: Policy,
        offered_mbps: Load,
        *,
        algorithm: str | Packer = "obbp",
        options: Mapping[str, Any] | None = None,
        frame: Frame = FRAME,
        users_per_sector: int = 10,
        margin_db: float = 1.0,
        memory: int = 4,
        bursts_to_fill: int = BURSTS_TO_FILL,
        seed: int = 1,
        index: int = 0,
    ) -> None:
        if not isinstance(network, Network):
            raise TypeError(f"network must be a Network, not {network!r}")
        if not callable(policy):
            raise TypeError(f"a policy is a function from a View to a Plan, not {policy!r}")
        check_zonable(frame)
        check_packer(frame, algorithm, options or {})
        users_per_sector = whole(users_per_sector, "users_per_sector")
        users = users_per_sector * network.sectors
        self.frame = frame
        self.drop = network.drop(users, seed, index)
        self._queues = Queues(users)
        self.stations: list[Station] = [User(self._queues, number) for number in range(users)]
        self.frames_out_of_reach = np.zeros(users, np.int64)
        """For each user, the frames so far in which it could not have been sent anything."""
        self._algorithm = algorithm
        self._options = dict(options or {})
        self._bursts_to_fill = whole(bursts_to_fill, "bursts_to_fill")
        self._notes: dict[str, Any] = {}
        self._policy = policy
        self._margin_db = real(margin_db, "margin_db", -30, 30)

        load = checked_load(offered_mbps, network)
        seeds = [int(seed), int(index)]
        loads = loads_by_frame(load, network, [*seeds, HOT_SPOTS])
        rates = self._rates(loads, users_per_sector)
        self._arrivals = arrivals(self.stations, rates, [*seeds, TRAFFIC])
        self._fate = np.random.default_rng([*seeds, FATE])
        self._past = np.zeros((whole(memory, "memory"), network.sectors, frame.columns))
        self._past[:, :, 0] = 1  # before the first frame, users have heard only maps

    def _rates(self, loads: Iterator[Floats], users_per_sector: int) -> Iterator[Floats]:
        """Yield the bytes that each user is offered, frame after frame."""
        for mbps in loads:
            self._offered_mbps = mbps  # kept for the `History` that `run` returns
            bytes_by_sector = mbps * 1000 * FRAME_MS / 8  # 1 Mbit/s is 1000 bits in a millisecond
            yield (bytes_by_sector / users_per_sector)[self.drop.serving]

    def counter(self, name: str) -> Ints:
        """Return one of `Station`'s counters for each user, such as "sent" or "dropped"."""
        if name in COUNTERS:
            return np.array(getattr(self._queues, name))
        return np.array([getattr(station, name) for station in self.stations])

    def step(self) -> Sent:
        """Queue the arrivals, send a frame in every sector, and deliver what is decoded.

        The result has each sector's `frames`, the `bursts` placed, which of them were `lost`, the
        `fullness` of each sector's columns, and `to_pcap()`.
        """
        packed, fullness, lost = self._advance()
        segments = self.drop.segments.tolist()
        frames = as_frames(packed.layouts, segments, packed.grants.offers, packed.placements)
        bursts = self._bursts(packed, frames)
        return Sent(frames, bursts, lost.tolist(), fullness, int(packed.out_of_reach.sum()))

    def _bursts(self, packed: Packed, frames: list[ZonedFrame]) -> list[Burst]:
        """Return the bursts that were placed in these frames, sector by sector."""
        placed = packed.placed_grants
        users = packed.grants.users[placed].tolist()
        modes = packed.grants.modes[placed].tolist()
        lengths = packed.grants.lengths[placed].tolist()
        sectors = packed.sector.tolist()
        map_modes = packed.map_mode.tolist()
        placements = chain.from_iterable(frame.placements for frame in frames)
        bursts = []
        for user, sector, mode, length, placement in zip(
            users, sectors, modes, lengths, placements, strict=True
        ):
            grant = Grant(MODES[mode].mcs, {self.stations[user]: length})
            bursts.append(Burst(user, sector, mode, map_modes[sector], placement, grant))
        return bursts

    def run(self, frames: int) -> History:
        """Send this many frames. It is faster than `step`, since it keeps only a few totals."""
        totals: dict[str, list[Any]] = defaultdict(list)
        for _ in range(whole(frames, "frames")):
            packed, fullness, lost = self._advance()
            totals["boundary"].append(packed.layout.boundary)
            totals["bursts"].append(len(packed.placements))
            totals["lost"].append(lost.sum())
            totals["out_of_reach"].append(packed.out_of_reach.sum())
            totals["fullness"].append(fullness.mean())
            totals["offered_mbps"].append(self._offered_mbps)
        return History(**{name: np.array(by_frame) for name, by_frame in totals.items()})

    def _advance(self) -> tuple[Packed, Floats, Flags]:
        """Send one frame. Return it, how full each sector's columns were, and what was lost."""
        for users, lengths in next(self._arrivals):
            self._queues.accept(users, lengths)
        packed = self._pack_by_the_policy()
        self._queues.grant(packed.grants.users, packed.grants.modes)
        self.frames_out_of_reach += packed.out_of_reach

        fullness, map_risk, burst_risk = packed.on_the_air(self.drop)
        served = packed.grants.users[packed.placed_grants]
        map_draws, burst_draws = self._fate.random((2, len(self.stations)))
        lost = (map_draws[served] < map_risk) | (burst_draws[served] < burst_risk)

        # A lost burst's bytes stay queued, and so are sent again.
        decoded, _, _, height, width = packed.placements[~lost].T
        grants = packed.grants
        self._queues.end_frame(grants.users[decoded], grants.lengths[decoded], height * width)
        self._past = np.concatenate([self._past[1:], [fullness]])
        return packed, fullness, lost

    def _pack_by_the_policy(self) -> Packed:
        view = self._view()
        plan = self._policy(view)
        # Restore the view's arrays, in case the policy has written over them.
        view.sector_of[:] = self.drop.serving
        view.segment_of[:] = self.drop.segments
        view.queued[:] = self._queues.queued
        return view._pack(plan, f"the policy {name_of(self._policy)}")

    def _view(self) -> View:
        ranks = self._queues.ranks()
        return View(
            frame=self.frame,
            sector_of=self.drop.serving.copy(),
            segment_of=self.drop.segments.copy(),
            queued=self._queues.queued.copy(),
            _drop=self.drop,
            _past=self._past,
            _margin_db=self._margin_db,
            _stations=Stations(self._algorithm, self._options, ranks, self._bursts_to_fill),
            notes=self._notes,
        )
