"""The part of a sweep that runs in a worker. It loads no pandas, so a worker starts quickly."""

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from obbp_core.area import ideal_efficiency
from obbp_core.frame import Frame
from obbp_core.obbp import trace
from obbp_core.packers import Packer, pack
from obbp_core.packing import InvalidPackingError, Packing
from obbp_core.space import free_rectangles, regularity
from obbp_core.traffic import Workload

Variant = tuple[str | Packer, Mapping[str, Any]]
"""A packer and its options."""
Measure = Callable[[list[int], Frame], Sequence[float]]

COLUMNS: dict[str, type] = {
    **dict.fromkeys(["bursts", "offered", "placed", "payload", "padding", "overhead", "free"], int),
    **dict.fromkeys(["efficiency", "ideal", "share_of_ideal", "goodput", "served_in_order"], float),
    "reserved": int,
}
SPACE_COLUMNS: dict[str, type] = {"regularity": float, "rectangles": int}


class Job(NamedTuple):
    """One measure, on some frames of one workload."""

    measure: Measure
    frame: Frame
    seed: int
    workload: Workload
    indices: range


def use_import_path(folders: Sequence[str]) -> None:
    """Let a worker import what its parent can, such as a user's own packer."""
    sys.path[:] = folders


def run_trials(
    measures: list[Measure], frame: Frame, seed: int, task: tuple[Workload, range]
) -> list[Sequence[float]]:
    """Return a row for each of the task's frames and each measure."""
    workload, indices = task
    rows = []
    for index in indices:
        sizes = workload.draw(frame, seed, index)
        try:
            rows += [measure(sizes, frame) for measure in measures]
        except InvalidPackingError as error:
            where = f"They are the bursts of {workload!r}.draw(frame, {seed=}, {index=})"
            raise InvalidPackingError(f"{error}\n{where}", error.bursts) from None
    return rows


def run_jobs(jobs: Sequence[Job]) -> list[list[Sequence[float]]]:
    """Return each job's rows."""
    return [run_trials([j.measure], j.frame, j.seed, (j.workload, j.indices)) for j in jobs]


def measure_free_space(
    options: Mapping[str, Any], method: str, sizes: list[int], frame: Frame
) -> tuple[float, int]:
    """Return the SPACE_COLUMNS that Stage II's bursts leave, as "stairs" or "one by one"."""
    placements = trace(sizes, frame, **options).stairs.placements
    packing = Packing(sizes, frame, placements)
    if method == "one by one":
        same = [sizes[burst] for burst in sorted(p.burst for p in placements)]
        packing = pack(same, packing.frame, "best-fit", factors=options.get("factors", "listing"))
    return regularity(packing), len(free_rectangles(packing))


def measure_packing(variant: Variant, sizes: list[int], frame: Frame) -> tuple[float, ...]:
    """Return the COLUMNS of one packing."""
    algorithm, options = variant
    packing = pack(sizes, frame, algorithm, **options)
    return (
        len(sizes),
        sum(sizes),
        len(packing.placements),
        packing.payload_slots,
        packing.padding_slots,
        packing.overhead_slots,
        packing.free_slots,
        packing.efficiency,
        ideal_efficiency(sizes, frame),
        packing.share_of_ideal,
        packing.goodput,
        packing.served_in_order,
        packing.reserved_slots,
    )
