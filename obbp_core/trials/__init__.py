"""Run a sweep: cut its frames into tasks, and measure each.

Workers load this file, so it loads no pandas.
"""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from functools import cache, partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from obbp_core.model.frame import Frame
from obbp_core.model.packing import InvalidPackingError
from obbp_core.model.traffic import Workload
from obbp_core.packers import Packer, is_ours, options_of
from obbp_core.packers.arrays.dispatch import Blaming, pack_offers
from obbp_core.packers.arrays.offers import Array, Frames, Offers
from obbp_core.packers.arrays.packings import Packings
from obbp_core.packers.arrays.space_left import space_left
from obbp_core.packers.arrays.traffic import draw_offers, expected_bursts
from obbp_core.packers.twin import choice
from obbp_core.parallel import run_tasks

FRAMES_PER_TASK = 100
TWIN_BURSTS_PER_TASK = 100_000
FEW_FOR_THE_TWIN = 2_000_000  # bursts, which it packs in about the time that workers take to start

Variant = tuple[str | Packer, Mapping[str, Any]]
"""A packer and its options."""

COLUMNS: dict[str, type] = {
    **dict.fromkeys(["bursts", "offered", "placed", "payload", "padding", "overhead", "free"], int),
    **dict.fromkeys(["efficiency", "ideal", "share_of_ideal", "goodput", "served_in_order"], float),
    "reserved": int,
    **dict.fromkeys(["admitted_served", "mean_width"], float),
}
SPACE_COLUMNS: dict[str, type] = {"regularity": float, "rectangles": int}


class Trial(NamedTuple):
    """A packer and its options, to be measured by COLUMNS."""

    algorithm: str | Packer
    options: Mapping[str, Any]
    method: str = ""
    """With a method of `space_left`, measure OBBP's Stage II by SPACE_COLUMNS instead."""


Measure = Trial | Callable[[list[int], Frame], Sequence[float]]
"""A trial, or a function that gives a row for one frame."""


class Job(NamedTuple):
    """Some measures, each on the same frames of one workload."""

    measures: Sequence[Measure]
    frame: Frame
    seed: int
    workload: Workload
    indices: range


class _Piece(NamedTuple):
    owner: int
    indices: range
    share_of_a_task: float


def run_in_tasks(sweep: Sequence[Job], jobs: int | None = None) -> Iterator[tuple[int, Array]]:
    """Yield each job's number and its rows, in order. A long job comes in several pieces."""
    bursts = [len(job.indices) * _bursts_a_frame(job) * _with_a_twin(job) for job in sweep]
    twin = any(bursts) and choice.pays(sum(bursts))
    quick = [twin and _with_a_twin(job) == len(job.measures) for job in sweep]
    pieces = [piece for n, job in enumerate(sweep) for piece in _pieces(n, job, quick[n])]
    brief = all(quick) and sum(bursts) < FEW_FOR_THE_TWIN
    # The measures may hold the user's code, so they travel with the work and not in the tasks.
    work = choice.decided(twin, partial(run_pieces, sweep))
    results = run_tasks(work, list(_tasks(pieces)), jobs, brief=brief)
    return zip((piece.owner for piece in pieces), chain.from_iterable(results), strict=True)


def _bursts_a_frame(job: Job) -> float:
    return expected_bursts(job.workload, job.frame) + 1


def _with_a_twin(job: Job) -> int:
    """Return how many of the job's measures the twin can take."""
    trials = [measure for measure in job.measures if isinstance(measure, Trial)]
    return sum(choice.takes(job.frame, trial.algorithm, trial.options) for trial in trials)


def _pieces(owner: int, job: Job, quick: bool) -> Iterator[_Piece]:
    step = FRAMES_PER_TASK
    if quick:
        step = max(step, int(TWIN_BURSTS_PER_TASK / _bursts_a_frame(job)))
    for start in range(0, len(job.indices), step):
        indices = job.indices[start : start + step]
        yield _Piece(owner, indices, len(indices) / step)


