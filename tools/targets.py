"""Hold a change to the `strips` packers against their targets on the suite.

Run it as `python -m tools.targets`. It takes some minutes.
"""

from collections.abc import Iterator

import pandas as pd

from obbp_lab._support.streams import print_plainly
from obbp_lab.bench.hard import Target, met_or_not
from obbp_lab.bench.speed import CELL, by_packer, time_suite
from obbp_lab.cli.bench import contenders
from obbp_lab.experiment.suite import SUITE
from obbp_lab.plots import as_table

SHARE, ORDER = "share_of_ideal", "served_in_order"
OURS = ["strips", "strips-fill", "strips, effort 1", "strips-fill, effort 1"]
NOT_RIVALS = [*OURS, "strips, narrow", "strips-fill, narrow", "exact"]


def check_targets(timings: pd.DataFrame) -> pd.DataFrame:
    """Return each target whose packers ran. Packers are compared on the frames that both had."""
    rivals = [label for label in timings["packer"].unique() if label not in NOT_RIVALS]
    share = _by_frame(timings, SHARE)
    order = _by_frame(timings, ORDER)
    speed = by_packer(timings).set_index("packer")["speed"].reindex(OURS)
    targets = [
        *_fill_targets(share, rivals),
        *_strips_targets(share, order),
        *_speed_targets("strips-fill", speed, share, rivals),
        *_speed_targets("strips", speed, order, rivals),
        *_narrow_targets(timings),
    ]
    return met_or_not(targets)


def _by_frame(timings: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Return a measure in percent, with a row for each frame and a column for each packer.

    A packer that a target names has a column of NaN if it did not run.
    """
    wide = timings.pivot(index=[*CELL, "index"], columns="packer", values=measure)
    return 100 * wide.reindex(columns=wide.columns.union([*OURS, "exact", "obbp"]))


def _cell_means(values: pd.Series) -> pd.Series:
    return values.groupby(CELL).mean()


def _fill_targets(share: pd.DataFrame, rivals: list[str]) -> Iterator[Target]:
    fill = share["strips-fill"]
    for grid, least in (("60x28", 99.5), ("60x14", 99.0)):
        worst = _cell_means(fill)[grid].min()
        yield f"strips-fill: share of ideal, worst {grid} cell", least, worst
    over_exact = _cell_means(fill - share["exact"])
    yield "strips-fill: lead over exact, worst 30x12 cell", -1.0, over_exact["30x12"].min()
    leads = [_cell_means(fill - share[other]).min() for other in [*rivals, "strips"]]
    yield "strips-fill: lead over any heuristic, worst cell", -0.1, min(leads)


def _strips_targets(share: pd.DataFrame, order: pd.DataFrame) -> Iterator[Target]:
    for grid, least in (("60x28", 99.0), ("60x14", 98.5), ("30x12", 97.5)):
        worst = _cell_means(order["strips"])[grid].min()
        yield f"strips: served in order, worst {grid} cell", least, worst
    yield "strips: share of ideal, mean of the cells", 97.5, _cell_means(share["strips"]).mean()
    over_obbp = _cell_means(share["strips"] - share["obbp"])
    yield "strips: lead over obbp, worst cell", -0.1, over_obbp.min()


def _speed_targets(
    label: str, speed: pd.Series, own_measure: pd.DataFrame, rivals: list[str]
) -> Iterator[Target]:
    hasty = f"{label}, effort 1"
    yield f"{label}: speed", 2.0, speed[label]
    yield f"{hasty}: speed", 10.0, speed[hasty]
    leads = [_cell_means(own_measure[hasty] - own_measure[rival]).mean() for rival in rivals]
    yield f"{hasty}: mean lead over the best rival on its own measure", 0.0, min(leads)


def _narrow_targets(timings: pd.DataFrame) -> Iterator[Target]:
    name = "strips, narrow"
    tall = timings[timings["grid"].isin(["60x28", "60x14"])]
    ours = tall[tall["packer"] == name]
    rival = tall[tall["packer"] == "eocsa, admit"]
    if ours.empty or rival.empty:
        return
    ratio = ours["mean_width"].mean() / rival["mean_width"].mean()
    yield f"{name}: percent narrower than eocsa, admit", -10.0, 100 * (1 - ratio)
    for measure in (SHARE, ORDER):
        lead = 100 * (ours[measure].mean() - rival[measure].mean())
        yield f"{name}: lead over it in {measure.replace('_', ' ')}", 0.0, lead


if __name__ == "__main__":
    print_plainly()
    timings = time_suite(contenders(None), SUITE, frames=300, seed=1)
    print(as_table(check_targets(timings), digits=2))
