"""Run policies for sectorized cells on the same drops and traffic, and keep a row for each drop."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from numbers import Number
from typing import Any

import pandas as pd

from obbp_core.checks import choose, whole
from obbp_lab._support.arguments import switch
from obbp_lab._support.warning import warning_once
from obbp_lab.cells import FixedZones, Network, reuse_1
from obbp_lab.cells.plans import Policy
from obbp_lab.cells.traffic import HotSpots, Load, checked_load
from obbp_lab.cells.zones import USUAL_BURSTS
from obbp_lab.experiment.intervals import summarise
from obbp_lab.experiment.sector_run import Case, Outcome, Setup, Task, run_case
from obbp_lab.experiment.sweeps import Packers, distinct, variants, without_repeats
from obbp_lab.packers.twin.choice import foreseeing
from obbp_lab.parallel import run_tasks, sample_size

KEYS = ["policy", "packer", "site_distance_m", "offered_mbps"]
BOUNDARIES = (4, 6, 8, 9, 10, 11, 12)
# The control is reuse 1. These policies behave exactly like it, so their runs need no repeating.
SAME_AS_THE_CONTROL = (reuse_1, FixedZones(0))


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
    `Simulation`. Rows with the same `index` have the same users. At the same load, they have the
    same packets too.

    Each of `offered_mbps` is a load as `Simulation` takes it: a number, a list with a number for
    each sector, or `HotSpots`. Give a dict to label the loads. Unless all are plain numbers without
    labels, the column `traffic` has the label, and `offered_mbps` is a mean over the sectors.

    - `arrived_mbps` and `sector_mbps` are the rates that arrive and that are delivered, per sector.
    - `edge_kbps` is the 5th percentile of the users' throughput. `weak_kbps` is the mean
      throughput of the fifth of the users who have the least SINR when every frame is full.
    - `packet_delay_ms` is the mean wait of users who received anything. A queued packet counts
      for its wait so far. `delay_growth` is how much longer the wait is in the second half of the
      run than in the first, as a share. If that is not near zero, the queues have not settled, and
      the delay depends on the length of the run.
    - `unserved`, the share of users who cannot be served, is a mean over frames. So are
      `bursts_lost`, `fullness` and `boundary`.
    - With `control`, `control_mbps` is what reuse 1 carries if it gives up on the same users: those
      whom the policy cannot serve in most frames. Their packets are thrown away.
    """
    if not isinstance(policies, Mapping):
        raise TypeError(f"policies must be a dict from labels to policies, not {policies!r:.60}")
    distinct(policies, "policies")
    networks = _checked_networks(networks)
    loads = _checked_loads(offered_mbps, networks)
    drops = whole(drops, "drops")
    chosen = variants(packers)
    warm_up = whole(warm_up, "warm_up", least=0)
    frames = whole(frames, "frames")
    control = switch(control, "control")

    setup = Setup(chosen, loads, seed, simulation)
    sectors = sum(network.sectors for network in networks)
    # The number of bursts decides whether it is worth loading the compiled version of OBBP.
    bursts = USUAL_BURSTS * sectors * (warm_up + frames) * len(policies) * len(loads) * drops

    def run(policies: Mapping[str, Policy], cases: list[Case]) -> list[Outcome]:
        tasks = [Task(label, case, warm_up, frames) for label, case in product(policies, cases)]
        # The runs of the first drop, cut short, are the samples on which a user's code is checked.
        sample_frames = sample_size(drops * (warm_up + frames))
        first_drop = [task for task in tasks if task.case.drop == 0]
        samples = [task._replace(warm_up=0, frames=sample_frames) for task in first_drop]
        work = foreseeing(partial(run_case, dict(policies), setup), chosen.values(), bursts)
        return list(run_tasks(work, tasks, jobs, samples=samples))

    cases = [
        Case(packer, network, traffic, drop)
        for packer, network, traffic, drop in product(chosen, networks, loads, range(drops))
    ]
    outcomes = run(policies, cases)
    table = pd.DataFrame([outcome.row for outcome in outcomes])
    if control:
        table["control_mbps"] = _control_mbps(outcomes, policies, run)
    if _are_bare_numbers(loads):  # then `offered_mbps` says all that `traffic` would
        return table.drop(columns="traffic")
    return table.astype({"traffic": str})


