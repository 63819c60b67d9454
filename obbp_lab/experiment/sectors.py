"""Run policies for sectorized cells on the same drops and traffic, and keep a row for each drop."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from math import ceil, nan
from numbers import Number
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from obbp_core.checks import choose, whole
from obbp_lab._support.arguments import switch
from obbp_lab._support.files import warning_once
from obbp_lab.cells import FixedZones, Network, Simulation, reuse_1
from obbp_lab.cells.network import Flags, Ints
from obbp_lab.cells.plans import Policy
from obbp_lab.cells.sent import History
from obbp_lab.cells.traffic import HotSpots, Load, checked_load, mean_mbps
from obbp_lab.cells.zones import USUAL_BURSTS
from obbp_lab.experiment.intervals import summarise
from obbp_lab.experiment.sweeps import Packers, distinct, variants
from obbp_lab.packers.twin.choice import foreseeing
from obbp_lab.parallel import run_tasks
from obbp_lab.scheduler import FRAME_MS
from obbp_lab.trials import Variant

KEYS = ["policy", "packer", "site_distance_m", "offered_mbps"]
COUNTERS = ("offered", "sent", "total_delay_ms", "packets_accepted")

WEAKEST = 0.2  # of the users
BOUNDARIES = (4, 6, 8, 9, 10, 11, 12)


class _Case(NamedTuple):
    """All that a run has besides its policy."""

    packer: str
    network: Network
    traffic: str | float
    drop: int
    ignored: tuple[int, ...] = ()
    """The users whose packets are thrown away."""


class _Outcome(NamedTuple):
    row: dict[str, Any]
    control: _Case
    """The same case, without the users whom the policy could not serve."""


@warning_once()
def sweep_sectors(
    policies: Mapping[str, Policy],
    packers: Packers = "obbp",
    networks: Network | Iterable[Network] = Network(),  # noqa: B008, as it is frozen
    *,
    offered_mbps: Iterable[Load] | Mapping[str, Load] | Load = (3.0,),
    drops: int = 4,
    frames: int = 50,
    warm_up: int = 15,
    seed: int = 1,
    control: bool = False,
    jobs: int | None = None,
    **simulation: Any,
) -> pd.DataFrame:
    """Return a row for each policy, packer, network, load and drop.

    A run measures `frames` frames that follow `warm_up` others. Further arguments go to
    `Simulation`. Rows with the same `index` share their users, and at one load their packets.

    Each of `offered_mbps` is a load as `Simulation` takes it: a number, a list with a number for
    each sector, or `HotSpots`. A dict gives each a label. Unless all are bare numbers, the column
    `traffic` has the label, and `offered_mbps` is a mean over the sectors.

    - `arrived_mbps` and `sector_mbps` are offered and delivered, for each sector.
    - `edge_kbps` is the 5th percentile of the users' throughput. `weak_kbps` is the mean
      throughput of the fifth of the users who have the least SINR when every frame is full.
    - `packet_delay_ms` is the mean wait of users who received anything. A queued packet counts
      for its wait so far. `delay_growth` is how much longer it is in the second half of the run
      than in the first, as a share. Unless that is near zero, the delay measures the run's length.
    - `unserved`, the share of users who cannot be served, is a mean over frames. So are
      `bursts_lost`, `fullness` and `boundary`.
    - With `control`, `control_mbps` is what reuse 1 carries if it gives up on the same users: those
      whom the policy cannot serve in most frames. Their packets are thrown away.
    """
    if not isinstance(policies, Mapping):
        raise TypeError(f"policies must be a dict from labels to policies, not {policies!r:.60}")
    distinct(policies, "policies")
    networks = [networks] if isinstance(networks, Network) else list(networks)
    if not all(isinstance(network, Network) for network in networks):
        raise TypeError(f"networks must be a Network or a list of them, not {networks!r:.60}")
    distinct([network.site_distance_m for network in networks], "the networks' site_distance_m")
    loads = _labelled(offered_mbps, networks)
    indices = range(whole(drops, "drops"))
    chosen = variants(packers)
    cases = [_Case(*case) for case in product(chosen, networks, loads, indices)]
    lengths = whole(warm_up, "warm_up", least=0), whole(frames, "frames")
    sectors = sum(network.sectors for network in networks)
    bursts = USUAL_BURSTS * sectors * sum(lengths) * len(policies) * len(loads) * len(indices)

    def run(ways: Mapping[str, Policy], tasks: list[tuple[str, _Case]]) -> list[_Outcome]:
        work = partial(_run, dict(ways), chosen, loads, *lengths, seed, simulation)
        return list(run_tasks(foreseeing(work, chosen.values(), bursts), tasks, jobs))

    control = switch(control, "control")
    tasks = list(product(policies, cases))
    outcomes = run(policies, tasks)
    table = pd.DataFrame([outcome.row for outcome in outcomes])
    if control:
        done = zip(tasks, outcomes, strict=True)
        plain = {case: outcome for (label, case), outcome in done if policies[label] is reuse_1}
        needed = list(dict.fromkeys(o.control for o in outcomes if o.control not in plain))
        plain |= zip(needed, run({"": reuse_1}, [("", case) for case in needed]), strict=True)
        table["control_mbps"] = [plain[outcome.control].row["sector_mbps"] for outcome in outcomes]
    is_even = all(isinstance(label, float) for label in loads)  # then the load says it all
    return table.drop(columns="traffic") if is_even else table.astype({"traffic": str})


def _labelled(offered: Any, networks: list[Network]) -> dict[str | float, Load]:
    """Return the loads, checked. With no label given, an even one is its own."""
    if not isinstance(offered, Mapping):
        alone = isinstance(offered, HotSpots | Number | str)
        listed = [checked_load(load, networks[0]) for load in ([offered] if alone else offered)]
        offered = {
            load if isinstance(load, float) else f"load {number + 1}": load
            for number, load in enumerate(distinct(listed, "offered_mbps"))
        }
    distinct(offered, "offered_mbps")
    return {label: checked_load(load, n) for label, load in offered.items() for n in networks}


def _run(
    policies: dict[str, Policy],
    packers: dict[str, Variant],
    loads: dict[str | float, Load],
    warm_up: int,
    frames: int,
    seed: int,
    more: dict[str, Any],
    task: tuple[str, _Case],
) -> _Outcome:
    policy_label, case = task
    packer_label, network, traffic, index, ignored = case
    load = loads[traffic]
    policy, (algorithm, options) = policies[policy_label], packers[packer_label]
    run = Simulation(
        network, policy, load, algorithm=algorithm, options=options, seed=seed, index=index, **more
    )
    for user in ignored:
        run.stations[user].queue_limit = 0
    if warm_up:
        run.run(warm_up)
    before, unreached = _counters(run), run.frames_out_of_reach.copy()
    halves, counts = [], [before]
    for length in filter(None, (frames // 2, frames - frames // 2)):
        halves.append(run.run(length))
        counts.append(_counters(run))
    history = History._make(map(np.concatenate, zip(*halves, strict=True)))
    offered, delivered, _, _ = total = counts[-1] - before
    kbps, served = 8 * delivered / (frames * FRAME_MS), delivered > 0
    weakest = np.argsort(run.drop.sinr_db(1))[: ceil(WEAKEST * len(kbps))]
    early, late = (
        _delay_ms(part, served) for part in (counts[-2] - before, counts[-1] - counts[-2])
    )
    row = {
        "policy": policy_label,
        "packer": packer_label,
        "site_distance_m": network.site_distance_m,
        "offered_mbps": mean_mbps(load, network),
        "traffic": traffic,
        "index": index,
        "arrived_mbps": 8 * offered.sum() / (frames * FRAME_MS) / 1000 / network.sectors,
        "sector_mbps": kbps.sum() / 1000 / network.sectors,
        "edge_kbps": np.percentile(kbps, 5),
        "packet_delay_ms": _delay_ms(total, served),
        "unserved": history.out_of_reach.sum() / frames / len(kbps),
        "bursts_lost": history.lost.sum() / max(int(history.bursts.sum()), 1),
        "fullness": history.fullness.mean(),
        "boundary": history.boundary.mean(),
        "weak_kbps": kbps[weakest].mean(),
        "delay_growth": late / (early or nan) - 1,
    }
    cut_off = np.flatnonzero(run.frames_out_of_reach - unreached > frames / 2)
    return _Outcome(row, case._replace(ignored=tuple(cut_off.tolist())))


def _counters(run: Simulation) -> Ints:
    return np.array([run.counter(name) for name in COUNTERS])


def _delay_ms(counters: Ints, users: Flags) -> float:
    _, _, waited, packets = counters[:, users].sum(axis=1)
    return float(waited / (packets or nan))


def sweep_boundaries(
    packer: Packers = "obbp",
    network: Network = Network(),  # noqa: B008
    boundaries: Sequence[int] = BOUNDARIES,
    **sweep: Any,
) -> pd.DataFrame:
    """Return the `sector_mbps` of fixed zones for each `boundary`: a mean over loads and drops."""
    policies = {str(b): FixedZones(b) for b in distinct(boundaries, "boundaries")}
    means = (
        sweep_sectors(policies, packer, network, **sweep).groupby("boundary")["sector_mbps"].mean()
    )
    return means.reset_index().astype({"boundary": int})


def gains_over(table: pd.DataFrame, baseline: str, varied: str = "policy") -> pd.DataFrame:
    """Return each policy's, or packer's, change from the baseline, taken drop by drop.

    `sector_gain` is a share of the baseline's throughput. The other changes are differences. If
    the table has a control, `fair_gain` is each policy's gain over its own.
    """
    choose(baseline, "baseline", list(table[varied].unique()))
    point = [key for key in (*KEYS, "traffic") if key in table]
    keys = [key for key in (*point, "index") if key != varied]
    is_baseline = table[varied] == baseline
    pairs = table[~is_baseline].merge(table[is_baseline], on=keys, suffixes=("", "_base"))
    gains = {"sector_gain": pairs["sector_mbps"] / pairs["sector_mbps_base"] - 1}
    if "control_mbps" in table:
        gains["fair_gain"] = pairs["sector_mbps"] / pairs["control_mbps"] - 1
    for name in ("edge_kbps", "packet_delay_ms", "unserved", "weak_kbps"):
        if name in table:  # a stored table may lack the last
            gains[f"{name}_change"] = pairs[name] - pairs[f"{name}_base"]
    return summarise(pairs.assign(**gains), list(gains), by=point)
