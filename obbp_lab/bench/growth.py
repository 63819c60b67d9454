"""How a packer's time and memory grow when the same frame is offered ten times the bursts."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import pairwise, product

import numpy as np
import pandas as pd

from obbp_core.model.traffic import Workload
from obbp_core.packer import pack
from obbp_lab.bench.many import FRAME
from obbp_lab.bench.measuring import peak_bytes, seconds_for
from obbp_lab.experiment.suite import BIG_SIZES, BSRS
from obbp_lab.trials import Variant

LOADS = (1, 10, 100)


def growth(packers: Mapping[str, Variant], frames: int, seed: int) -> pd.DataFrame:
    """Return how many times each packer's time and memory grow from one load to the next.

    Each ratio is the worst over the suite's burst sizes and BSRs.
    """
    rows = []
    for label, (algorithm, options) in packers.items():
        pack_one = partial(pack, frame=FRAME, algorithm=algorithm, **options)
        for big, bsr in product(BIG_SIZES, BSRS):
            workloads = {load: Workload(load, bsr, big=big) for load in LOADS}
            rows.append({"packer": label, **_ratios(pack_one, workloads, frames, seed)})
    return pd.DataFrame(rows).groupby("packer", sort=False).max().reset_index()


def _ratios(
    pack_one: Callable[[list[int]], object],
    workloads: Mapping[int, Workload],
    frames: int,
    seed: int,
) -> dict[str, float]:
    """Return the ratios of time and of memory from each load's workload to the next one's."""
    offers = {}
    for load, workload in workloads.items():
        offers[load] = [workload.draw(FRAME, seed, index) for index in range(frames)]

    times: dict[int, list[float]] = {load: [] for load in LOADS}
    for index in range(frames):
        for load in LOADS:  # in turn, so that a slow spell of the machine affects every load
            times[load].append(seconds_for(pack_one, offers[load][index]))
    seconds = {load: float(np.median(times[load])) for load in LOADS}
    # Memory is measured on the first frame only, since measuring is slow and it varies little.
    memory = {load: peak_bytes(partial(pack_one, offers[load][0])) for load in LOADS}

    ratios = {}
    for low, high in pairwise(LOADS):
        ratios[f"time {low}→{high}"] = seconds[high] / seconds[low]
    for low, high in pairwise(LOADS):
        ratios[f"memory {low}→{high}"] = memory[high] / memory[low]
    return ratios
