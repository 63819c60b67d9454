"""Pack the same seeded frames with several packers, and keep a row for each frame."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, product
from numbers import Real
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from obbp_core.checks import burst_sizes, whole
from obbp_core.model.frame import Frame
from obbp_core.model.traffic import BsrReading, Workload
from obbp_core.packer import Packer, check_frame, name_of
from obbp_lab._support.arguments import switch
from obbp_lab._support.warning import warn
from obbp_lab._support.words import listed
from obbp_lab.packers import find_packer
from obbp_lab.packers.own import is_import_path
from obbp_lab.trials import COLUMNS, Job, Measure, Trial, Variant, run_in_tasks
from obbp_lab.trials.workloads import Observed, SizeCounts

Packers = str | Packer | Iterable[str | Packer] | Mapping[str, str | Packer | Variant]
Value = TypeVar("Value")

# A load is well short if it is below this share of the one asked for, and by this much of a frame.
WELL_SHORT = 0.8
LEAST_SHORTFALL = 0.1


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
    keep_sizes: bool = False,
) -> pd.DataFrame:
    """Return a table with a row for each load, BSR, frame and packer.

    - `packers` is one packer, a list, or a dict from labels to packers or (packer, options) pairs.
    - `frame` is the grid, such as `Frame.preset("paper")` or `Frame(30, 12)`.
    - `loads` are in frames' worth. At 1, the bursts and their overhead just fill the frame.
    - `bsrs` are shares of small bursts, from 0 to 1. With `bsr_reading="ratio"` they are the number
      of small bursts over that of big ones, as in eq. (6).
    - `small` and `big` are the least and the greatest size of each kind, in slots.
    - `sizes` is a sample of your own burst sizes, in slots, to draw from. It takes the place of
      `bsrs` and `big`, and the column `bsr` then holds the sample's share of small bursts.
    - `frames` is the number for each load and BSR, and `seed` picks them.
    - `jobs` is the number of cores, and -1 is all. By default our packers use all, and yours one.
    - `keep_sizes` adds a column `sizes`, so that `pack(row.sizes, frame, packer)` gives that row.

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
        defaults = Workload(small=small)
        # Only the load and `small` may differ from their defaults.
        if any(replace(each, load=defaults.load) != defaults for each in workloads):
            raise ValueError("sizes are drawn as they are, so give no bsrs, big or bsr_reading")
        counts = _counted(sizes, frame)
        workloads = [Observed.as_seen(each.load, counts, small) for each in workloads]
    keep_sizes = switch(keep_sizes, "keep_sizes")
    table = tabulate(measures, COLUMNS, frame, workloads, frames, seed, jobs)
    warn_of_short_loads(table, frame)
    if keep_sizes:
        indices = range(whole(frames, "frames"))
        offers = [tuple(each.draw(frame, seed, index)) for each in workloads for index in indices]
        table["sizes"] = [offer for offer in offers for _packer in measures]
    return table


def _counted(sample: Iterable[int], frame: Frame) -> SizeCounts:
    """Return each size in the sample that the frame can hold, with how often it occurs."""
    check_frame(frame)
    sizes = burst_sizes(sample)
    if not sizes:
        raise ValueError("sizes must hold at least one burst")
    counts = tuple(sorted(Counter(sizes).items()))
    fitting = without_the_too_large(counts, frame)
    if large := sum(size > frame.largest_burst for size in sizes):
        warn(
            f"{large:,} of the sizes are larger than the frame, and are never drawn. Sizes must be "
            "in slots, not bytes"
        )
    return fitting


def without_the_too_large(counts: SizeCounts, frame: Frame) -> SizeCounts:
    """Return the sizes that the frame can hold. A larger one would end a frame's draw too soon."""
    fitting = tuple((size, count) for size, count in counts if size <= frame.largest_burst)
    if not fitting:
        raise ValueError(
            f"every size is larger than the frame, which holds a burst of {frame.largest_burst:,} "
            "slots at most. Sizes must be in slots, not bytes"
        )
    return fitting


