"""A network in motion: traffic, a policy, every sector's packing, and what the users hear."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from obbp_core.checks import real, whole
from obbp_core.model.frame import Frame
from obbp_core.packer import Packer, name_of
from obbp_lab.cells.filling import as_frames
from obbp_lab.cells.link import MODES
from obbp_lab.cells.network import Flags, Floats, Ints, Network
from obbp_lab.cells.plans import Policy, View
from obbp_lab.cells.queues import COUNTERS, Queues, User
from obbp_lab.cells.sent import Burst, History
from obbp_lab.cells.sent import Sent as Sent
from obbp_lab.cells.stations import Packed, Stations
from obbp_lab.cells.traffic import MAX_MBPS as MAX_MBPS
from obbp_lab.cells.traffic import Load, arrivals, checked_load, loads_by_frame
from obbp_lab.cells.zones import check_packer, check_zonable
from obbp_lab.scheduler import BURSTS_TO_FILL, FRAME_MS, Grant, Station

FRAME = Frame.preset("10mhz", compressed=True)
# Streams of chance apart from the drop's, and so the same for every policy
TRAFFIC, FATE, HOT_SPOTS = 1, 2, 3


class Simulation:
    """One drop of users under one policy. Each call of `step` is 5 ms.

    `offered_mbps` is one number, one for each sector, or `HotSpots`. It is the load of a sector
    with `users_per_sector` users: each user is offered that share of its own sector's. Users take
    the service classes in turn. `frame` sets the map, and the least repetition that it has.
    While many users wait, one burst may take its zone's slots ÷ `bursts_to_fill`.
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
        share = whole(users_per_sector, "users_per_sector")
        self.frame, self.drop = frame, network.drop(share * network.sectors, seed, index)
        self._queues = Queues(len(self.drop.serving))
        self.stations: list[Station] = [
            User(self._queues, n) for n in range(len(self.drop.serving))
        ]
        self.frames_out_of_reach = np.zeros(len(self.stations), np.int64)
        """For each user, the frames so far in which it could not have been sent anything."""
        self._packer = algorithm, dict(options or {})
        self._bursts_to_fill = whole(bursts_to_fill, "bursts_to_fill")
        self._notes: dict[str, Any] = {}
        self._policy, self._margin_db = policy, real(margin_db, "margin_db", -30, 30)
        load, chance = checked_load(offered_mbps, network), [int(seed), int(index)]
        rates = self._rates(loads_by_frame(load, network, [*chance, HOT_SPOTS]), share)
        self._arrivals = arrivals(self.stations, rates, [*chance, TRAFFIC])
        self._fate = np.random.default_rng([*chance, FATE])
        self._past = np.zeros((whole(memory, "memory"), network.sectors, frame.columns))
        self._past[:, :, 0] = 1  # before the first frame, users have heard only maps

    def _rates(self, loads: Iterator[Floats], share: int) -> Iterator[Floats]:
        """Yield the bytes that each user is offered, frame after frame."""
        for mbps in loads:
            self._offered_mbps = mbps
            yield (mbps * 1000 * FRAME_MS / 8 / share)[self.drop.serving]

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
        (users, modes, lengths, offers), segments = packed.grants, self.drop.segments.tolist()
        frames = as_frames(packed.layouts, segments, offers, packed.placements)
        placed = packed.placements[:, 0]
        sector = packed.sector
        numbers = users[placed], sector, modes[placed], packed.map_mode[sector], lengths[placed]
        placements = (placement for frame in frames for placement in frame.placements)
        bursts = [
            Burst(
                n, own, mode, heard, placement, Grant(MODES[mode].mcs, {self.stations[n]: length})
            )
            for (n, own, mode, heard, length), placement in zip(
                np.column_stack(numbers).tolist(), placements, strict=True
            )
        ]
        return Sent(frames, bursts, lost.tolist(), fullness, int(packed.out_of_reach.sum()))

    def run(self, frames: int) -> History:
        """Do as `step` does this many times, but sooner, and keep only a few totals of each."""
        rows = []
        for _ in range(whole(frames, "frames")):
            packed, fullness, lost = self._advance()
            counts = packed.layout.boundary, len(lost), lost.sum(), packed.out_of_reach.sum()
            rows.append((*counts, fullness.mean(), self._offered_mbps))
        return History._make(map(np.array, zip(*rows, strict=True)))

    def _advance(self) -> tuple[Packed, Floats, Flags]:
        """Send one frame. Return it, how full each sector's columns were, and what was lost."""
        for users, lengths in next(self._arrivals):
            self._queues.accept(users, lengths)
        view = self._view()
        plan = self._policy(view)
        for given, true in zip(
            (view.sector_of, view.segment_of, view.queued), self._facts(), strict=True
        ):
            given[:] = true  # in case the policy has written over them
        packed = view._pack(plan, f"the policy {name_of(self._policy)}")
        self._queues.grant(packed.grants.users, packed.grants.modes)
        self.frames_out_of_reach += packed.out_of_reach
        fullness, *risks = packed.on_the_air(self.drop)
        served = packed.grants.users[packed.placements[:, 0]]
        map_lost, burst_lost = self._fate.random((2, len(self.stations)))[:, served] < risks
        lost = map_lost | burst_lost

        # A lost burst's bytes stay queued, and so are sent again.
        grant, _, _, height, width = packed.placements[~lost].T
        users, _, lengths, _ = packed.grants
        self._queues.end_frame(users[grant], lengths[grant], height * width)
        self._past = np.concatenate([self._past[1:], [fullness]])
        return packed, fullness, lost

    def _facts(self) -> tuple[Ints, Ints, Ints]:
        return self.drop.serving.copy(), self.drop.segments.copy(), self._queues.queued.copy()

    def _view(self) -> View:
        heard = self.drop, self._past
        stations = Stations(*self._packer, self._queues.ranks(), self._bursts_to_fill)
        return View(self.frame, *self._facts(), *heard, self._margin_db, stations, self._notes)
