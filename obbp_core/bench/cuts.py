"""What cutting costs in time, beside the same packer without it."""

import numpy as np
import pandas as pd

from obbp_core.bench.many import timed
from obbp_core.experiment.studies.cuts import usual_settings
from obbp_core.packers import pack
from obbp_core.packers.fragments.cutting import pack_fragments
from obbp_core.scheduler import FRAME_MS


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
