"""Take a worker's results of the user's code only while they are seen to be those of one core.

The first task is done here, just as one core would do it. A worker does it too, but after the
second, so it gets the same only if neither the process nor the order matters.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from itertools import islice
from typing import Any

from obbp_lab._support.files import warn
from obbp_lab._support.own_code import is_all_ours, users_modules
from obbp_lab.parallel.parcel import Doubt, Parcel, same

UNLIKE = Doubt("a worker got other results, through chance, state or a setting in a library")
Work = Callable[[Any], Any]


def send(elsewhere: Any, work: Work, tasks: Sequence[Any]) -> Iterator[Any]:
    """Yield the workers' results up to their first doubt, and do the remaining tasks here."""
    if is_all_ours(work):
        with elsewhere(work, tasks) as results:
            yield from results
        return
    done, doubt = yield from _from_workers(elsewhere, work, tasks)
    rest = (work(task) for task in tasks[done:])
    yield from islice(rest, 1)  # if the doubt was a fault in the code, this raises it
    if doubt:
        warn(f"your code runs on one core, because {doubt.cause}. To use them all, {doubt.advice}")
    yield from rest


def _from_workers(
    elsewhere: Any, work: Work, tasks: Sequence[Any]
) -> Generator[Any, None, tuple[int, Doubt | None]]:
    lots = [tasks[:2][::-1], *([task] for task in tasks[2:])]
    done, modules = 0, set[str]()
    while True:
        try:
            parcel = Parcel(work, modules)
        except Exception as error:  # the user's objects may raise anything
            advice = "make that object inside the function that needs it"
            return done, Doubt(f"it cannot be sent to other processes ({error})", advice)
        with elsewhere(parcel, lots[max(done - 1, 0) :]) as answers:
            if not done:
                yield (first := work(tasks[0]))
                done = 1
            for answer in answers:
                if done == 1 and not isinstance(answer, Doubt) and not same(answer.pop(), first):
                    answer = UNLIKE
                if isinstance(answer, Doubt):
                    break
                yield from answer
                done += 1
            else:
                return done, None
        if not (more := (answer.lacking & users_modules().keys()) - modules):
            return done, answer
        modules |= more
