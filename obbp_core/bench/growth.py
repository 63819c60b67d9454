"""What ten times the bursts cost, on the same frame."""

from collections.abc import Mapping
from itertools import pairwise, product
from statistics import median
from time import perf_counter

import pandas as pd

from obbp_core.bench.many import peak_bytes
from obbp_core.experiment.suite import BIG_SIZES, BSRS
from obbp_core.model.frame import Frame
from obbp_core.model.traffic import Workload
from obbp_core.packers import pack
from obbp_core.trials import Variant

LOADS = (1, 10, 100)
FRAME = Frame(60, 28)


def growth(packers: Mapping[str, Variant], frames: int, seed: int) -> pd.DataFrame:
    """Return the ratios of cost from each load to the next, at their worst over the suite."""
    rows = []
    for label, variant in packers.items():
        for big, bsr in product(BIG_SIZES, BSRS):
            workloads = [Workload(load, bsr, big=big) for load in LOADS]
            offers = [[w.draw(FRAME, seed, index) for w in workloads] for index in range(frames)]
            row: dict[str, object] = {"packer": label}
            # Tracing is slow, and memory varies little from frame to frame.
            for name, cost, some in (("time", _seconds, offers), ("memory", _bytes, offers[:1])):
                costs = [[cost(sizes, variant) for sizes in offer] for offer in some]
                medians = list(map(median, zip(*costs, strict=True)))
                for load, (low, high) in zip(LOADS, pairwise(medians), strict=False):
                    row[f"{name} {load}→{10 * load}"] = high / low
            rows.append(row)
    return pd.DataFrame(rows).groupby("packer", sort=False).max().reset_index()


def _seconds(sizes: list[int], variant: Variant) -> float:
    start = perf_counter()
    pack(sizes, FRAME, variant[0], **variant[1])
    return perf_counter() - start


def _bytes(sizes: list[int], variant: Variant) -> float:
    return peak_bytes(lambda: pack(sizes, FRAME, variant[0], **variant[1]))
