"""Spread independent tasks over the cores, or over a Dask cluster."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from obbp_core.parallel.processes import cores, in_processes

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
    if jobs is None and (address := os.environ.get("OBBP_SCHEDULER")):
        from obbp_core.parallel.cluster import run_on_cluster

        yield from run_on_cluster(work, tasks, address)
        return
    if jobs is None:
        setting = os.environ.get("OBBP_JOBS") or "-1"
        jobs = cores(int(setting) if re.fullmatch("-?[0-9]+", setting) else setting, "OBBP_JOBS")
        jobs = 1 if brief else jobs
    yield from in_processes(work, tasks, cores(jobs))
