"""Let several threads share a temporary change to a setting of the whole process."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from threading import Lock


def shared(change: Callable[[], Iterator[None]]) -> Callable[[], AbstractContextManager[None]]:
    """Make a context manager of a generator, as `contextmanager` does, for threads to share.

    The first thread to enter makes the change, and the last to leave undoes it.
    """
    make_change = contextmanager(change)
    lock = Lock()
    undo = ExitStack()
    threads_inside = 0

    @contextmanager
    def enter() -> Iterator[None]:
        nonlocal threads_inside
        with lock:
            if threads_inside == 0:
                undo.enter_context(make_change())
            threads_inside += 1
        try:
            yield
        finally:
            with lock:
                threads_inside -= 1
                if threads_inside == 0:
                    undo.close()

    return enter
