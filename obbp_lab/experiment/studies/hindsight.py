"""Set policies against the best fixed boundary, chosen with hindsight, and against each other."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from obbp_lab.cells import FixedZones, Network
from obbp_lab.cells.adaptive import boundaries as every_boundary
from obbp_lab.cells.plans import Policy
from obbp_lab.cells.simulation import FRAME
from obbp_lab.experiment.sectors import gains_over, sweep_sectors
from obbp_lab.experiment.sweeps import Packers

BEST_FIXED = "best fixed"
CASE = ["packer", "site_distance_m", "offered_mbps", "traffic"]


def sweep_with_hindsight(
    policies: Mapping[str, Policy],
    packers: Packers = "obbp",
    network: Network = Network(),  # noqa: B008, as it is frozen
    boundaries: Sequence[int] | None = None,
    **sweep: Any,
) -> pd.DataFrame:
    """Return the rows of `sweep_sectors` for "reuse 1", "reuse 3", "best fixed" and `policies`.

    The best fixed boundary is the one that carried most on these very drops, for each packer and
    load. So it looks better than a boundary chosen in advance would. The candidates are reuse 1,
    reuse 3 and the `boundaries`, which by default are all that the frame allows.
    """
    frame = sweep.get("frame", FRAME)
    if boundaries is None:
        boundaries = every_boundary(frame)
    extremes = {0: "reuse 1", frame.columns: "reuse 3"}
    fixed: dict[str, Policy] = {}
    for boundary in [*extremes, *boundaries]:
        label = extremes.get(boundary, f"fixed at {boundary}")
        fixed.setdefault(label, FixedZones(boundary))
    taken = [label for label in policies if label in fixed or label == BEST_FIXED]
    if taken:
        raise ValueError(f"the label {taken[0]!r} is taken. Give that policy another")
    table = sweep_sectors({**fixed, **policies}, packers, network, **sweep)

    def rows_of(labels: Iterable[str]) -> pd.DataFrame:
        return table[table["policy"].isin(labels)]

    best = _best(rows_of(fixed)).assign(policy=BEST_FIXED)
    return pd.concat([rows_of(extremes.values()), best, rows_of(policies)], ignore_index=True)


def _case_columns(table: pd.DataFrame) -> list[str]:
    return [key for key in CASE if key in table]


def _best(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of the policy that carries most in each case. The first wins a tie."""
    parts = []
    for _, case in table.groupby(_case_columns(table), sort=False):
        winner = case.groupby("policy", sort=False)["sector_mbps"].mean().idxmax()
        parts.append(case[case["policy"] == winner])
    return pd.concat(parts)


def leads(table: pd.DataFrame) -> pd.DataFrame:
    """Return each policy's paired gain over its `rival`, the best of the other policies."""
    keys = _case_columns(table)
    parts = []
    for policy in table["policy"].unique():
        is_own = table["policy"] == policy
        strongest = _best(table[~is_own])
        both = pd.concat([table[is_own], strongest.assign(policy="rival")])
        gains = gains_over(both, "rival")
        rivals = strongest[[*keys, "policy"]].drop_duplicates().rename(columns={"policy": "rival"})
        parts.append(gains.merge(rivals, on=keys))
    return pd.concat(parts, ignore_index=True)
