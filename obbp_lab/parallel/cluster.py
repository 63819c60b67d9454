"""Send a sweep's tasks to a Dask cluster. Dask does the scheduling, and redoes lost work."""

import pickle
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from subprocess import PIPE, run
from typing import Any

from obbp_lab._support.files import warn
from obbp_lab._support.our_source import source_digest
from obbp_lab.parallel.parcel import Parcel

try:
    import distributed
except ImportError as error:
    raise ImportError(
        'a cluster needs Dask. In a clone, install it with: pip install ".[dask]"'
    ) from error

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
CHILD = """
import os, pickle, sys
with os.fdopen(os.dup(1), "wb") as answer:
    os.dup2(2, 1)  # what the user's code prints goes to the worker's log
    sys.path[:] = pickle.load(sys.stdin.buffer)
    work, tasks = pickle.load(sys.stdin.buffer), pickle.load(sys.stdin.buffer)
    pickle.dump(list(map(work, tasks)), answer)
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
        if threaded := [threads for threads in client.nthreads().values() if threads > 1]:
            warn(
                f"{len(threaded)} Dask workers have several threads, but each can use only one "
                "core for plain Python. Start one for each core, with --nworkers CORES --nthreads 1"
            )


@contextmanager
def on_a_cluster(work: Callable[[Any], Any], tasks: Sequence[Any], address: str) -> Iterator[Any]:
    """Start on the tasks, and give their results in order. Nothing passes through a disk."""
    with connect(address) as client:
        # Others share these workers, so the user's code gets a new process for each few tasks.
        apart = isinstance(work, Parcel)
        step = len(tasks) // (4 * sum(client.nthreads().values()) + 1) + 1 if apart else 1
        lots = [pickle.dumps(tasks[at : at + step]) for at in range(0, len(tasks), step)]
        given = {"work": pickle.dumps(work), "digest": source_digest(), "apart": apart}
        futures = deque(client.map(_call, lots, pure=False, **given))
        yield (result for _ in lots for result in futures.popleft().result())


def _check_source(digest: str) -> None:
    if source_digest() != digest:
        raise ValueError("a worker has another version of obbp. Install the same one on each")


def _call(tasks: bytes, work: bytes, digest: str, apart: bool) -> Any:
    _check_source(digest)  # a worker may have joined since the cluster was checked
    if not apart:
        return list(map(pickle.loads(work), pickle.loads(tasks)))
    job = pickle.dumps(sys.path) + work + tasks
    child = run([sys.executable, "-c", CHILD], input=job, stdout=PIPE, check=True)
    return pickle.loads(child.stdout)
