"""Run tasks on cores or on a cluster, with the very results that this process would get.

    processes  on this machine's cores, through joblib
    cluster    on a Dask cluster
    own_code   which code is the user's
    parcel     carries that code to a worker

This folder knows nothing of packing.
"""

import os
import pickle
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import repeat
from typing import Any, TypeVar

from obbp_core._support.files import warn
from obbp_core.parallel.own_code import is_all_ours
from obbp_core.parallel.processes import cores, in_processes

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
    if jobs is None and (address := os.environ.get("OBBP_SCHEDULER")):
        from obbp_core.parallel.cluster import on_a_cluster

        yield from _send(partial(on_a_cluster, address=address), work, tasks, None)
        return
    if jobs is None:
        setting = os.environ.get("OBBP_JOBS") or "-1"
        jobs = cores(int(setting) if re.fullmatch("-?[0-9]+", setting) else setting, "OBBP_JOBS")
        jobs = 1 if brief else jobs
    if (jobs := cores(jobs)) == 1 or len(tasks) < 2:
        yield from map(work, tasks)
    else:
        yield from _send(partial(in_processes, jobs=jobs), work, tasks, dict(os.environ))


def _send(
    elsewhere: Callable[[Callable[[Task], Any], Sequence[Task]], Iterator[Any]],
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    environment: Mapping[str, str] | None,
) -> Iterator[Result]:
    """Run our own work elsewhere as it is. Run the user's there only if it is surely the same."""
    if is_all_ours(work):
        yield from elsewhere(work, tasks)
        return
    from obbp_core.parallel.parcel import NotSent, Parcel

    try:
        results = elsewhere(Parcel(work, environment), tasks)
    except pickle.PicklingError as error:
        advice = "To use them all, make that object inside the function that needs it"
        results = repeat(NotSent(str(error), advice), len(tasks))
    has_warned = False
    for task, result in zip(tasks, results, strict=True):
        if isinstance(result, NotSent) and not has_warned:
            has_warned = True
            warn(
                f"your code cannot be sent to other processes ({result.cause}), so it runs on "
                f"one core. {result.advice}"
            )
        yield work(task) if isinstance(result, NotSent) else result
