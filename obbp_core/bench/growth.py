"""What ten times the bursts cost, on the same frame."""

from collections.abc import Mapping
from functools import partial
from itertools import pairwise, product

import numpy as np
import pandas as pd

from obbp_core.bench.many import FRAME, peak_bytes, timed
from obbp_core.experiment.suite import BIG_SIZES, BSRS
from obbp_core.model.traffic import Workload
from obbp_core.packers import pack
from obbp_core.trials import Variant

LOADS = (1, 10, 100)


def growth(packers: Mapping[str, Variant], frames: int, seed: int) -> pd.DataFrame:
    """Return the ratios of cost from each load to the next, at their worst over the suite."""
    rows = []
    for label, (algorithm, options) in packers.items():
        pack_one = partial(pack, frame=FRAME, algorithm=algorithm, **options)
        for big, bsr in product(BIG_SIZES, BSRS):
            workloads = [Workload(load, bsr, big=big) for load in LOADS]
            offers = [[w.draw(FRAME, seed, index) for w in workloads] for index in range(frames)]
            seconds = [[timed(pack_one, sizes)[0] for sizes in offer] for offer in offers]
            # Tracing is slow, and memory varies little from frame to frame.
            memory = [peak_bytes(partial(pack_one, sizes)) for sizes in offers[0]]
            row: dict[str, object] = {"packer": label}
            for name, costs in (("time", np.median(seconds, axis=0)), ("memory", memory)):
                for load, (low, high) in zip(LOADS, pairwise(costs), strict=False):
                    row[f"{name} {load}→{10 * load}"] = high / low
            rows.append(row)
    return pd.DataFrame(rows).groupby("packer", sort=False).max().reset_index()
