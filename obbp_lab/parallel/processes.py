"""Run tasks in worker processes on this machine."""

import gc
import os
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import takewhile
from numbers import Real
from pathlib import Path
from threading import Thread
from typing import Any

from obbp_core.checks import whole
from obbp_lab._support import used_files
from obbp_lab._support.environment import WORKING_FOLDER, variables
from obbp_lab._support.our_source import source_files


def cores(jobs: Any, name: str = "jobs") -> int:
    """Return how many jobs to run. As in joblib, −1 is every core, and −2 all but one."""
    if isinstance(jobs, Real) and jobs < 0 and not float(jobs) % 1:
        from joblib import cpu_count  # it heeds a container's limits, which os.cpu_count does not

        return max(int(cpu_count() + 1 + jobs), 1)
    try:
        return whole(jobs, name)
    except ValueError as error:
        raise ValueError(f"{error}. For every core, give -1") from None


@contextmanager
def in_processes(work: Callable[[Any], Any], tasks: Sequence[Any], jobs: int) -> Iterator[Any]:
    """Start on the tasks, and give their results in order. They need not all be read."""
    from joblib import Parallel, delayed, parallel_config

    # joblib keeps its workers for as long as these arguments stay the same, so they are ours alone.
    edited = max(file.stat().st_mtime_ns for file in source_files())
    setup = tuple(sys.path), os.getpid(), Path.cwd(), os.environ.get(WORKING_FOLDER), edited
    start = {"initializer": _start, "initargs": setup}
    environment, is_wanted = dict(os.environ), True
    calls = (delayed(_call)(work, task, environment) for task in tasks)
    with parallel_config("loky", prefer=None, require=None):  # whatever the user has configured
        # Tasks are large already, and batches of them would leave a core idle at the end.
        pool = Parallel(jobs, batch_size=1, return_as="generator", **start)
        results = pool(takewhile(lambda _: is_wanted, calls))
    try:
        yield results
    except BaseException as error:
        results.throw(error)  # it ends the workers, and raises this again
    is_wanted = False
    deque(results, maxlen=0)  # let the tasks that have begun finish, and so keep the workers


def _call(work: Callable[[Any], Any], task: Any, environment: dict[str, str]) -> Any:
    """Do a task in the caller's environment, since the worker may be older than a change to it."""
    stale = [name for name in os.environ if not name.endswith("_NUM_THREADS")]  # those are joblib's
    with variables(dict.fromkeys(stale) | environment):
        return work(task)


def _start(folders: Sequence[str], parent: int, *_: object) -> None:
    """Let a new worker import what its parent can. It inherits the folder and the environment."""
    sys.path[:] = folders
    used_files.watch()
    gc.set_threshold(20_000)  # packers make many small tuples, and next to no cycles
    Thread(target=_end_with, args=[parent], daemon=True).start()


def _end_with(parent: int) -> None:
    """End this worker once its parent has gone, however it went."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)
