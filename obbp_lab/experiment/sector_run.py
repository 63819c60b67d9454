"""One run of a policy on one drop (a random placing of users), as a row of `sweep_sectors`."""

from math import ceil, nan
from typing import Any, NamedTuple

import numpy as np

from obbp_lab.cells import Network, Simulation
from obbp_lab.cells.network import Flags, Ints
from obbp_lab.cells.plans import Policy
from obbp_lab.cells.sent import History
from obbp_lab.cells.traffic import Load, mean_mbps
from obbp_lab.scheduler import FRAME_MS
from obbp_lab.trials import Variant

WEAKEST = 0.2  # the share of the users that `weak_kbps` is about
EDGE_PERCENTILE = 5


class Setup(NamedTuple):
    """What all the runs of a sweep share."""

    packers: dict[str, Variant]
    loads: dict[str | float, Load]
    seed: int
    simulation: dict[str, Any]
    """Further arguments for `Simulation`."""


class Case(NamedTuple):
    """What sets a run apart, besides its policy. The packer and the traffic are given by label."""

    packer: str
    network: Network
    traffic: str | float
    drop: int
    ignored: tuple[int, ...] = ()
    """The users whose packets are thrown away."""


class Task(NamedTuple):
    """A policy's label, a case, and how many frames to run first as a warm-up and then measure."""

    policy: str
    case: Case
    warm_up: int
    frames: int


class Outcome(NamedTuple):
    """The result of a run: its case, its row of the table, and the case for its control run."""

    case: Case
    row: dict[str, Any]
    control: Case
    """The same case, without the users whom the policy could not serve."""


class _Counters(NamedTuple):
    """Some counters of the stations, with an item for each user."""

    offered: Ints
    sent: Ints
    total_delay_ms: Ints
    packets_accepted: Ints

    @classmethod
    def of(cls, simulation: Simulation) -> "_Counters":
        return cls._make(simulation.counter(name) for name in cls._fields)

    def since(self, earlier: "_Counters") -> "_Counters":
        """Return how much each counter has grown."""
        growth = [now - then for now, then in zip(self, earlier, strict=True)]
        return _Counters(*growth)

    def delay_ms(self, users: Flags) -> float:
        """Return the mean wait of these users' packets."""
        return _ratio(self.total_delay_ms[users].sum(), self.packets_accepted[users].sum())


def run_case(policies: dict[str, Policy], setup: Setup, task: Task) -> Outcome:
    """Return the outcome of one task."""
    label, case, warm_up, frames = task
    simulation = _warmed_up(policies[label], case, setup, warm_up)
    out_of_reach_before = simulation.frames_out_of_reach.copy()
    row = {
        "policy": label,
        "packer": case.packer,
        "site_distance_m": case.network.site_distance_m,
        "offered_mbps": mean_mbps(setup.loads[case.traffic], case.network),
        "traffic": case.traffic,
        "index": case.drop,
    }
    row.update(_run_and_measure(simulation, frames, case.network.sectors))
    frames_out_of_reach = simulation.frames_out_of_reach - out_of_reach_before
    unserved_users = np.flatnonzero(frames_out_of_reach > frames / 2).tolist()
    return Outcome(case, row, control=case._replace(ignored=tuple(unserved_users)))


def _warmed_up(policy: Policy, case: Case, setup: Setup, warm_up: int) -> Simulation:
    algorithm, options = setup.packers[case.packer]
    simulation = Simulation(
        case.network,
        policy,
        setup.loads[case.traffic],
        algorithm=algorithm,
        options=options,
        seed=setup.seed,
        index=case.drop,
        **setup.simulation,
    )
    for user in case.ignored:
        simulation.stations[user].queue_limit = 0
    if warm_up:
        simulation.run(warm_up)
    return simulation


def _run_and_measure(simulation: Simulation, frames: int, sectors: int) -> dict[str, Any]:
    """Return the measures of the next frames. They run in two halves, to see if delay grows."""
    first_half = frames // 2
    halves = []
    at_start = _Counters.of(simulation)
    if first_half:
        halves.append(simulation.run(first_half))
    halfway = _Counters.of(simulation)
    halves.append(simulation.run(frames - first_half))
    at_end = _Counters.of(simulation)

    history = _joined(halves)
    total = at_end.since(at_start)
    duration_ms = frames * FRAME_MS
    kbps = 8 * total.sent / duration_ms
    users = len(kbps)
    served = total.sent > 0
    weakest_first = np.argsort(simulation.drop.sinr_db(reuse=1))
    weakest_users = weakest_first[: ceil(WEAKEST * users)]
    early_delay_ms = halfway.since(at_start).delay_ms(served)
    late_delay_ms = at_end.since(halfway).delay_ms(served)
    return {
        "arrived_mbps": 8 * total.offered.sum() / duration_ms / 1000 / sectors,
        "sector_mbps": kbps.sum() / 1000 / sectors,
        "edge_kbps": np.percentile(kbps, EDGE_PERCENTILE),
        "packet_delay_ms": total.delay_ms(served),
        "unserved": history.out_of_reach.sum() / frames / users,
        "bursts_lost": history.lost.sum() / max(int(history.bursts.sum()), 1),
        "fullness": history.fullness.mean(),
        "boundary": history.boundary.mean(),
        "weak_kbps": kbps[weakest_users].mean(),
        "delay_growth": _ratio(late_delay_ms, early_delay_ms) - 1,
    }


def _joined(parts: list[History]) -> History:
    """Return the history of runs that followed one another."""
    fields = {}
    for name in History._fields:
        fields[name] = np.concatenate([getattr(part, name) for part in parts])
    return History(**fields)


def _ratio(numerator: float, denominator: float) -> float:
    return float(numerator / denominator) if denominator else nan
