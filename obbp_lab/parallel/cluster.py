"""Send a sweep's tasks to a Dask cluster. Dask does the scheduling, and redoes lost work."""

import pickle
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from subprocess import PIPE, run
from typing import Any

from obbp_lab._support.our_source import source_digest
from obbp_lab._support.warning import warn
from obbp_lab.parallel.parcel import Parcel

try:
    import distributed
except ImportError as error:
    raise ImportError(
        'a cluster needs Dask. In a clone, install it with: pip install ".[dask]"'
    ) from error

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
LOTS_PER_THREAD = 4  # a lot is a batch of tasks that is sent to a worker together
# The program that `_in_a_new_process` runs. It reads three pickles, and writes one of the results.
CHILD = """
import os, pickle, sys
with os.fdopen(os.dup(1), "wb") as answer:
    os.dup2(2, 1)  # what the user's code prints goes to the worker's log
    sys.path[:] = pickle.load(sys.stdin.buffer)
    work = pickle.load(sys.stdin.buffer)
    tasks = pickle.load(sys.stdin.buffer)
    pickle.dump([work(task) for task in tasks], answer)
"""


def connect(address: str) -> Any:
    """Return a client of the scheduler at `address`, once it has a worker."""
    client_class: Any = distributed.Client
    try:
        client = client_class(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        client.close()
        raise ValueError(f"the Dask scheduler at {address} has no workers") from None
    return client


def check_cluster(address: str) -> None:
    """Refuse a cluster that cannot be reached, or that does not run this very code."""
    with connect(address) as client:
        try:
            client.run(_check_source, source_digest())
        except Exception as error:  # whatever the worker raised, on import or in the check
            raise ValueError(f"the cluster at {address} cannot run sweeps: {error}") from None
        threaded = [threads for threads in client.nthreads().values() if threads > 1]
        if threaded:
            warn(
                f"{len(threaded)} Dask workers have several threads, but each can use only one "
                "core for plain Python. Start one for each core, with --nworkers CORES --nthreads 1"
            )


@contextmanager
def on_a_cluster(work: Callable[[Any], Any], tasks: Sequence[Any], address: str) -> Iterator[Any]:
    """Start on the tasks, and give their results in order. Nothing passes through a disk."""
    with connect(address) as client:
        if isinstance(work, Parcel):
            # Other people may share these workers, so each lot of a user's code gets a new process.
            run_lot = _in_a_new_process
            threads = sum(client.nthreads().values())
            # Adding 1 keeps the divisor above zero if all workers have left, and the size too.
            lot_size = len(tasks) // (LOTS_PER_THREAD * threads + 1) + 1
        else:
            run_lot = _in_the_worker
            lot_size = 1
        starts = range(0, len(tasks), lot_size)
        lots = [pickle.dumps(tasks[start : start + lot_size]) for start in starts]
        shared = {"work": pickle.dumps(work), "digest": source_digest()}
        yield _results_of(deque(client.map(run_lot, lots, pure=False, **shared)))


def _results_of(futures: deque[Any]) -> Iterator[Any]:
    """Yield the results in order. Each future is dropped, so that the cluster frees its memory."""
    while futures:
        yield from futures.popleft().result()


# The rest runs on the cluster. Each lot checks that its worker has our version of the code, since
# the worker may have joined after `check_cluster` ran.


def _in_the_worker(tasks: bytes, work: bytes, digest: str) -> list[Any]:
    _check_source(digest)
    function = pickle.loads(work)
    return [function(task) for task in pickle.loads(tasks)]


def _in_a_new_process(tasks: bytes, work: bytes, digest: str) -> list[Any]:
    _check_source(digest)
    three_pickles = pickle.dumps(sys.path) + work + tasks
    child = run([sys.executable, "-c", CHILD], input=three_pickles, stdout=PIPE, check=True)
    return list(pickle.loads(child.stdout))


def _check_source(digest: str) -> None:
    if source_digest() != digest:
        raise ValueError("a worker has another version of obbp. Install the same one on each")
