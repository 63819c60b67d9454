"""Run a user's code in this process, and say once how to ask for more cores."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from obbp_lab._support.warning import warn

LONG_WAIT = 10.0  # seconds, over all the sweeps of this process
ADVICE = (
    "your code is running on one core, which is the safe way. If it keeps no state from call to "
    "call, ask for every core with jobs=-1, --jobs -1 or OBBP_JOBS=-1"
)

Task = TypeVar("Task")
Result = TypeVar("Result")

_seconds_waited = 0.0


def on_one_core(work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    """Yield `work(task)` for each task."""
    for task in tasks:
        started = time.monotonic()
        result = work(task)
        _count_the_wait(time.monotonic() - started)
        yield result


def _count_the_wait(seconds: float) -> None:
    """Add to the total wait, and give the advice at the moment when it passes LONG_WAIT."""
    global _seconds_waited
    if _seconds_waited <= LONG_WAIT < _seconds_waited + seconds:
        warn(ADVICE)
    _seconds_waited += seconds