def warn_of_short_loads(table: pd.DataFrame, frame: Frame) -> None:
    """Say where a sweep's frames were offered much less than their load.

    A frame's draw ends before the burst that would pass the load, so large bursts leave it short.
    """
    short = []
    for _, rows in table.groupby(["load", "bsr"], sort=False):
        load, bsr = rows["load"].iloc[0], rows["bsr"].iloc[0]
        in_a_full_frame = round(rows["bursts"].mean() / max(load, 1))
        capacity = frame.capacity(min(in_a_full_frame, frame.max_bursts))
        offered = rows["offered"].mean() / capacity
        if offered < WELL_SHORT * load and load - offered > LEAST_SHORTFALL:
            short.append(f"{offered:.2f} for {load:g} at BSR {bsr:.0%}")
    if short:
        warn(
            f"the load offered is well short of the load asked for: {listed(short)}. The bursts "
            "are large for this frame, and a draw ends before the one that would pass the load"
        )


def packing_measures(packers: Packers) -> dict[str, Measure]:
    """Return a trial for each packer, by its label."""
    return {
        label: Trial(algorithm, options)
        for label, (algorithm, options) in variants(packers).items()
    }


def variants(packers: Packers) -> dict[str, Variant]:
    """Return `packers`, in any of the forms that `sweep` takes, as labelled variants."""
    if not isinstance(packers, Mapping):
        packers = _labelled_by_name(packers)
    distinct(packers, "packers")
    chosen = {}
    for label, entry in packers.items():
        algorithm, options = entry if isinstance(entry, tuple) else (entry, {})
        chosen[label] = (checked_packer(algorithm), options)
    return chosen


def checked_packer(algorithm: str | Packer) -> str | Packer:
    """Return the function that an import path names, or any other packer as it was given.

    An unknown name fails here, and not later in a worker.
    """
    function = find_packer(algorithm)
    return function if is_import_path(algorithm) else algorithm


def _labelled_by_name(packers: str | Packer | Iterable[str | Packer]) -> dict[str, str | Packer]:
    given = [packers] if isinstance(packers, str) or callable(packers) else list(packers)
    labels = [name_of(packer) for packer in given]
    distinct(labels, "packers (a dict gives each a label)")
    return dict(zip(labels, given, strict=True))


def distinct(values: Iterable[Any], name: str) -> list[Any]:
    """Return the values, or a single number, as a list. Refuse an empty list or a repeat."""
    if isinstance(values, Real):
        return [values]
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a list, not {values!r}")
    given = list(values)
    if not given or len(set(given)) < len(given):
        raise ValueError(f"{name} must hold at least one value, and none twice: {given}")
    return given


def without_repeats(values: Iterable[Value]) -> list[Value]:
    """Return each value once, in the order in which they first come."""
    return list(dict.fromkeys(values))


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
    frames = whole(frames, "frames")
    seed = whole(seed, "seed", least=0)
    table = _key_columns(list(measures), workloads, frames)
    length = len(table["index"])
    for name, kind in columns.items():
        table[name] = np.empty(length, kind)

    points = [
        Job(list(measures.values()), frame, seed, workload, range(frames)) for workload in workloads
    ]
    filled = 0
    for _, rows in run_in_tasks(points, jobs):
        for name, values in zip(columns, rows.T, strict=True):
            table[name][filled : filled + len(rows)] = values
        filled += len(rows)
    return pd.DataFrame(table, copy=False)


def _key_columns(labels: list[str], workloads: Sequence[Workload], frames: int) -> dict[str, Any]:
    """Return the columns that name the rows, which go by workload, then frame, then packer."""
    rows_per_workload = frames * len(labels)
    packer_codes = np.tile(np.arange(len(labels), dtype=np.int16), frames * len(workloads))
    indices_of_a_workload = np.arange(frames).repeat(len(labels))
    return {
        "packer": pd.Categorical.from_codes(packer_codes, pd.Index(labels)),
        "load": np.repeat([workload.load for workload in workloads], rows_per_workload),
        "bsr": np.repeat([workload.bsr for workload in workloads], rows_per_workload),
        "index": np.tile(indices_of_a_workload, len(workloads)),
    }


def table_of(results: Iterable[list[dict[str, Any]]]) -> pd.DataFrame:
    """Return one table of the rows that each task gave."""
    return pd.DataFrame(list(chain.from_iterable(results)))
