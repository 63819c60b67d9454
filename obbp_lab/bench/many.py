"""What `pack_many` gains: over rectpack, from a second thread, and as the frames grow."""

import tracemalloc
from collections.abc import Callable, Sequence
from functools import partial
from statistics import geometric_mean, median
from time import perf_counter
from typing import Any

import pandas as pd

from obbp_core.model.frame import Frame
from obbp_core.packer import pack
from obbp_lab.bench.baseline import rectpack_bssf
from obbp_lab.experiment.suite import SUITE
from obbp_lab.packers.arrays.many import pack_many

ROUNDS = 5
FRAME = Frame(60, 28)
Call = Callable[[], object]
Offers = list[list[int]]


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    """Return the seconds that a call takes, and its result."""
    start = perf_counter()
    result = function(*arguments, **options)
    return perf_counter() - start, result


def seconds_each(calls: Sequence[Call], rounds: int = ROUNDS) -> list[float]:
    """Return each call's median time, over rounds in which they take turns."""
    times = [[timed(call)[0] for call in calls] for _ in range(rounds)]
    return list(map(median, zip(*times, strict=True)))


def peak_bytes(call: Call) -> int:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def suite_offers(frames: int, seed: int) -> list[Offers]:
    """Return the offers of each of the suite's 60×28 cells."""
    workloads = [cell.workload for cell in SUITE if cell.frame == FRAME]
    return [[workload.draw(FRAME, seed, n) for n in range(frames)] for workload in workloads]


def over_rectpack(cells: list[Offers], *ways: Callable[[Offers], object]) -> list[float]:
    """Return each way's speed as a multiple of rectpack's: the geometric mean over the cells."""
    ways = (lambda offers: [rectpack_bssf(sizes, FRAME) for sizes in offers], *ways)
    times = [seconds_each([partial(way, offers) for way in ways], rounds=3) for offers in cells]
    baseline, *ours = map(geometric_mean, zip(*times, strict=True))
    return [baseline / seconds for seconds in ours]


def many_frames(frames: int, seed: int) -> pd.DataFrame:
    """Return ratios of total times on the suite's 60×28 cells, beside their targets."""
    cells = suite_offers(frames, seed)
    pack([1], FRAME, "strips")
    hasty, default, single = over_rectpack(
        cells,
        lambda offers: pack_many(offers, FRAME, "strips", effort=1),
        lambda offers: pack_many(offers, FRAME, "strips"),
        lambda offers: [pack(sizes, FRAME, "strips", effort=1) for sizes in offers],
    )

    mixed = [sizes for one_of_each in zip(*cells, strict=True) for sizes in one_of_each]
    few, tenfold = (partial(pack_many, n * mixed, FRAME, "strips", effort=1) for n in (1, 10))
    thorough = partial(pack_many, mixed, FRAME, "strips")
    short, long, long_on_two, slow, slow_on_two = seconds_each(
        [few, tenfold, partial(tenfold, jobs=2), thorough, partial(thorough, jobs=2)]
    )
    rows = [
        ("pack_many, effort 1: speed over rectpack", "≥ 20", hasty),
        ("pack_many, default effort: speed over rectpack", "≥ 6", default),
        ("pack, effort 1: speed over rectpack", "≥ 10", single),
        ("Two threads over one, effort 1", "≥ 1.7", long / long_on_two),
        ("Two threads over one, default effort", "≥ 1.7", slow / slow_on_two),
        ("Time for ten times the frames", "≤ 11", long / short),
        ("Peak memory for ten times the frames", "≤ 11", peak_bytes(tenfold) / peak_bytes(few)),
    ]
    return pd.DataFrame(rows, columns=["measure", "target", "ratio"])