def _control_mbps(
    outcomes: list[Outcome],
    policies: Mapping[str, Policy],
    run: Callable[[Mapping[str, Policy], list[Case]], list[Outcome]],
) -> list[float]:
    """Return the throughput of each outcome's control. A case already run is not run again."""
    carried = {}
    for outcome in outcomes:
        policy = policies[outcome.row["policy"]]
        if policy in SAME_AS_THE_CONTROL:
            carried[outcome.case] = outcome.row["sector_mbps"]
    controls = [outcome.control for outcome in outcomes]
    missing = without_repeats(case for case in controls if case not in carried)
    for outcome in run({"control": reuse_1}, missing):
        carried[outcome.case] = outcome.row["sector_mbps"]
    return [carried[case] for case in controls]


def _checked_networks(networks: Network | Iterable[Network]) -> list[Network]:
    listed = [networks] if isinstance(networks, Network) else list(networks)
    if not all(isinstance(network, Network) for network in listed):
        raise TypeError(f"networks must be a Network or a list of them, not {listed!r:.60}")
    distinct([network.site_distance_m for network in listed], "the networks' site_distance_m")
    return listed


def _checked_loads(offered: Any, networks: list[Network]) -> dict[str | float, Load]:
    """Return the loads by label, each checked against every network."""
    if not isinstance(offered, Mapping):
        offered = _labelled(offered, networks[0])
    distinct(offered, "offered_mbps")
    loads: dict[str | float, Load] = {}
    for label, load in offered.items():
        for network in networks:
            loads[label] = checked_load(load, network)
    return loads


def _labelled(offered: Any, network: Network) -> dict[str | float, Load]:
    """Give a label to one load, or to each of several. A bare number is its own label."""
    if isinstance(offered, HotSpots | Number | str):
        offered = [offered]
    loads = distinct([checked_load(load, network) for load in offered], "offered_mbps")
    labelled = {}
    for number, load in enumerate(loads, start=1):
        label = load if isinstance(load, float) else f"load {number}"
        labelled[label] = load
    return labelled


def _are_bare_numbers(loads: dict[str | float, Load]) -> bool:
    """Return whether every load is one number for all sectors, with a number as its label."""
    return all(
        isinstance(label, float) and isinstance(load, float) for label, load in loads.items()
    )


def sweep_boundaries(
    packer: Packers = "obbp",
    network: Network = Network(),  # noqa: B008
    boundaries: Sequence[int] = BOUNDARIES,
    **sweep: Any,
) -> pd.DataFrame:
    """Return the `sector_mbps` of fixed zones for each `boundary`: a mean over loads and drops."""
    boundaries = distinct(boundaries, "boundaries")
    policies = {str(boundary): FixedZones(boundary) for boundary in boundaries}
    table = sweep_sectors(policies, packer, network, **sweep)
    means = table.groupby("boundary")["sector_mbps"].mean()
    return means.reset_index().astype({"boundary": int})


def gains_over(table: pd.DataFrame, baseline: str, varied: str = "policy") -> pd.DataFrame:
    """Return each policy's, or packer's, change from the baseline, taken drop by drop.

    `sector_gain` is a share of the baseline's throughput. The other changes are differences. If
    the table has `control_mbps`, then `fair_gain` is each policy's gain over its own control.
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
        if name in table:  # a stored table may lack `weak_kbps`
            gains[f"{name}_change"] = pairs[name] - pairs[f"{name}_base"]
    return summarise(pairs.assign(**gains), list(gains), by=point)
