"""The time and the memory that a call takes."""

import tracemalloc
from collections.abc import Callable, Sequence
from statistics import median
from time import perf_counter
from typing import Any

ROUNDS = 5
Call = Callable[[], object]


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    """Return the seconds that a call takes, and its result."""
    start = perf_counter()
    result = function(*arguments, **options)
    return perf_counter() - start, result


def seconds_for(function: Callable[..., object], *arguments: Any) -> float:
    """Return the seconds that a call takes."""
    seconds, _ = timed(function, *arguments)
    return seconds


def times_in_turn(calls: Sequence[Call], rounds: int) -> list[list[float]]:
    """Return each call's times, over rounds in which the calls take turns."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(rounds):
        for call, its_times in zip(calls, times, strict=True):
            its_times.append(seconds_for(call))
    return times


def seconds_each(calls: Sequence[Call], rounds: int = ROUNDS) -> list[float]:
    """Return each call's median time, over rounds in which the calls take turns."""
    return [median(its_times) for its_times in times_in_turn(calls, rounds)]


def peak_bytes(call: Call) -> int:
    """Return the most memory that a call holds at once."""
    tracemalloc.start()
    call()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak
