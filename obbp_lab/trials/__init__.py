"""Run a sweep: cut its frames into tasks, and measure each.

Workers load this file, so it loads no pandas.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from obbp_core.model.frame import Frame
from obbp_core.model.packing import InvalidPackingError
from obbp_core.model.traffic import Workload
from obbp_core.packer import Packer
from obbp_lab.packers.arrays.dispatch import Blaming, pack_offers
from obbp_lab.packers.arrays.offers import Array, Offers
from obbp_lab.packers.arrays.packings import Packings
from obbp_lab.packers.arrays.space_left import space_left
from obbp_lab.packers.arrays.traffic import draw_offers, expected_bursts
from obbp_lab.packers.twin import choice
from obbp_lab.parallel import run_tasks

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


Task = list[tuple[int, range]]
"""What a worker is sent at one time: pieces, each a job's number and some of its frames."""


def run_in_tasks(sweep: Sequence[Job], jobs: int | None = None) -> Iterator[tuple[int, Array]]:
    """Yield each job's number and its rows, in order. A long job comes in several pieces."""
    bursts = sum(len(job.indices) * _bursts_a_frame(job) * _with_a_twin(job) for job in sweep)
    twin = bursts > 0 and choice.pays(bursts)
    quick = [twin and _with_a_twin(job) == len(job.measures) for job in sweep]
    tasks = list(_cut_into_tasks(sweep, quick))
    # The measures may hold the user's code, so they travel with the work and not in the tasks.
    work = choice.decided(twin, partial(run_pieces, sweep))
    results = run_tasks(work, tasks, jobs, brief=all(quick) and bursts < FEW_FOR_THE_TWIN)
    numbers = (number for task in tasks for number, _ in task)
    return zip(numbers, chain.from_iterable(results), strict=True)


def _bursts_a_frame(job: Job) -> float:
    return expected_bursts(job.workload, job.frame) + 1


def _with_a_twin(job: Job) -> int:
    """Return how many of the job's measures the twin can take."""
    trials = [measure for measure in job.measures if isinstance(measure, Trial)]
    return sum(choice.takes(job.frame, trial.algorithm, trial.options) for trial in trials)


def _cut_into_tasks(sweep: Sequence[Job], quick: Sequence[bool]) -> Iterator[Task]:
    """Cut long jobs up and gather short ones, so that a worker is not sent a few frames at a time.

    A job is `quick` if the twin takes all its measures. A task then holds more of its frames.
    """
    task: Task = []
    fullness = 0.0
    for number, job in enumerate(sweep):
        frames_per_task = FRAMES_PER_TASK
        if quick[number]:
            frames_per_task = max(frames_per_task, int(TWIN_BURSTS_PER_TASK / _bursts_a_frame(job)))
        for start in range(0, len(job.indices), frames_per_task):
            indices = job.indices[start : start + frames_per_task]
            share = len(indices) / frames_per_task
            if fullness + share > 1:
                yield task
                task, fullness = [], 0.0
            task.append((number, indices))
            fullness += share
    if task:
        yield task


def run_pieces(jobs: Sequence[Job], task: Task) -> list[Array]:
    """Return the rows of each piece of a task."""
    return [_run_piece(jobs[number], indices) for number, indices in task]


def _run_piece(job: Job, indices: range) -> Array:
    """Return a row for each of these frames and each of the job's measures."""
    measures, frame, seed, workload, _ = job
    offers = draw_offers(workload, frame, seed, indices)
    sample = _Sample(offers, frame, partial(_blaming, workload, seed, indices))
    rows = np.stack([sample.rows(measure) for measure in measures], axis=1)
    return rows.reshape(-1, rows.shape[-1])


@contextmanager
def _blaming(workload: Workload, seed: int, indices: range, number: int) -> Iterator[None]:
    try:
        yield
    except InvalidPackingError as error:
        where = f"They are the bursts of {workload!r}.draw(frame, {seed=}, index={indices[number]})"
        raise InvalidPackingError(f"{error}\n{where}", error.bursts) from None


class _Sample:
    """The offers of some frames. What several measures need of them is worked out once."""

    def __init__(self, offers: Offers, frame: Frame, blaming: Blaming) -> None:
        self._offers, self._frame, self._blaming = offers, frame, blaming
        self._frames = offers.set_columns_aside(frame)
        self._columns = {
            "bursts": offers.bursts,
            "offered": offers.sums(offers.sizes),
            "ideal": offers.ideal_efficiency(frame),
        }

    def rows(self, measure: Measure) -> Array:
        """Return a row for each offer."""
        if not isinstance(measure, Trial):
            return np.array([measure(sizes, self._frame) for sizes in self._offers.lists], float)
        algorithm, options, method = measure
        if method:
            return space_left(self._offers, self._frame, options, method)
        arrays = pack_offers(self._offers, self._frames, algorithm, options, {}, self._blaming)
        many = Packings(self._frame, arrays)
        many._frames, many._is_admitted = self._frames, self._is_admitted  # to save it the work
        columns = self._columns | {"placed": many.placed_bursts}
        for name, kind in COLUMNS.items():
            if name not in columns:  # then it is a measure of `Packing`, whose counts are of slots
                columns[name] = getattr(many, f"{name}_slots" if kind is int else name)
        return np.array([columns[name] for name in COLUMNS], float).T

    @cached_property
    def _is_admitted(self) -> Array:
        return self._offers.admit(self._frames)
