"""Run tasks on cores or on a cluster. This folder knows nothing of packing.

Our own code uses every core. A user's code stays in this process, unless they ask for more.

    processes  runs tasks on this machine's cores, through joblib
    cluster    runs them on a Dask cluster
    one_core   runs a user's code here, and says how to ask for more if the wait is long
    parcel     carries a user's code to a worker, as it stands in this process
    twice      repeats a few tasks of a user's code, and goes back to one core if results differ
"""

import os
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from obbp_lab._support.environment import JOBS, SCHEDULER, SPARE_CORES
from obbp_lab._support.own_code import is_all_ours
from obbp_lab.parallel.one_core import on_one_core
from obbp_lab.parallel.processes import Workers, cores, cores_in, in_processes

__all__ = ["cores", "run_tasks", "sample_size"]

MOST_IN_A_SAMPLE = 20  # frames

Task = TypeVar("Task")
Result = TypeVar("Result")


def run_tasks(
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    jobs: int | None = None,
    *,
    brief: bool = False,
    samples: Sequence[Task] | None = None,
) -> Iterator[Result]:
    """Yield `work(task)` for each task, in order. Any of the user's code must be in `work`.

    Without `jobs`, it uses the cluster at OBBP_SCHEDULER, or else OBBP_JOBS cores. If neither is
    set, our own code runs in workers, and a user's code runs in this process. Work that is `brief`
    also runs in this process, unless `jobs` or a cluster is given, since starting workers would
    take longer than the work itself.

    `samples` are short tasks, one for each kind of task. They are done several times, to check that
    a user's code gives the same results in the workers. By default they are the first and the last
    of the `tasks`.
    """
    if samples is None:
        samples = [*tasks[:1], *tasks[-1:]]
    if jobs is None and os.environ.get(SCHEDULER):
        from obbp_lab.parallel.cluster import on_a_cluster

        cluster = partial(on_a_cluster, address=os.environ[SCHEDULER])
        return _in_workers(cluster, work, tasks, samples)

    count = _default_cores(brief) if jobs is None else cores(jobs)
    if count == 1 or len(tasks) < 2:
        return (work(task) for task in tasks)
    is_asked_for = jobs is not None or bool(os.environ.get(JOBS))
    if not is_asked_for and not is_all_ours(work):
        return on_one_core(work, tasks)
    return _in_workers(partial(in_processes, jobs=count), work, tasks, samples)


def sample_size(frames: int) -> int:
    """Return how many frames go into a sample: a tenth of them, from 2 up to MOST_IN_A_SAMPLE."""
    return min(max(frames // 10, 2), MOST_IN_A_SAMPLE, frames)


def _default_cores(brief: bool) -> int:
    count = cores_in(JOBS) or cores_in(SPARE_CORES) or cores(-1)
    return 1 if brief else count


def _in_workers(
    workers: Workers, work: Callable[[Task], Result], tasks: Sequence[Task], samples: Sequence[Task]
) -> Iterator[Result]:
    """Yield the workers' results, which are checked first if the work holds a user's code."""
    if is_all_ours(work):
        with workers(work, tasks) as results:
            yield from results
    else:
        from obbp_lab.parallel.twice import checked_results  # imported late, as it loads numpy

        yield from checked_results(workers, work, tasks, samples)
