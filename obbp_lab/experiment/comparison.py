"""Packers side by side on the suite's frames."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import product
from typing import Any

import pandas as pd

from obbp_core.checks import choose
from obbp_core.model.frame import Frame, MapRoom, with_map_room
from obbp_lab._support.arguments import names
from obbp_lab._support.files import warning_once
from obbp_lab.experiment.intervals import estimate
from obbp_lab.experiment.shared_rows import sweep_once
from obbp_lab.experiment.suite import BIG_SIZES, BSRS, GRIDS, LOADS, frames_for
from obbp_lab.experiment.sweeps import (
    Packers,
    distinct,
    packing_measures,
    sweep,
    tabulate,
    variants,
)
from obbp_lab.trials import COLUMNS
from obbp_lab.trials.workloads import AWKWARD_KINDS, Awkward

MEASURES = ("share_of_ideal", "served_in_order", "goodput", "admitted_served", "mean_width")


@warning_once()
def sweep_suite(
    packers: Packers,
    *,
    grids: str | Iterable[str] = GRIDS,
    frames: int = 300,
    seed: int = 1,
    jobs: int | None = None,
    map_room: MapRoom = "grows",
    loads: Iterable[float] = LOADS,
) -> pd.DataFrame:
    """Return `sweep`'s table for every cell of the suite, with the columns `grid` and `big` too.

    `grids` may name presets as well, and `map_room` is for those. `loads` picks some of the cells.
    The labels "lff", "lff, admit" and "exact" get fewer frames.
    """
    chosen, loads = variants(packers), distinct(loads, "loads")
    counts = {label: frames_for(label, frames) for label in chosen}
    tables = []
    for grid, big in product(distinct(names(grids), "grids"), BIG_SIZES):
        frame = with_map_room(Frame.parse(grid), map_room)
        for count in dict.fromkeys(counts.values()):
            setting: dict[str, Any] = {"frame": frame, "big": big, "frames": count, "seed": seed}
            run = partial(sweep, loads=loads, bsrs=BSRS, jobs=jobs, **setting)
            some = {label: variant for label, variant in chosen.items() if counts[label] == count}
            rows = sweep_once(run, some, (setting, loads))
            tables.append(rows.assign(grid=grid, big=big[1]))
    table = pd.concat(tables, ignore_index=True)
    return table.assign(packer=pd.Categorical(table["packer"].astype(str), list(chosen)))


@warning_once()
def sweep_awkward(
    packers: Packers, frame: Frame, *, frames: int = 100, seed: int = 1, jobs: int | None = None
) -> pd.DataFrame:
    """Return `sweep`'s table at loads 1 and 2 for each `kind` of sizes that the suite lacks."""
    run = partial(tabulate, packing_measures(packers), COLUMNS, frame)
    tables = [
        run([Awkward(load, kind=kind) for load in LOADS], frames, seed, jobs).assign(kind=kind)
        for kind in AWKWARD_KINDS
    ]
    return pd.concat(tables, ignore_index=True).drop(columns="bsr")


def league(
    table: pd.DataFrame, baseline: str | None = None, measures: str | Sequence[str] = MEASURES
) -> pd.DataFrame:
    """Return each packer's mean over the cells, and its paired gain over `baseline`.

    The baseline is the first packer unless named. A sample is one frame number, averaged over the
    cells, so an interval shows the luck of the draw and not how the cells differ.
    """
    if measures is MEASURES:  # a stored table may lack the last two
        measures = [*MEASURES[:3], *(name for name in MEASURES[3:] if name in table)]
    groups = table.groupby(["packer", "index"], observed=True)
    samples = groups[names(measures)].mean()
    labels = list(samples.index.unique("packer"))
    baseline = labels[0] if baseline is None else baseline
    choose(baseline, "baseline", labels)
    rows = []
    for label in labels:
        own = samples.xs(label)
        gains = (own - samples.xs(baseline)).dropna().add_suffix("_gain")
        row = {"packer": label, "frames": len(own)}
        for name, values in [*own.items(), *gains.items()]:
            row |= zip((f"{name}", f"{name}_low", f"{name}_high"), estimate(values), strict=True)
        rows.append(row)
    return pd.DataFrame(rows)


def compare(
    packers: Packers,
    *,
    grids: str | Iterable[str] = GRIDS,
    frames: int = 300,
    seed: int = 1,
    jobs: int | None = None,
) -> pd.DataFrame:
    """Return the league table of any packers on the suite, with gains over the first."""
    return league(sweep_suite(packers, grids=grids, frames=frames, seed=seed, jobs=jobs))