def _tasks(pieces: Iterable[_Piece]) -> Iterator[list[tuple[int, range]]]:
    """Gather small pieces, so that a worker is not sent a few frames at a time."""
    task: list[tuple[int, range]] = []
    fullness = 0.0
    for piece in pieces:
        if task and fullness + piece.share_of_a_task > 1:
            yield task
            task, fullness = [], 0.0
        task.append((piece.owner, piece.indices))
        fullness += piece.share_of_a_task
    if task:
        yield task


def run_pieces(jobs: Sequence[Job], pieces: Sequence[tuple[int, range]]) -> list[Array]:
    """Return the rows of each piece: a job's number, and some of its frames."""
    chosen = [(jobs[number], indices) for number, indices in pieces]
    return [run_trials(j.measures, j.frame, j.seed, (j.workload, some)) for j, some in chosen]


def run_trials(
    measures: Sequence[Measure], frame: Frame, seed: int, task: tuple[Workload, range]
) -> Array:
    """Return a row for each of the task's frames and each measure."""
    workload, indices = task
    offers = draw_offers(workload, frame, seed, indices)
    blaming = partial(_blaming, workload, seed, indices)
    rows = np.stack(list(_measure(measures, offers, frame, blaming)), axis=1)
    return rows.reshape(-1, rows.shape[-1])


def measure_packing(variant: Variant, sizes: list[int], frame: Frame) -> tuple[float, ...]:
    """Return the COLUMNS of one packing."""
    (rows,) = _measure([Trial(*variant)], Offers.of([sizes]), frame, lambda _: nullcontext())
    (row,) = rows.tolist()
    return tuple(kind(number) for kind, number in zip(COLUMNS.values(), row, strict=True))


@contextmanager
def _blaming(workload: Workload, seed: int, indices: range, number: int) -> Iterator[None]:
    try:
        yield
    except InvalidPackingError as error:
        where = f"They are the bursts of {workload!r}.draw(frame, {seed=}, index={indices[number]})"
        raise InvalidPackingError(f"{error}\n{where}", error.bursts) from None


def _measure(
    measures: Sequence[Measure], offers: Offers, frame: Frame, blaming: Blaming
) -> Iterator[Array]:
    """Yield each measure's rows, one for each offer."""
    frames, many = offers.set_columns_aside(frame), None
    common = {
        "bursts": offers.bursts,
        "offered": offers.sums(offers.sizes),
        "ideal": offers.ideal_efficiency(frame),
    }
    known: dict[str, Array] = {}
    nobody_waits = cache(partial(_nobody_waits, offers, frames))
    for measure in measures:
        if not isinstance(measure, Trial):
            yield np.array([measure(sizes, frame) for sizes in offers.lists], float)
        elif measure.method:
            yield space_left(offers, frame, measure.options, measure.method)
        elif (key := _same_as(measure, nobody_waits)) in known:
            yield known[key]
        else:
            arrays = pack_offers(offers, frames, measure.algorithm, measure.options, {}, blaming)
            many = Packings(frame, arrays) if many is None else many._of_the_same_bursts(arrays)
            columns = common | {"placed": many.placed_bursts}
            for name, kind in COLUMNS.items():
                if name not in columns:
                    columns[name] = getattr(many, f"{name}_slots" if kind is int else name)
            rows = np.array([columns[name] for name in COLUMNS], float).T
            if key:
                known[key] = rows
            yield rows


def _nobody_waits(offers: Offers, frames: Frames) -> bool:
    """Return whether every burst of every offer is admitted."""
    largest = min(frame.largest_burst for frame in frames.kinds)
    return bool(offers.sizes.max(initial=0) <= largest and offers.admit(frames).all())


def _same_as(trial: Trial, nobody_waits: Callable[[], bool]) -> str:
    """Return a name that a rival shares with and without `admit`, if that changes nothing."""
    algorithm, options = trial.algorithm, dict(trial.options)
    is_rival = is_ours(algorithm) and "admit" in (options_of(algorithm) or ())
    is_plain = isinstance(options.pop("admit", False), bool) and "widths" not in options
    return repr((algorithm, options)) if is_rival and is_plain and nobody_waits() else ""


def use_import_path(folders: Sequence[str], *_: object) -> None:
    """Nothing uses this now, but it was released under this name."""
    sys.path[:] = folders
