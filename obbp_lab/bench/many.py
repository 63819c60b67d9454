"""The speed of `pack_many`: against rectpack, on two threads, and with ten times the frames."""

from collections.abc import Callable
from functools import partial
from statistics import geometric_mean

import pandas as pd

from obbp_core.model.frame import Frame
from obbp_core.packer import pack
from obbp_lab.bench.baseline import rectpack_bssf
from obbp_lab.bench.measuring import peak_bytes, seconds_each
from obbp_lab.experiment.suite import SUITE
from obbp_lab.packers.arrays.many import pack_many

FRAME = Frame(60, 28)
Offers = list[list[int]]
"""The sizes of the bursts, for each of many frames."""


def suite_offers(frames: int, seed: int) -> list[Offers]:
    """Return the offers of each of the suite's 60×28 cells."""
    cells = []
    for cell in SUITE:
        if cell.frame == FRAME:
            cells.append([cell.workload.draw(FRAME, seed, index) for index in range(frames)])
    return cells


def over_rectpack(cells: list[Offers], *ways: Callable[[Offers], object]) -> list[float]:
    """Return the speed of each way of packing, as a multiple of rectpack's speed.

    Each of `ways` packs all the offers of a cell. Its speed is the geometric mean over the cells.
    """
    speeds: list[list[float]] = [[] for _ in ways]
    for offers in cells:
        calls = [partial(way, offers) for way in (_with_rectpack, *ways)]
        baseline, *ours = seconds_each(calls, rounds=3)
        for its_speeds, seconds in zip(speeds, ours, strict=True):
            its_speeds.append(baseline / seconds)
    return [geometric_mean(its_speeds) for its_speeds in speeds]


def _with_rectpack(offers: Offers) -> object:
    return [rectpack_bssf(sizes, FRAME) for sizes in offers]


def many_frames(frames: int, seed: int) -> pd.DataFrame:
    """Return ratios of total times on the suite's 60×28 cells, beside their targets."""
    cells = suite_offers(frames, seed)
    pack([1], FRAME, "strips")  # to load or compile it before anything is timed
    at_effort_1, at_default_effort, one_at_a_time = over_rectpack(
        cells,
        lambda offers: pack_many(offers, FRAME, "strips", effort=1),
        lambda offers: pack_many(offers, FRAME, "strips"),
        lambda offers: [pack(sizes, FRAME, "strips", effort=1) for sizes in offers],
    )

    mixed = []  # the cells' offers are interleaved, so that each thread gets some from every cell
    for index in range(frames):
        mixed += [offers[index] for offers in cells]
    few = partial(pack_many, mixed, FRAME, "strips", effort=1)
    tenfold = partial(pack_many, 10 * mixed, FRAME, "strips", effort=1)
    thorough = partial(pack_many, mixed, FRAME, "strips")
    short, long, long_on_two, slow, slow_on_two = seconds_each(
        [few, tenfold, partial(tenfold, jobs=2), thorough, partial(thorough, jobs=2)]
    )
    rows = [
        ("pack_many, effort 1: speed over rectpack", "≥ 20", at_effort_1),
        ("pack_many, default effort: speed over rectpack", "≥ 6", at_default_effort),
        ("pack, effort 1: speed over rectpack", "≥ 10", one_at_a_time),
        ("Two threads over one, effort 1", "≥ 1.7", long / long_on_two),
        ("Two threads over one, default effort", "≥ 1.7", slow / slow_on_two),
        ("Time for ten times the frames", "≤ 11", long / short),
        ("Peak memory for ten times the frames", "≤ 11", peak_bytes(tenfold) / peak_bytes(few)),
    ]
    return pd.DataFrame(rows, columns=["measure", "target", "ratio"])
