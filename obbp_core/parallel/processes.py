"""Run tasks in worker processes on this machine."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from numbers import Real
from pathlib import Path
from typing import Any, TypeVar

from obbp_core._support.checks import whole
from obbp_core._support.environment import WORKING_FOLDER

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
    """Yield `work(task)` for each task, in order."""
    from joblib import Parallel, delayed, parallel_config

    # joblib keeps its workers for as long as these arguments stay the same.
    edited = max(file.stat().st_mtime_ns for file in PACKAGE.rglob("*.py"))
    setup = tuple(sys.path), Path.cwd(), os.environ.get(WORKING_FOLDER), edited
    with parallel_config("loky", prefer=None, require=None):  # whatever the user has configured
        workers = Parallel(
            jobs,
            batch_size=1,  # tasks are large already, and batches would leave a core idle at the end
            return_as="generator",
            initializer=use_import_path,
            initargs=setup,
        )
        results = workers(map(delayed(work), tasks))
    yield from results


def use_import_path(folders: Sequence[str], *_: object) -> None:
    """Let a new worker import what its parent can. It inherits the folder and the environment."""
    sys.path[:] = folders
