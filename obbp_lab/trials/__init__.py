"""Run a sweep: cut its frames into tasks, and measure each.

`measures.py` says what is measured. Every worker imports this package, so it avoids pandas, which
is slow to import. "The twin" is the compiled version of OBBP, in `obbp_lab.packers.twin`.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from obbp_core.model.frame import Frame
from obbp_core.model.packing import InvalidPackingError
from obbp_core.model.traffic import Workload
from obbp_lab._support.own_code import is_all_ours
from obbp_lab.packers.arrays.offers import Array
from obbp_lab.packers.arrays.traffic import draw_offers, expected_bursts
from obbp_lab.packers.twin import choice
from obbp_lab.parallel import run_tasks, sample_size
from obbp_lab.trials.measures import COLUMNS as COLUMNS
from obbp_lab.trials.measures import SPACE_COLUMNS as SPACE_COLUMNS
from obbp_lab.trials.measures import Measure as Measure
from obbp_lab.trials.measures import Sample
from obbp_lab.trials.measures import Trial as Trial
from obbp_lab.trials.measures import Variant as Variant

FRAMES_PER_TASK = 100
TWIN_BURSTS_PER_TASK = 100_000
# The twin packs this many bursts in about the time that workers take to start.
FEW_FOR_THE_TWIN = 2_000_000


class Job(NamedTuple):
    """Some measures, each on the same frames of one workload."""

    measures: Sequence[Measure]
    frame: Frame
    seed: int
    workload: Workload
    indices: range


class Piece(NamedTuple):
    """Some of a job's frames."""

    job_number: int
    indices: range


Task = list[Piece]
"""What a worker is sent at one time."""


def run_in_tasks(sweep: Sequence[Job], jobs: int | None = None) -> Iterator[tuple[int, Array]]:
    """Yield each job's number and its rows, in order. A long job comes in several pieces.

    `jobs` is the number of cores. A user's packers run apart from ours, so that ours can have
    every core even if theirs stay on one.
    """
    if is_all_ours(sweep):
        return _run_together(sweep, jobs)
    return _run_apart(sweep, jobs)


def _run_apart(sweep: Sequence[Job], jobs: int | None) -> Iterator[tuple[int, Array]]:
    """Run the user's measures and then ours, and yield each job's rows in one piece."""
    are_ours = [np.array([is_all_ours(measure) for measure in job.measures]) for job in sweep]
    theirs = _rows_of_chosen(sweep, [~flags for flags in are_ours], jobs)
    ours = _rows_of_chosen(sweep, are_ours, jobs)
    for number, job in enumerate(sweep):
        if number not in ours:
            yield number, theirs[number]
        elif number not in theirs:
            yield number, ours[number]
        else:
            is_our_row = np.tile(are_ours[number], len(job.indices))
            rows = np.empty((len(is_our_row), ours[number].shape[1]))
            rows[is_our_row] = ours[number]
            rows[~is_our_row] = theirs[number]
            yield number, rows


def _rows_of_chosen(
    sweep: Sequence[Job], chosen: list[Array], jobs: int | None
) -> dict[int, Array]:
    """Return the rows of the chosen measures, by job. `chosen` has a flag for each measure."""
    numbers = [number for number, flags in enumerate(chosen) if flags.any()]
    reduced_jobs = []
    for number in numbers:
        measures = list(compress(sweep[number].measures, chosen[number]))
        reduced_jobs.append(sweep[number]._replace(measures=measures))
    pieces = defaultdict(list)
    for position, rows in _run_together(reduced_jobs, jobs):
        pieces[numbers[position]].append(rows)
    return {number: np.concatenate(rows) for number, rows in pieces.items()}


def _run_together(sweep: Sequence[Job], jobs: int | None) -> Iterator[tuple[int, Array]]:
    """Run all the measures in one set of tasks, and yield each piece's job number and rows."""
    bursts = sum(_bursts_for_the_twin(job) for job in sweep)
    use_twin = bursts > 0 and choice.pays(bursts)
    quick = [use_twin and _measures_for_the_twin(job) == len(job.measures) for job in sweep]
    tasks = list(_cut_into_tasks(sweep, quick))
    # The measures may hold the user's code, so they travel with the work and not in the tasks.
    work = choice.decided(use_twin, partial(run_pieces, sweep))
    brief = all(quick) and bursts < FEW_FOR_THE_TWIN
    samples = [
        [Piece(number, job.indices[: sample_size(len(job.indices))])]
        for number, job in enumerate(sweep)
    ]
    results = run_tasks(work, tasks, jobs, brief=brief, samples=samples)
    job_numbers = [piece.job_number for piece in chain.from_iterable(tasks)]
    return zip(job_numbers, chain.from_iterable(results), strict=True)


def _bursts_a_frame(job: Job) -> float:
    """Return about how many bursts a frame has. One is added, so that it is never zero."""
    return expected_bursts(job.workload, job.frame) + 1


def _measures_for_the_twin(job: Job) -> int:
    """Return how many of the job's measures the compiled twin of OBBP can take."""
    trials = [measure for measure in job.measures if isinstance(measure, Trial)]
    return sum(choice.takes(job.frame, trial.algorithm, trial.options) for trial in trials)


def _bursts_for_the_twin(job: Job) -> float:
    return len(job.indices) * _bursts_a_frame(job) * _measures_for_the_twin(job)


def _cut_into_tasks(sweep: Sequence[Job], quick: Sequence[bool]) -> Iterator[Task]:
    """Yield tasks of about equal size, by cutting long jobs up and putting short ones together.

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
                task = []
                fullness = 0.0
            task.append(Piece(number, indices))
            fullness += share
    if task:
        yield task


def run_pieces(sweep: Sequence[Job], task: Task) -> list[Array]:
    """Return the rows of each piece of a task."""
    return [_run_piece(sweep[piece.job_number], piece.indices) for piece in task]


def _run_piece(job: Job, indices: range) -> Array:
    """Return a row for each of these frames and each of the job's measures, frame by frame."""
    offers = draw_offers(job.workload, job.frame, job.seed, indices)
    sample = Sample(offers, job.frame, partial(_blaming, job.workload, job.seed, indices))
    by_frame_and_measure = np.stack([sample.rows(measure) for measure in job.measures], axis=1)
    frames, measures, columns = by_frame_and_measure.shape
    return by_frame_and_measure.reshape(frames * measures, columns)


@contextmanager
def _blaming(workload: Workload, seed: int, indices: range, number: int) -> Iterator[None]:
    """Add to any error the call that draws the bursts of frame `indices[number]`."""
    try:
        yield
    except Exception as error:
        draw = f"{workload!r}.draw(frame, {seed=}, index={indices[number]})"
        if isinstance(error, InvalidPackingError):
            message = f"{error}\nThey are the bursts of {draw}"
            raise InvalidPackingError(message, error.bursts) from None
        error.add_note(f"This was at load {workload.load:g}, with the bursts of {draw}")
        raise
