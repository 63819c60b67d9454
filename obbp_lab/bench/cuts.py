"""How much longer a packer takes when it may cut bursts."""

import numpy as np
import pandas as pd

from obbp_core.packer import pack
from obbp_lab.bench.measuring import seconds_for
from obbp_lab.experiment.studies.cuts import usual_settings
from obbp_lab.packers.fragments.cutting import pack_fragments
from obbp_lab.scheduler import FRAME_MS


def cutting_speed(frames: int, seed: int) -> pd.DataFrame:
    """Return the times of `strips` with and without cuts. Each frame is packed both ways."""
    rows = []
    for setting, (frame, workload) in usual_settings().items():
        # Warm up on a frame that is not among those timed.
        pack_fragments(workload.draw(frame, seed, index=frames), frame, "strips")
        whole_ms, cut_ms = [], []
        for index in range(frames):
            sizes = workload.draw(frame, seed, index)
            whole_ms.append(1000 * seconds_for(pack, sizes, frame, "strips"))
            cut_ms.append(1000 * seconds_for(pack_fragments, sizes, frame, "strips"))
        p99 = float(np.percentile(cut_ms, 99))
        rows.append(
            {
                "setting": setting,
                "times_as_long": np.mean(cut_ms) / np.mean(whole_ms),
                "median_ms": np.median(cut_ms),
                "p99_ms": p99,
                "p99_within_5_ms": p99 <= FRAME_MS,
            }
        )
    return pd.DataFrame(rows)
