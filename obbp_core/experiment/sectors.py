"""Run policies for sectorized cells on the same drops and traffic, and keep a row for each drop."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from obbp_core._support.checks import choose, real, whole
from obbp_core.cells import FixedZones, Network, Simulation
from obbp_core.cells.plans import Policy
from obbp_core.cells.simulation import MAX_MBPS
from obbp_core.cells.zones import USUAL_BURSTS
from obbp_core.experiment.intervals import summarise
from obbp_core.experiment.parallel import run_tasks
from obbp_core.experiment.sweeps import Packers, distinct, variants
from obbp_core.packers.trials import Variant
from obbp_core.packers.twin.choice import foreseeing
from obbp_core.scheduler import FRAME_MS

KEYS = ["policy", "packer", "site_distance_m", "offered_mbps"]
COUNTERS = ("offered", "sent", "total_delay_ms", "packets_accepted")

BOUNDARIES = (4, 6, 8, 9, 10, 11, 12)

Task = tuple[str, str, Network, float, int]


def sweep_sectors(
    policies: Mapping[str, Policy],
    packers: Packers = "obbp",
    networks: Network | Iterable[Network] = Network(),  # noqa: B008, as it is frozen
    *,
    offered_mbps: Iterable[float] = (3.0,),
    drops: int = 4,
    frames: int = 50,
    warm_up: int = 15,
    seed: int = 1,
    jobs: int | None = None,
    **simulation: Any,
) -> pd.DataFrame:
    """Return a row for each policy, packer, network, load and drop.

    A run measures `frames` frames that follow `warm_up` others. Further arguments go to
    `Simulation`. Rows with the same `index` share their users, and at one load their packets.

    - `arrived_mbps` and `sector_mbps` are offered and delivered, for each sector.
    - `edge_kbps` is the 5th percentile of the users' throughput.
    - `packet_delay_ms` is the mean wait of users who received anything. A queued packet counts
      for its wait so far.
    - `unserved`, the share of users who cannot be served, is a mean over frames. So are
      `bursts_lost`, `fullness` and `boundary`.
    """
    if not isinstance(policies, Mapping):
        raise TypeError(f"policies must be a dict from labels to policies, not {policies!r:.60}")
    distinct(policies, "policies")
    networks = [networks] if isinstance(networks, Network) else list(networks)
    if not all(isinstance(network, Network) for network in networks):
        raise TypeError(f"networks must be a Network or a list of them, not {networks!r:.60}")
    distinct([network.site_distance_m for network in networks], "the networks' site_distance_m")
    loads = [
        real(load, "offered_mbps", 0, MAX_MBPS) for load in distinct(offered_mbps, "offered_mbps")
    ]
    indices = range(whole(drops, "drops"))
    chosen = variants(packers)
    tasks = list(product(policies, chosen, networks, loads, indices))
    lengths = whole(warm_up, "warm_up", least=0), whole(frames, "frames")
    work = partial(_run, dict(policies), chosen, *lengths, seed, simulation)
    sectors = sum(network.sectors for network in networks)
    bursts = USUAL_BURSTS * sectors * sum(lengths) * len(policies) * len(loads) * len(indices)
    return pd.DataFrame(list(run_tasks(foreseeing(work, chosen.values(), bursts), tasks, jobs)))


def _run(
    policies: dict[str, Policy],
    packers: dict[str, Variant],
    warm_up: int,
    frames: int,
    seed: int,
    more: dict[str, Any],
    task: Task,
) -> dict[str, Any]:
    policy_label, packer_label, network, load, index = task
    policy, (algorithm, options) = policies[policy_label], packers[packer_label]
    run = Simulation(
        network, policy, load, algorithm=algorithm, options=options, seed=seed, index=index, **more
    )
    run.run(warm_up)
    before = [run.counter(name) for name in COUNTERS]
    history = run.run(frames)
    offered, delivered, waited, packets = (
        run.counter(name) - start for name, start in zip(COUNTERS, before, strict=True)
    )
    kbps, served = 8 * delivered / (frames * FRAME_MS), delivered > 0
    return {
        **dict(zip(KEYS, (policy_label, packer_label, network.site_distance_m, load), strict=True)),
        "index": index,
        "arrived_mbps": 8 * offered.sum() / (frames * FRAME_MS) / 1000 / network.sectors,
        "sector_mbps": kbps.sum() / 1000 / network.sectors,
        "edge_kbps": np.percentile(kbps, 5),
        "packet_delay_ms": waited[served].sum() / (packets[served].sum() or nan),
        "unserved": history.out_of_reach.sum() / frames / len(kbps),
        "bursts_lost": history.lost.sum() / max(history.bursts.sum(), 1),
        "fullness": history.fullness.mean(),
        "boundary": history.boundary.mean(),
    }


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

    `sector_gain` is a share of the baseline's throughput. The other changes are differences.
    """
    choose(baseline, "baseline", list(table[varied].unique()))
    keys = [key for key in (*KEYS, "index") if key != varied]
    is_baseline = table[varied] == baseline
    pairs = table[~is_baseline].merge(table[is_baseline], on=keys, suffixes=("", "_base"))
    gains = {"sector_gain": pairs["sector_mbps"] / pairs["sector_mbps_base"] - 1}
    for name in ("edge_kbps", "packet_delay_ms", "unserved"):
        gains[f"{name}_change"] = pairs[name] - pairs[f"{name}_base"]
    return summarise(pairs.assign(**gains), list(gains), by=KEYS)
