"""Cut the frames of a sweep into tasks of a useful size, and run them."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

from obbp_core.packers.arrays.offers import Array
from obbp_core.packers.arrays.traffic import expected_bursts
from obbp_core.packers.arrays.trials import Job, Trial, run_pieces
from obbp_core.packers.twin import choice
from obbp_core.parallel import run_tasks

FRAMES_PER_TASK = 100
TWIN_BURSTS_PER_TASK = 100_000
FEW_FOR_THE_TWIN = 2_000_000  # bursts, which it packs in about the time that workers take to start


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
