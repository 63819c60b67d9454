"""Why vertical and horizontal sets pack differently."""

from collections.abc import Iterable
from functools import partial

import pandas as pd

from obbp_core.model.frame import Frame
from obbp_core.model.space import free_rectangles
from obbp_core.obbp import trace
from obbp_core.obbp.options import READINGS
from obbp_lab._support.warning import warning_once
from obbp_lab.experiment.intervals import paired, summarise
from obbp_lab.experiment.study import Study
from obbp_lab.experiment.sweeps import tabulate

STAGE_COLUMNS: dict[str, type] = {
    "sets": float,
    "slots_left_for_stage_III": float,
    "largest_free_rectangle": float,
    "slots_left_out": float,
}


def stage_by_stage(study: Study, bsr: float) -> pd.DataFrame:
    """Return, for each direction at load 1, what Stage II hands on and what is lost in the end."""
    measures = {
        direction: partial(_stages, study.but(direction=direction))
        for direction in READINGS["direction"]
    }
    workloads = [study.workload(load=1.0, bsr=bsr)]
    table = tabulate(measures, STAGE_COLUMNS, study.frame, workloads, study.frames, study.seed)
    means = summarise(table, list(STAGE_COLUMNS), by=["packer"])
    return means.rename(columns={"packer": "direction"})


def _stages(study: Study, sizes: list[int], frame: Frame) -> tuple[int, int, int, int]:
    """Return one frame's STAGE_COLUMNS."""
    run = trace(sizes, frame, **study.options)
    after_stage_two = run.packing(moves=0)
    offered = sum(sizes)
    left_for_stage_three = offered - after_stage_two.payload_slots
    largest = max((rectangle.slots for rectangle in free_rectangles(after_stage_two)), default=0)
    left_out = offered - run.packing().payload_slots
    return len(run.stairs.steps), left_for_stage_three, largest, left_out


# This function is kept for a released version of notebook 13, which calls it.
@warning_once()
def gain_by_grid(study: Study, grids: Iterable[Frame], bsr: float) -> pd.DataFrame:
    """Return what horizontal sets gain over vertical ones at load 1, on each grid."""
    tables = []
    for grid in grids:
        table = study.but(frame=grid).sweep(loads=[1.0], bsrs=[bsr], vary="direction")
        gain = paired(table, "obbp, vertical")
        tables.append(gain.assign(grid=f"{grid.rows}×{grid.columns}"))
    return pd.concat(tables)[["grid", "gain", "gain_low", "gain_high"]]
