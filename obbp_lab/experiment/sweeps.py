"""Pack the same seeded frames with several packers, and keep a row for each frame."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from obbp_core.checks import burst_sizes, whole
from obbp_core.model.frame import Frame
from obbp_core.model.traffic import BsrReading, Workload
from obbp_core.packer import Packer, check_frame, name_of
from obbp_lab._support.files import warn
from obbp_lab.packers import find_packer
from obbp_lab.packers.own import is_import_path
from obbp_lab.trials import COLUMNS, Job, Measure, Trial, Variant, run_in_tasks
from obbp_lab.trials.workloads import Observed, SizeCounts

Packers = str | Packer | Iterable[str | Packer] | Mapping[str, str | Packer | Variant]


def sweep(
    packers: Packers,
    frame: Frame,
    *,
    loads: Iterable[float] = (1.0,),
    bsrs: Iterable[float] = (0.5,),
    small: Sequence[int] = Workload.small,
    big: Sequence[int] = Workload.big,
    bsr_reading: BsrReading = "share",
    frames: int = 1000,
    seed: int = 1,
    jobs: int | None = None,
    sizes: Iterable[int] | None = None,
) -> pd.DataFrame:
    """Return a table with a row for each load, BSR, frame and packer.

    - `packers` is one packer, a list, or a dict from labels to packers or (packer, options) pairs.
    - `frame` is the grid, such as `Frame.preset("paper")` or `Frame(30, 12)`.
    - `loads` are in frames' worth. At 1, the bursts and their overhead just fill the frame.
    - `bsrs` are shares of small bursts, from 0 to 1. With `bsr_reading="ratio"` they are the number
      of small bursts over that of big ones, as in eq. (6).
    - `small` and `big` are the least and the greatest size of each kind, in slots.
    - `sizes` is a sample of your own, in slots, to draw from as it is. It takes the place of `bsrs`
      and `big`, and the column `bsr` then has its own share of small bursts.
    - `frames` is the number for each load and BSR, and `seed` picks them.
    - `jobs` is the number of cores, by default all. It changes no number.

    Rows with the same `load`, `bsr` and `index` are packings of the same bursts.
    Besides those and `packer`, the columns are:

    - the counts `bursts` and `placed`;
    - the slots `offered`, `payload`, `padding`, `overhead`, `reserved` and `free`;
    - the measures `efficiency`, `ideal`, `share_of_ideal`, `goodput`, `served_in_order`,
      `admitted_served` and `mean_width`.
    """
    measures = packing_measures(packers)
    base = Workload(small=small, big=big, bsr_reading=bsr_reading)
    points = product(distinct(loads, "loads"), distinct(bsrs, "bsrs"))
    workloads = [replace(base, load=load, bsr=bsr) for load, bsr in points]
    if sizes is not None:
        if any(replace(each, load=1) != Workload(small=small) for each in workloads):
            raise ValueError("sizes are drawn as they are, so give no bsrs, big or bsr_reading")
        counts = _counted(sizes, frame)
        workloads = [Observed.as_seen(each.load, counts, small) for each in workloads]
    return tabulate(measures, COLUMNS, frame, workloads, frames, seed, jobs)


def _counted(sample: Iterable[int], frame: Frame) -> SizeCounts:
    check_frame(frame)
    if not (sizes := burst_sizes(sample)):
        raise ValueError("sizes must hold at least one burst")
    if large := sum(size > frame.largest_burst for size in sizes):
        warn(f"{large:,} of the sizes are larger than the frame. They must be in slots, not bytes")
    return tuple(sorted(Counter(sizes).items()))


def packing_measures(packers: Packers) -> dict[str, Measure]:
    """Return, for each packer's label, what gives its COLUMNS."""
    return {label: Trial(*variant) for label, variant in variants(packers).items()}


def variants(packers: Packers) -> dict[str, Variant]:
    """Return `packers`, in any of the forms that `sweep` takes, as labelled variants."""
    if not isinstance(packers, Mapping):
        listed = [packers] if isinstance(packers, str) or callable(packers) else list(packers)
        labels = distinct(map(name_of, listed), "packers (a dict gives each a label)")
        packers = dict(zip(labels, listed, strict=True))
    distinct(packers, "packers")
    pairs = {label: p if isinstance(p, tuple) else (p, {}) for label, p in packers.items()}
    found = {label: find_packer(p) for label, (p, _) in pairs.items()}  # fail here, not in a worker
    return {
        label: (found[label] if is_import_path(p) else p, options)
        for label, (p, options) in pairs.items()
    }


def distinct(values: Iterable[Any], name: str) -> list[Any]:
    """Return a list with no value twice. One number stands for a list of it."""
    if isinstance(values, Real):
        return [values]
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a list, not {values!r}")
    listed = list(values)
    if not listed or len(set(listed)) < len(listed):
        raise ValueError(f"{name} must hold at least one value, and none twice: {listed}")
    return listed


def tabulate(
    measures: Mapping[str, Measure],
    columns: Mapping[str, type],
    frame: Frame,
    workloads: Sequence[Workload],
    frames: int,
    seed: int,
    jobs: int | None = None,
) -> pd.DataFrame:
    """Return each measure's `columns` for `frames` frames of each workload."""
    frames, seed = whole(frames, "frames"), whole(seed, "seed", least=0)
    points = [Job(list(measures.values()), frame, seed, w, range(frames)) for w in workloads]
    codes = np.arange(len(measures), dtype=np.int16)
    rows_per_workload = frames * len(measures)
    table: dict[str, Any] = {
        "packer": pd.Categorical.from_codes(
            np.tile(codes, frames * len(workloads)), pd.Index(list(measures))
        ),
        "load": np.repeat([workload.load for workload in workloads], rows_per_workload),
        "bsr": np.repeat([workload.bsr for workload in workloads], rows_per_workload),
        "index": np.tile(np.arange(frames).repeat(len(measures)), len(workloads)),
    }
    table |= {name: np.empty(len(table["index"]), kind) for name, kind in columns.items()}
    filled = 0
    for _, rows in run_in_tasks(points, jobs):
        for name, values in zip(columns, rows.T, strict=True):
            table[name][filled : filled + len(rows)] = values
        filled += len(rows)
    return pd.DataFrame(table, copy=False)
