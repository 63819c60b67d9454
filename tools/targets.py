"""Hold a change to the `strips` packers against their targets on the suite.

Run it as `python -m tools.targets`. It takes some minutes.
"""

from collections.abc import Iterator

import pandas as pd

from obbp_lab.bench.hard import Target, met_or_not
from obbp_lab.bench.speed import CELL, by_packer, time_suite
from obbp_lab.cli.bench import contenders
from obbp_lab.experiment.suite import SUITE
from obbp_lab.plots import as_table

SHARE, ORDER = "share_of_ideal", "served_in_order"


def check_targets(timings: pd.DataFrame) -> pd.DataFrame:
    """Return each target whose packers ran. Packers are compared on the frames that both had."""
    return met_or_not([*_targets(timings), *_narrow_targets(timings)])


def _narrow_targets(timings: pd.DataFrame) -> Iterator[Target]:
    tall = timings[timings["grid"].isin(["60x28", "60x14"])]
    ours, rival = (tall[tall["packer"] == label] for label in ("strips, narrow", "eocsa, admit"))
    if len(ours) and len(rival):
        name, ratio = "strips, narrow", ours["mean_width"].mean() / rival["mean_width"].mean()
        yield f"{name}: percent narrower than eocsa, admit", -10.0, 100 * (1 - ratio)
        for measure in (SHARE, ORDER):
            lead = 100 * (ours[measure].mean() - rival[measure].mean())
            yield f"{name}: lead over it in {measure.replace('_', ' ')}", 0.0, lead


def _targets(timings: pd.DataFrame) -> Iterator[Target]:
    ours = ["strips", "strips-fill", "strips, effort 1", "strips-fill, effort 1"]
    no_rivals = [*ours, "strips, narrow", "strips-fill, narrow", "exact"]
    rivals = [label for label in timings["packer"].unique() if label not in no_rivals]
    share, order = (
        100
        * timings.pivot(index=[*CELL, "index"], columns="packer", values=measure).reindex(
            columns=list(dict.fromkeys([*ours, *rivals, "exact", "obbp"]))
        )
        for measure in (SHARE, ORDER)
    )

    def cells(values: pd.Series) -> pd.Series:
        return values.groupby(CELL).mean()

    fill = share["strips-fill"]
    for grid, least in (("60x28", 99.5), ("60x14", 99.0)):
        yield f"strips-fill: share of ideal, worst {grid} cell", least, cells(fill)[grid].min()
    yield (
        "strips-fill: lead over exact, worst 30x12 cell",
        -1.0,
        cells(fill - share["exact"])["30x12"].min(),
    )
    leads = [cells(fill - share[other]).min() for other in [*rivals, "strips"]]
    yield "strips-fill: lead over any heuristic, worst cell", -0.1, min(leads)
    for grid, least in (("60x28", 99.0), ("60x14", 98.5), ("30x12", 97.5)):
        yield (
            f"strips: served in order, worst {grid} cell",
            least,
            cells(order["strips"])[grid].min(),
        )
    yield "strips: share of ideal, mean of the cells", 97.5, cells(share["strips"]).mean()
    yield "strips: lead over obbp, worst cell", -0.1, cells(share["strips"] - share["obbp"]).min()

    speed = by_packer(timings).set_index("packer")["speed"].reindex(ours)
    for label, values in (("strips-fill", share), ("strips", order)):
        hasty = f"{label}, effort 1"
        yield f"{label}: speed", 2.0, speed[label]
        yield f"{hasty}: speed", 10.0, speed[hasty]
        lead = min(cells(values[hasty] - values[other]).mean() for other in rivals)
        yield f"{hasty}: mean lead over the best rival on its own measure", 0.0, lead


if __name__ == "__main__":
    print(as_table(check_targets(time_suite(contenders(None), SUITE, frames=300, seed=1)), 2))
