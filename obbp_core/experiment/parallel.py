"""Spread independent tasks over the cores, or over a Dask cluster."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from joblib import Parallel, cpu_count, delayed

from obbp_core._support.checks import whole
from obbp_core.packers.own import use_import_path

Task = TypeVar("Task")
Result = TypeVar("Result")


def run_tasks(
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    jobs: int | None = None,
    *,
    brief: bool = False,
) -> Iterator[Result]:
    """Yield `work(task)` for each task, in order.

    Without `jobs`, it uses the cluster at OBBP_SCHEDULER, or OBBP_JOBS cores, or every core. Work
    that is `brief` then stays in this process, since starting workers would take longer.
    """
    if jobs is None and (address := os.environ.get("OBBP_SCHEDULER")):
        from obbp_core.experiment.cluster import run_on_cluster

        yield from run_on_cluster(work, tasks, address)
        return
    if jobs is None:
        setting = os.environ.get("OBBP_JOBS") or str(cpu_count())
        jobs = whole(int(setting) if setting.isdecimal() else setting, "OBBP_JOBS")
        jobs = 1 if brief else jobs
    if whole(jobs, "jobs") == 1 or len(tasks) < 2:
        yield from map(work, tasks)
    else:  # tasks are large already, and batches of them would leave a core idle at the end
        setup = {"initializer": use_import_path, "initargs": (tuple(sys.path),)}
        workers = Parallel(n_jobs=jobs, batch_size=1, return_as="generator", **setup)
        yield from workers(map(delayed(work), tasks))
