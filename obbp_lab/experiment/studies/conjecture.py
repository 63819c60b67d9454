"""The verdict on the paper's conjecture: that variable zones turn spare room into throughput."""

from collections.abc import Iterator

import pandas as pd

from obbp_lab.experiment.sectors import gains_over

REUSE_1 = "reuse 1"
REUSE_3 = "reuse 3"
VARIABLE = "variable zones"


def _spread(gains: pd.DataFrame) -> str:
    """Return the range of the gains, or one figure if both ends read alike."""
    least = f"{gains['sector_gain'].min():+z.1%}"
    most = f"{gains['sector_gain'].max():+z.1%}"
    spread = least if least == most else f"{least} to {most}"
    return spread.replace("-", "−")


def _finding(gains: pd.DataFrame, along: str = "offered_mbps", unit: str = "Mbit/s") -> str:
    """Say where a paired 95% interval lies above zero, where below, and where across it."""
    more = gains["sector_gain_low"] > 0
    less = gains["sector_gain_high"] < 0
    cases = {"more": gains[more], "less": gains[less], "about the same": gains[~(more | less)]}
    clauses = []
    for outcome, rows in cases.items():
        if not rows.empty:
            places = ", ".join(f"{value:g}" for value in rows[along])
            clauses.append(f"{outcome} at {places} {unit} ({_spread(rows)})")
    return ", and ".join(clauses)


def _of_variable_zones(table: pd.DataFrame, baseline: str = REUSE_1) -> pd.DataFrame:
    """Return the gains of variable zones over the baseline."""
    gains = gains_over(table, baseline)
    return gains[gains["policy"] == VARIABLE]


def _on_the_conjecture(table: pd.DataFrame) -> Iterator[str]:
    gains = _of_variable_zones(table)
    clear_gains = (gains["sector_gain_low"] > 0).sum()
    outcome = f"do at {clear_gains}" if clear_gains else "do not at any"
    expects = "The paper expects variable zones to raise throughput."
    yield f"{expects} They {outcome} of the {len(gains)} loads."
    yield f"Against reuse 1, they carry {_finding(gains)}."
    if (table["policy"] == REUSE_3).any():
        yield f"Against reuse 3, they carry {_finding(_of_variable_zones(table, REUSE_3))}."
    by_load = table[table["policy"] == REUSE_1].groupby("offered_mbps").mean(numeric_only=True)
    lightest = by_load.iloc[0]
    if lightest["arrived_mbps"]:
        carried = lightest["sector_mbps"] / lightest["arrived_mbps"]
        yield (
            f"At the lightest load, reuse 1's frames are {lightest['fullness']:.0%} full, and "
            f"already carry {carried:.1%} of what arrives."
        )
    best = table.groupby("policy")["sector_mbps"].mean().idxmax()
    yield f"The policy that carries most is {best}."
    if best not in (REUSE_1, VARIABLE):
        all_gains = gains_over(table, REUSE_1)
        gains_of_best = all_gains[all_gains["policy"] == best]
        yield f"Against reuse 1, it carries {_finding(gains_of_best)}."


def _with_best_packers(table: pd.DataFrame) -> pd.DataFrame:
    """Return each policy's rows with the packer that carries most for it. The first wins a tie."""
    means = table.groupby(["policy", "packer"])["sector_mbps"].transform("mean")
    best_means = means.groupby(table["policy"]).transform("max")
    best = table[means == best_means].drop_duplicates(["policy", "offered_mbps", "index"])
    return best.assign(packer="best")


def _on_the_packer(table: pd.DataFrame) -> Iterator[str]:
    first = table["packer"].iloc[0]
    gains = gains_over(table, first, varied="packer")
    matters = (gains["sector_gain_low"] > 0) | (gains["sector_gain_high"] < 0)
    outcome = "still matters" if matters.any() else "makes no clear difference"
    yield f"The packer {outcome}: in place of {first}, the others carry {_spread(gains)}."
    finding = _finding(_of_variable_zones(_with_best_packers(table)))
    yield f"With each policy's best packer, variable zones carry {finding}."


def verdict(by_load: pd.DataFrame, by_distance: pd.DataFrame, by_packer: pd.DataFrame) -> list[str]:
    """Return the findings, a sentence each, from three tables of `sweep_sectors`.

    Their policies must include REUSE_1 and VARIABLE, and all sectors must have the same load.
    """
    distance = _finding(_of_variable_zones(by_distance), along="site_distance_m", unit="m")
    return [
        *_on_the_conjecture(by_load),
        f"With the sites nearer or further apart, variable zones carry {distance}.",
        *_on_the_packer(by_packer),
    ]
