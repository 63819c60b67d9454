"""Run tasks in worker processes, with the very results that this process would get."""

import os
import pickle
import sys
from collections.abc import Callable, Iterator, Sequence
from numbers import Real
from pathlib import Path
from typing import Any, TypeVar

from obbp_core._support.checks import whole
from obbp_core._support.environment import WORKING_FOLDER
from obbp_core._support.files import warn
from obbp_core.packers.own import use_import_path

Task = TypeVar("Task")
Result = TypeVar("Result")

PACKAGE = Path(__file__).parent.parent


def cores(jobs: Any, name: str = "jobs") -> int:
    """Return how many jobs to run. As in joblib, −1 is every core, and −2 all but one."""
    if isinstance(jobs, Real) and jobs < 0 and not float(jobs) % 1:
        from joblib import cpu_count  # it heeds a container's limits, which os.cpu_count does not

        return max(int(cpu_count() + 1 + jobs), 1)
    try:
        return whole(jobs, name)
    except ValueError as error:
        raise ValueError(f"{error}. For every core, give -1") from None


def in_processes(
    work: Callable[[Task], Result], tasks: Sequence[Task], jobs: int
) -> Iterator[Result]:
    """Yield `work(task)` for each task, in order. Any of the user's code must be in `work`."""
    if jobs == 1 or len(tasks) < 2:
        yield from map(work, tasks)
        return
    from joblib import Parallel, delayed, parallel_config

    from obbp_core.parallel.parcel import Parcel

    try:
        parcel = Parcel(work)
    except pickle.PicklingError as error:
        warn(
            f"your code cannot be sent to other processes ({error}), so it runs on one core. "
            "To use them all, make that object inside the function that needs it"
        )
        yield from map(work, tasks)
        return
    # joblib keeps its workers for as long as these arguments stay the same.
    edited = max(file.stat().st_mtime_ns for file in PACKAGE.rglob("*.py"))
    setup = tuple(sys.path), Path.cwd(), os.environ.get(WORKING_FOLDER), edited
    with parallel_config("loky", prefer=None, require=None):  # whatever the user has configured
        workers = Parallel(
            jobs,
            batch_size=1,  # tasks are large already, and batches would leave a core idle at the end
            return_as="generator",
            initializer=_set_up,
            initargs=setup,
        )
        results = workers(map(delayed(parcel), tasks))
    yield from results


def _set_up(import_path: Sequence[str], *_: object) -> None:
    """Start a worker. It has inherited the folder and the environment, and loads today's files."""
    use_import_path(import_path)
