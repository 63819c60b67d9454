"""The verdict on the paper's conjecture: that variable zones turn spare room into throughput."""

import pandas as pd

from obbp_core.experiment.sectors import gains_over

REUSE_1, FIXED, VARIABLE = "reuse 1", "fixed zones", "variable zones"


def _spread(gains: pd.DataFrame) -> str:
    least, most = (f"{end:+.1%}" for end in gains["sector_gain"].agg(["min", "max"]))
    return (least if least == most else f"{least} to {most}").replace("-", "−")


def _finding(gains: pd.DataFrame, along: str = "offered_mbps", unit: str = "Mbit/s") -> str:
    """Say where a paired 95% interval lies above zero, where below, and where across it."""
    more, less = gains["sector_gain_low"] > 0, gains["sector_gain_high"] < 0
    cases = {"more": more, "less": less, "no clear change": ~(more | less)}
    return "; ".join(
        f"{name} at {', '.join(f'{x:g}' for x in gains.loc[rows, along])} {unit} ({_spread(gains[rows])})"
        for name, rows in cases.items()
        if rows.any()
    )


def verdict(by_load: pd.DataFrame, by_distance: pd.DataFrame, by_packer: pd.DataFrame) -> list[str]:
    """Return the findings, a sentence each, from three tables of `sweep_sectors`.

    Their policies must include REUSE_1 and VARIABLE, and the first table's FIXED too.
    """

    def variable(gains: pd.DataFrame) -> pd.DataFrame:
        return gains[gains["policy"] == VARIABLE]

    gains = gains_over(by_load, REUSE_1)
    proposal = variable(gains)
    shown = int((proposal["sector_gain_low"] > 0).sum())
    outcome = "holds" if shown else "is not borne out"
    lightest = by_load[by_load["offered_mbps"] == by_load["offered_mbps"].min()]
    light = (
        lightest.groupby("policy")[["fullness", "sector_mbps", "arrived_mbps"]].mean().T[REUSE_1]
    )
    carried = light["sector_mbps"] / light["arrived_mbps"] if light["arrived_mbps"] else 1
    unserved = by_load.groupby("policy")["unserved"].mean()
    best = by_load.groupby("policy")["sector_mbps"].mean().idxmax()
    lines = [
        f"The conjecture {outcome} at {shown or 'any'} of {len(proposal)} loads. "
        f"Against reuse 1, variable zones carry: {_finding(proposal)}.",
        f"At the lightest load, reuse 1's frames are {light['fullness']:.0%} full, "
        f"and carry {carried:.1%} of what arrives.",
        f"Users who cannot be served: {unserved[REUSE_1]:.1%} at reuse 1, "
        f"and {unserved[VARIABLE]:.1%} with variable zones.",
        f"Against the best fixed boundary: {_finding(variable(gains_over(by_load, FIXED)))}.",
        f"The policy that carries most is {best}"
        + ("." if best == REUSE_1 else f": {_finding(gains[gains['policy'] == best])}."),
        "By the distance between sites, variable zones carry: "
        f"{_finding(variable(gains_over(by_distance, REUSE_1)), 'site_distance_m', 'm')}.",
    ]
    first = by_packer["packer"].iloc[0]
    for (packer, policy), rows in gains_over(by_packer, first, "packer").groupby(
        ["packer", "policy"]
    ):
        lines.append(f"With {policy}, {packer} in place of {first} carries: {_finding(rows)}.")
    return lines
