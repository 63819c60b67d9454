"""Time a frame, with every packer taking its turn on it: over the suite, and with cuts."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from obbp_core.model.packing import Packing
from obbp_core.model.rounding import divide_up
from obbp_core.packer import pack
from obbp_lab.bench.baseline import rectpack_bssf
from obbp_lab.bench.many import timed
from obbp_lab.experiment.studies.cuts import usual_settings
from obbp_lab.experiment.suite import Cell, frames_for
from obbp_lab.packers.fragments.cutting import pack_fragments
from obbp_lab.scheduler import FRAME_MS
from obbp_lab.trials import Variant

BASELINE = "rectpack"
CELL = ["grid", "big", "load", "bsr"]
QUALITY = ("share_of_ideal", "served_in_order", "admitted_served", "mean_width")


def _frames_for(label: str, cell: Cell, frames: int) -> int:
    if label == "exact" and cell.grid == "30x12":  # here most of its proofs are quick
        return divide_up(frames, 10)
    return frames_for(label, frames)


def time_suite(
    packers: Mapping[str, Variant], cells: Iterable[Cell], frames: int, seed: int
) -> pd.DataFrame:
    """Return a row for each frame and packer, rectpack included.

    Our packers are timed through `pack`, with its checks. rectpack is timed without them.
    """
    rows = []
    for cell in cells:
        frame = cell.frame
        for index in [frames, *range(frames)]:  # the first is to warm up
            sizes = cell.workload.draw(frame, seed, index)
            seconds, placements = timed(rectpack_bssf, sizes, frame)
            results = {BASELINE: (seconds, Packing(sizes, frame, placements))}
            for label, (algorithm, options) in packers.items():
                if index % frames < _frames_for(label, cell, frames):
                    results[label] = timed(pack, sizes, frame, algorithm, **options)
            rows += [
                {"packer": label, **cell.keys, "index": index, "ms": 1000 * seconds}
                | {measure: getattr(p, measure) for measure in QUALITY}
                for label, (seconds, p) in results.items()
                if index < frames
            ]
    return pd.DataFrame(rows)


def by_cell(timings: pd.DataFrame) -> pd.DataFrame:
    """Return each packer's quality, times and speed as a multiple of rectpack's, cell by cell."""
    baseline = timings.loc[timings["packer"] == BASELINE, [*CELL, "index", "ms"]]
    pairs = timings.merge(baseline, on=[*CELL, "index"], suffixes=("", "_baseline"))
    groups = pairs.groupby([*CELL, "packer"], sort=False, as_index=False)
    cells = groups.agg(
        frames=("ms", "size"),
        **{measure: (measure, "mean") for measure in QUALITY if measure in timings},
        median_ms=("ms", "median"),
        baseline_ms=("ms_baseline", "median"),  # on the same frames, if the packer had fewer
        p99_ms=("ms", lambda ms: ms.quantile(0.99)),
    )
    return cells.assign(speed=cells.pop("baseline_ms") / cells["median_ms"])


def by_packer(timings: pd.DataFrame) -> pd.DataFrame:
    """Return each packer's quality over all cells, and its times over the 60×28 ones."""
    cells = by_cell(timings)
    quality = cells.groupby("packer", sort=False)[["share_of_ideal", "served_in_order"]].mean()
    large = cells[cells["grid"] == "60x28"].groupby("packer")
    ms = timings[timings["grid"] == "60x28"].groupby("packer")["ms"]
    speed = large["speed"].agg(lambda ratios: np.exp(np.log(ratios).mean()))
    summary = (100 * quality).assign(
        frames=large["frames"].min(), speed=speed, median_ms=ms.median(), p99_ms=ms.quantile(0.99)
    )
    return summary.assign(p99_within_5_ms=summary["p99_ms"] <= FRAME_MS).reset_index()


def cutting_speed(frames: int, seed: int) -> pd.DataFrame:
    """Return the times of `strips` with and without cuts, which take turns on each frame."""
    rows = []
    for setting, (frame, workload) in usual_settings().items():
        pack_fragments(workload.draw(frame, seed, frames), frame, "strips")  # to warm up
        seconds = []
        for index in range(frames):
            sizes = workload.draw(frame, seed, index)
            seconds.append([timed(f, sizes, frame, "strips")[0] for f in (pack, pack_fragments)])
        whole, cut = 1000 * np.transpose(seconds)
        p99 = float(np.percentile(cut, 99))
        rows.append(
            {
                "setting": setting,
                "times_as_long": cut.mean() / whole.mean(),
                "median_ms": np.median(cut),
                "p99_ms": p99,
                "p99_within_5_ms": p99 <= FRAME_MS,
            }
        )
    return pd.DataFrame(rows)
