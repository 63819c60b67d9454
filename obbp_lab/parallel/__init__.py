"""Run tasks on cores or on a cluster, with the very results that this process would get.

    processes  on this machine's cores, through joblib
    cluster    on a Dask cluster
    parcel     carries the user's code to a worker, and watches it there
    trust      compares that worker with this process, and goes back to one core if need be

This folder knows nothing of packing.
"""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from obbp_lab.parallel.processes import cores, in_processes

__all__ = ["cores", "run_tasks"]

Task = TypeVar("Task")
Result = TypeVar("Result")


def run_tasks(
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    jobs: int | None = None,
    *,
    brief: bool = False,
) -> Iterator[Result]:
    """Yield `work(task)` for each task, in order. Any of the user's code must be in `work`.

    Without `jobs`, it uses the cluster at OBBP_SCHEDULER, or OBBP_JOBS cores, or every core. Work
    that is `brief` then stays in this process, since starting workers would take longer.
    """
    from obbp_lab.parallel.trust import send  # it loads numpy

    if jobs is None and (address := os.environ.get("OBBP_SCHEDULER")):
        from obbp_lab.parallel.cluster import on_a_cluster

        return send(partial(on_a_cluster, address=address), work, tasks)
    if jobs is None:
        setting = os.environ.get("OBBP_JOBS") or "-1"
        jobs = cores(int(setting) if re.fullmatch("-?[0-9]+", setting) else setting, "OBBP_JOBS")
        jobs = 1 if brief else jobs
    if (jobs := cores(jobs)) == 1 or len(tasks) < 2:
        return (work(task) for task in tasks)
    return send(partial(in_processes, jobs=jobs), work, tasks)
