"""Time and quality over the suite, with every packer taking its turn on each frame."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from obbp_core.model.packing import Packing
from obbp_core.model.rounding import divide_up
from obbp_core.packer import pack
from obbp_lab.bench.baseline import rectpack_bssf
from obbp_lab.bench.measuring import timed
from obbp_lab.experiment.suite import Cell, frames_for
from obbp_lab.scheduler import FRAME_MS
from obbp_lab.trials import Variant

BASELINE = "rectpack"
CELL = ["grid", "big", "load", "bsr"]
QUALITY = ("share_of_ideal", "served_in_order", "admitted_served", "mean_width")


def _frames_to_time(label: str, variant: Variant, cell: Cell, frames: int) -> int:
    """Return on how many of a cell's frames a packer is timed. A slow packer gets fewer."""
    algorithm, _ = variant
    if algorithm == "exact" and cell.grid == "30x12":  # it is mostly quick on this small grid
        return divide_up(frames, 10)
    return frames_for(label, frames, algorithm)


def time_suite(
    packers: Mapping[str, Variant], cells: Iterable[Cell], frames: int, seed: int
) -> pd.DataFrame:
    """Return a row for each frame and packer, rectpack included.

    Our packers are timed through `pack`, with its checks. rectpack is timed without them.
    """
    rows = []
    for cell in cells:
        _time_frame(packers, cell, seed, index=frames)  # to warm up, on a frame that is not counted
        for index in range(frames):
            due = {
                label: variant
                for label, variant in packers.items()
                if index < _frames_to_time(label, variant, cell, frames)
            }
            rows += _time_frame(due, cell, seed, index)
    return pd.DataFrame(rows)


def _time_frame(
    packers: Mapping[str, Variant], cell: Cell, seed: int, index: int
) -> list[dict[str, object]]:
    """Return a row for rectpack and for each packer, on one frame of a cell."""
    frame = cell.frame
    sizes = cell.workload.draw(frame, seed, index)
    seconds, placements = timed(rectpack_bssf, sizes, frame)
    results = {BASELINE: (seconds, Packing(sizes, frame, placements))}
    for label, (algorithm, options) in packers.items():
        results[label] = timed(pack, sizes, frame, algorithm, **options)
    rows = []
    for label, (seconds, packing) in results.items():
        quality = {measure: getattr(packing, measure) for measure in QUALITY}
        rows.append({"packer": label, **cell.keys, "index": index, "ms": 1000 * seconds, **quality})
    return rows


def by_cell(timings: pd.DataFrame) -> pd.DataFrame:
    """Return each packer's quality, times and speed as a multiple of rectpack's, cell by cell."""
    baseline = timings.loc[timings["packer"] == BASELINE, [*CELL, "index", "ms"]]
    pairs = timings.merge(baseline, on=[*CELL, "index"], suffixes=("", "_baseline"))
    groups = pairs.groupby([*CELL, "packer"], sort=False, as_index=False)
    cells = groups.agg(
        frames=("ms", "size"),
        **{measure: (measure, "mean") for measure in QUALITY if measure in timings},
        median_ms=("ms", "median"),
        baseline_ms=("ms_baseline", "median"),  # over only the frames that this packer was given
        p99_ms=("ms", lambda ms: ms.quantile(0.99)),
    )
    cells["speed"] = cells["baseline_ms"] / cells["median_ms"]
    return cells.drop(columns="baseline_ms")


def by_packer(timings: pd.DataFrame) -> pd.DataFrame:
    """Return each packer's quality over all cells, and its times over the 60×28 ones."""
    cells = by_cell(timings)
    quality = cells.groupby("packer", sort=False)[["share_of_ideal", "served_in_order"]].mean()
    large = cells[cells["grid"] == "60x28"].groupby("packer")
    ms = timings[timings["grid"] == "60x28"].groupby("packer")["ms"]
    speed = large["speed"].agg(_geometric_mean)
    summary = (100 * quality).assign(
        frames=large["frames"].min(), speed=speed, median_ms=ms.median(), p99_ms=ms.quantile(0.99)
    )
    return summary.assign(p99_within_5_ms=summary["p99_ms"] <= FRAME_MS).reset_index()


def _geometric_mean(ratios: pd.Series) -> float:
    return float(np.exp(np.log(ratios).mean()))
