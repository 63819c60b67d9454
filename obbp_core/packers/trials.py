"""The part of a sweep that runs in a worker. It loads no pandas, so a worker starts quickly."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import repeat
from typing import Any, NamedTuple

from obbp_core.model.area import ideal_efficiency
from obbp_core.model.frame import Frame
from obbp_core.model.packing import InvalidPackingError, Packing
from obbp_core.model.space import free_rectangles, regularity
from obbp_core.model.traffic import Workload
from obbp_core.obbp import trace
from obbp_core.packers import COMPILED, DEMANDS, Packer, pack
from obbp_core.packers.own import use_import_path as use_import_path  # released under this path

Variant = tuple[str | Packer, Mapping[str, Any]]
"""A packer and its options."""


class InBulk(NamedTuple):
    """A compiled packer and its options, whose COLUMNS come sooner for many frames at once."""

    algorithm: str
    options: Mapping[str, Any]


Measure = Callable[[list[int], Frame], Sequence[float]] | InBulk

COLUMNS: dict[str, type] = {
    **dict.fromkeys(["bursts", "offered", "placed", "payload", "padding", "overhead", "free"], int),
    **dict.fromkeys(["efficiency", "ideal", "share_of_ideal", "goodput", "served_in_order"], float),
    "reserved": int,
    **dict.fromkeys(["admitted_served", "mean_width"], float),
}
SPACE_COLUMNS: dict[str, type] = {"regularity": float, "rectangles": int}


class Job(NamedTuple):
    """One measure, on some frames of one workload."""

    measure: Measure
    frame: Frame
    seed: int
    workload: Workload
    indices: range


def run_trials(
    measures: list[Measure], frame: Frame, seed: int, task: tuple[Workload, range]
) -> list[Sequence[float]]:
    """Return a row for each of the task's frames and each measure."""
    workload, indices = task
    offers = [workload.draw(frame, seed, index) for index in indices]
    columns = [
        measure_many(m, offers, frame) if isinstance(m, InBulk) else map(m, offers, repeat(frame))
        for m in measures
    ]
    rows: list[Sequence[float]] = []
    for index in indices:
        try:
            rows += [next(column) for column in columns]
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


def packing_measure(variant: Variant) -> Measure:
    """Return what gives a packer's COLUMNS."""
    algorithm, options = variant
    if isinstance(algorithm, str) and algorithm in COMPILED and options.keys().isdisjoint(DEMANDS):
        return InBulk(algorithm, options)
    return partial(measure_packing, variant)


def measure_many(
    packer: InBulk, offers: list[list[int]], frame: Frame
) -> Iterator[Sequence[float]]:
    """Return the COLUMNS of many packings."""
    from obbp_core.packers.many import pack_many  # which loads numpy

    many = pack_many(offers, frame, packer.algorithm, **packer.options)
    columns: dict[str, Iterable[float]] = {
        "bursts": map(len, offers),
        "offered": map(sum, offers),
        "placed": many.placed_bursts.tolist(),
        "ideal": map(ideal_efficiency, offers, repeat(frame)),
    }
    for name, kind in COLUMNS.items():
        if name not in columns:
            columns[name] = getattr(many, f"{name}_slots" if kind is int else name).tolist()
    return zip(*(columns[name] for name in COLUMNS), strict=True)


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
        packing.admitted_served,
        packing.mean_width,
    )
