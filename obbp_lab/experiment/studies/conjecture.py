"""The verdict on the paper's conjecture: that variable zones turn spare room into throughput."""

from collections.abc import Iterator

import pandas as pd

from obbp_lab.experiment.sectors import gains_over

REUSE_1, REUSE_3, VARIABLE = "reuse 1", "reuse 3", "variable zones"


def _spread(gains: pd.DataFrame) -> str:
    least, most = (f"{end:+z.1%}" for end in gains["sector_gain"].agg(["min", "max"]))
    return (least if least == most else f"{least} to {most}").replace("-", "−")


def _finding(gains: pd.DataFrame, along: str = "offered_mbps", unit: str = "Mbit/s") -> str:
    """Say where a paired 95% interval lies above zero, where below, and where across it."""
    more, less = gains["sector_gain_low"] > 0, gains["sector_gain_high"] < 0
    cases = {"more": gains[more], "less": gains[less], "about the same": gains[~(more | less)]}
    return ", and ".join(
        f"{name} at {', '.join(f'{x:g}' for x in rows[along])} {unit} ({_spread(rows)})"
        for name, rows in cases.items()
        if len(rows)
    )


def _of_variable_zones(table: pd.DataFrame, baseline: str = REUSE_1) -> pd.DataFrame:
    gains = gains_over(table, baseline)
    return gains[gains["policy"] == VARIABLE]


def _on_the_conjecture(table: pd.DataFrame) -> Iterator[str]:
    gains = _of_variable_zones(table)
    holds = gains.loc[gains["sector_gain_low"] > 0, "offered_mbps"]
    outcome = f"do at {len(holds)}" if len(holds) else "do not at any"
    expects = "The paper expects variable zones to raise throughput."
    yield f"{expects} They {outcome} of the {len(gains)} loads."
    yield f"Against reuse 1, they carry {_finding(gains)}."
    if (table["policy"] == REUSE_3).any():
        yield f"Against reuse 3, they carry {_finding(_of_variable_zones(table, REUSE_3))}."
    plain = (
        table[table["policy"] == REUSE_1].groupby("offered_mbps").mean(numeric_only=True).iloc[0]
    )
    if plain["arrived_mbps"]:
        yield (
            f"At the lightest load, reuse 1's frames are {plain['fullness']:.0%} full, and already "
            f"carry {plain['sector_mbps'] / plain['arrived_mbps']:.1%} of what arrives."
        )
    best = table.groupby("policy")["sector_mbps"].mean().idxmax()
    yield f"The policy that carries most is {best}."
    if best not in (REUSE_1, VARIABLE):
        every = gains_over(table, REUSE_1)
        yield f"Against reuse 1, it carries {_finding(every[every['policy'] == best])}."


def _on_the_packer(table: pd.DataFrame) -> Iterator[str]:
    first = table["packer"].iloc[0]
    gains = gains_over(table, first, "packer")
    matters = (gains["sector_gain_low"] > 0) | (gains["sector_gain_high"] < 0)
    outcome = "still matters" if matters.any() else "makes no clear difference"
    yield f"The packer {outcome}: in place of {first}, the others carry {_spread(gains)}."
    means = table.groupby(["policy", "packer"])["sector_mbps"].transform("mean")
    best = table[means == means.groupby(table["policy"]).transform("max")]
    best = best.drop_duplicates(["policy", "offered_mbps", "index"]).assign(packer="best")
    finding = _finding(_of_variable_zones(best))
    yield f"With each policy's best packer, variable zones carry {finding}."


def verdict(by_load: pd.DataFrame, by_distance: pd.DataFrame, by_packer: pd.DataFrame) -> list[str]:
    """Return the findings, a sentence each, from three tables of `sweep_sectors`.

    Their policies must include REUSE_1 and VARIABLE, and their load must be even.
    """
    distance = _finding(_of_variable_zones(by_distance), "site_distance_m", "m")
    return [
        *_on_the_conjecture(by_load),
        f"With the sites nearer or further apart, variable zones carry {distance}.",
        *_on_the_packer(by_packer),
    ]
