"""Send a sweep's tasks to a Dask cluster. Dask does the scheduling, and redoes lost work."""

import pickle
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from obbp_core._support.files import source_digest, warn

try:
    import distributed
except ImportError as error:
    raise ImportError(
        'a cluster needs Dask. In a clone, install it with: pip install ".[dask]"'
    ) from error

CONNECT_SECONDS = 10
WORKER_SECONDS = 60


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


def on_a_cluster(work: Callable[[Any], Any], tasks: Sequence[Any], address: str) -> Iterator[Any]:
    """Yield `work(task)` for each task, in order. Nothing passes through a disk."""
    sent = pickle.dumps(work)  # as bytes, since only a worker can open it
    with connect(address) as client:
        futures = deque(client.map(_call, tasks, work=sent, digest=source_digest(), pure=False))
        while futures:
            yield futures.popleft().result()


def _check_source(digest: str) -> None:
    if source_digest() != digest:
        raise ValueError("a worker has another version of obbp_core. Install the same one on each")


def _call(task: Any, work: bytes, digest: str) -> Any:
    _check_source(digest)  # a worker may have joined since the cluster was checked
    return pickle.loads(work)(task)
