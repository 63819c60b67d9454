"""Set policies against the best fixed boundary, chosen with hindsight, and against each other."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from obbp_lab.cells import FixedZones, Network, reuse_1
from obbp_lab.cells.adaptive import boundaries as every_boundary
from obbp_lab.cells.plans import Policy
from obbp_lab.cells.simulation import FRAME
from obbp_lab.experiment.sectors import gains_over, sweep_sectors
from obbp_lab.experiment.sweeps import Packers

BEST_FIXED = "best fixed"
CASE = ["packer", "offered_mbps", "traffic"]


def sweep_with_hindsight(
    policies: Mapping[str, Policy],
    packers: Packers = "obbp",
    network: Network = Network(),  # noqa: B008, as it is frozen
    boundaries: Sequence[int] | None = None,
    **sweep: Any,
) -> pd.DataFrame:
    """Return the rows of `sweep_sectors` for "reuse 1", "reuse 3", "best fixed" and `policies`.

    The best fixed boundary is the one that carried most on these very drops, for each packer and
    load. That flatters it. It is sought among reuse 1, reuse 3 and `boundaries`: by default, all.
    """
    frame = sweep.get("frame", FRAME)
    names = {0: "reuse 1", frame.columns: "reuse 3"}
    tried = dict.fromkeys([*names, *(every_boundary(frame) if boundaries is None else boundaries)])
    fixed = {names.get(at, f"fixed at {at}"): FixedZones(at) if at else reuse_1 for at in tried}
    if taken := {*fixed, BEST_FIXED}.intersection(policies):
        raise ValueError(f"the label {min(taken)!r} is taken. Give that policy another")
    table = sweep_sectors({**fixed, **policies}, packers, network, **sweep)
    label = table["policy"]
    best = _best(table[label.isin(fixed)]).assign(policy=BEST_FIXED)
    parts = table[label.isin(names.values())], best, table[label.isin(policies)]
    return pd.concat(parts, ignore_index=True)


def _best(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of the policy that carries most in each case. The first wins a tie."""
    parts = []
    for _, case in table.groupby([key for key in CASE if key in table], sort=False):
        winner = case.groupby("policy", sort=False)["sector_mbps"].mean().idxmax()
        parts.append(case[case["policy"] == winner])
    return pd.concat(parts)


def leads(table: pd.DataFrame) -> pd.DataFrame:
    """Return each policy's paired gain over its `rival`: the other one that carries most."""
    parts = []
    for policy in table["policy"].unique():
        own = table["policy"] == policy
        strongest = _best(table[~own])
        gains = gains_over(pd.concat([table[own], strongest.assign(policy="rival")]), "rival")
        keys = [key for key in CASE if key in table]
        rivals = strongest[[*keys, "policy"]].drop_duplicates().rename(columns={"policy": "rival"})
        parts.append(gains.merge(rivals, on=keys))
    return pd.concat(parts, ignore_index=True)
