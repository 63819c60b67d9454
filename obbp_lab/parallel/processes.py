"""Run tasks in worker processes on this machine."""

import gc
import os
import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from numbers import Real
from pathlib import Path
from threading import Event, Thread
from typing import Any, NamedTuple

from obbp_core.checks import whole
from obbp_lab._support.environment import WORKING_FOLDER, variables
from obbp_lab._support.our_source import source_files

Workers = Callable[[Callable[[Any], Any], Sequence[Any]], AbstractContextManager[Iterator[Any]]]
"""A function that starts workers on some work and its tasks. In `with`, it gives the results."""


def cores(jobs: Any, name: str = "jobs") -> int:
    """Return how many jobs to run. As in joblib, −1 is every core, and −2 all but one."""
    if isinstance(jobs, Real) and jobs < 0 and float(jobs).is_integer():
        from joblib import cpu_count  # it heeds a container's limits, which os.cpu_count does not

        return max(int(cpu_count() + 1 + jobs), 1)
    try:
        return whole(jobs, name)
    except ValueError as error:
        raise ValueError(f"{error}. For every core, give -1") from None


def cores_in(variable: str) -> int | None:
    """Return how many cores an environment variable asks for, or None if it is not set."""
    setting = os.environ.get(variable)
    if not setting:
        return None
    if not re.fullmatch("-?[0-9]+", setting):
        raise ValueError(f"{variable} must be a whole number, not {setting!r}")
    return cores(int(setting), variable)


class _Setup(NamedTuple):
    """All that a worker is started with. joblib keeps its workers until one of these changes."""

    import_path: tuple[str, ...]
    parent: int
    folder: Path
    users_folder: str | None
    last_edit_of_our_source: int

    @classmethod
    def now(cls) -> "_Setup":
        return cls(
            import_path=tuple(sys.path),
            parent=os.getpid(),
            folder=Path.cwd(),
            users_folder=os.environ.get(WORKING_FOLDER),
            last_edit_of_our_source=max(file.stat().st_mtime_ns for file in source_files()),
        )


@contextmanager
def in_processes(work: Callable[[Any], Any], tasks: Sequence[Any], jobs: int) -> Iterator[Any]:
    """Start on the tasks, and give their results in order. They need not all be read."""
    from joblib import Parallel, delayed, parallel_config

    environment = dict(os.environ)
    stopped = Event()
    calls = (delayed(_call)(work, task, environment) for task in tasks if not stopped.is_set())
    with parallel_config("loky", prefer=None, require=None):  # whatever the user has configured
        pool = Parallel(
            jobs,
            batch_size=1,  # tasks are large already, and batches would leave a core idle at the end
            return_as="generator",
            initializer=_start,
            initargs=(_Setup.now(),),
        )
        results = pool(calls)
    try:
        yield results
    except BaseException as error:
        results.throw(error)  # joblib then ends the workers, and raises the error again
    stopped.set()
    for _ in results:  # let the tasks that have begun finish, so that joblib keeps the workers
        pass


def _call(work: Callable[[Any], Any], task: Any, environment: dict[str, str]) -> Any:
    """Do a task with the caller's environment, which may have changed since the worker started."""
    # Unset the worker's own variables, except the limits on threads that joblib has set.
    removed = {name: None for name in os.environ if not name.endswith("_NUM_THREADS")}
    with variables(removed | environment):
        return work(task)


def _start(setup: _Setup) -> None:
    """Let a new worker import what its parent can. It inherits the folder and the environment."""
    sys.path[:] = setup.import_path
    # Collect garbage less often, since packers make many small tuples but hardly any cycles.
    gc.set_threshold(20_000)
    Thread(target=_end_with, args=[setup.parent], daemon=True).start()


def _end_with(parent: int) -> None:
    """End this worker once its parent process has ended, even if the parent was killed."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)
