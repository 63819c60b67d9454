"""Packers side by side on the suite's frames."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import pandas as pd

from obbp_core.checks import choose
from obbp_core.model.frame import Frame, MapRoom, with_map_room
from obbp_core.model.traffic import Workload
from obbp_lab._support.arguments import names
from obbp_lab._support.warning import warning_once
from obbp_lab.experiment.intervals import estimate, interval_columns
from obbp_lab.experiment.shared_rows import sweep_once
from obbp_lab.experiment.suite import BIG_SIZES, BSRS, GRIDS, LOADS, frames_for
from obbp_lab.experiment.sweeps import (
    Packers,
    distinct,
    packing_measures,
    tabulate,
    variants,
)
from obbp_lab.trials import COLUMNS, Variant
from obbp_lab.trials.workloads import AWKWARD_KINDS, Awkward

MEASURES = ("share_of_ideal", "served_in_order", "goodput", "admitted_served", "mean_width")
LATER_MEASURES = ("admitted_served", "mean_width")  # an older saved table may lack these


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

    `grids` may also name presets, such as "paper", and `map_room` applies only to those. `loads`
    limits the sweep to the cells at those loads.

    The slow packers `lff` and `exact` get fewer frames under their usual labels: "lff",
    "lff, admit" and "exact". Under any other label they get all, as every other packer does.
    """
    chosen = variants(packers)
    loads = distinct(loads, "loads")
    groups = _by_number_of_frames(chosen, frames)
    tables = []
    for grid in distinct(names(grids), "grids"):
        frame = with_map_room(Frame.parse(grid), map_room)
        for big in BIG_SIZES:
            _, largest = big
            for count, group in groups.items():
                setting: dict[str, Any] = {
                    "frame": frame,
                    "big": big,
                    "frames": count,
                    "seed": seed,
                }
                run = partial(_sweep_cells, loads=loads, jobs=jobs, **setting)
                rows = sweep_once(run, group, (setting, loads))
                tables.append(rows.assign(grid=grid, big=largest))
    table = pd.concat(tables, ignore_index=True)
    return table.assign(packer=pd.Categorical(table["packer"].astype(str), list(chosen)))


def _sweep_cells(
    packers: Packers,
    frame: Frame,
    big: tuple[int, int],
    loads: list[float],
    frames: int,
    seed: int,
    jobs: int | None,
) -> pd.DataFrame:
    """Do as `sweep` does, but with no warning of a short load. Some cells are meant to have one."""
    workloads = [Workload(load, bsr, big=big) for load in loads for bsr in BSRS]
    return tabulate(packing_measures(packers), COLUMNS, frame, workloads, frames, seed, jobs)


def _by_number_of_frames(packers: dict[str, Variant], frames: int) -> dict[int, dict[str, Variant]]:
    """Return the packers in groups, by how many of a cell's frames they get."""
    groups: dict[int, dict[str, Variant]] = defaultdict(dict)
    for label, (algorithm, options) in packers.items():
        count = frames_for(label, frames, algorithm)
        groups[count][label] = (algorithm, options)
    return groups


@warning_once()
def sweep_awkward(
    packers: Packers, frame: Frame, *, frames: int = 100, seed: int = 1, jobs: int | None = None
) -> pd.DataFrame:
    """Return `sweep`'s table at loads 1 and 2 for each `kind` of sizes that the suite lacks."""
    measures = packing_measures(packers)
    tables = []
    for kind in AWKWARD_KINDS:
        workloads = [Awkward(load, kind=kind) for load in LOADS]
        table = tabulate(measures, COLUMNS, frame, workloads, frames, seed, jobs)
        tables.append(table.assign(kind=kind))
    return pd.concat(tables, ignore_index=True).drop(columns="bsr")


def league(
    table: pd.DataFrame, baseline: str | None = None, measures: str | Sequence[str] = MEASURES
) -> pd.DataFrame:
    """Return each packer's mean over the cells, and its paired gain over `baseline`.

    By default the baseline is the first packer. The frames with the same `index` are averaged over
    the cells to give one sample. So an interval shows the effect of chance, and not how much the
    cells differ.
    """
    measures = names(measures)
    if tuple(measures) == MEASURES:
        absent = [name for name in LATER_MEASURES if name not in table]
        measures = [name for name in measures if name not in absent]
    samples = table.groupby(["packer", "index"], observed=True)[measures].mean()
    labels = list(samples.index.unique("packer"))
    if baseline is None:
        baseline = labels[0]
    choose(baseline, "baseline", labels)
    rows = []
    for label in labels:
        own = samples.xs(label)
        gains = (own - samples.xs(baseline)).dropna().add_suffix("_gain")
        row = {"packer": label, "frames": len(own)}
        for name, values in [*own.items(), *gains.items()]:
            row.update(zip(interval_columns(str(name)), estimate(values), strict=True))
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
