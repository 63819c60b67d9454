"""Judge a user's code by its results: the same task must give the same result every time.

A few short tasks, the samples, are each done in three ways. Their results would differ if the code
carried state from call to call.

1. by a worker that has done nothing yet, in reverse order and several times over;
2. by the workers, after the real tasks;
3. in this process, which also reveals any setting that the workers lack.

The third way comes last on purpose. If the first two differ, the code has not yet run in this
process, so it can still give exactly the numbers that it would have given on one core.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from obbp_lab._support.warning import warn
from obbp_lab.parallel.parcel import Doubt, Parcel, Step, Work
from obbp_lab.parallel.processes import Workers

# Samples are about a tenth of a small sweep, so these rounds make as many calls as the sweep does.
ROUNDS = 10
SECONDS_FOR_ROUNDS = 1.0  # without this limit, a slow packer would gain nothing from its workers

SEED_IT = "keep no state, and seed any generator from the bursts: random.Random(str(sizes))"
CARRIES_STATE = Doubt("it carries state, such as a random generator, from call to call", SEED_IT)
UNLIKE_HERE = Doubt("a worker got other results, through chance or a setting in a library", SEED_IT)


def checked_results(
    workers: Workers, work: Work, tasks: Sequence[Any], samples: Sequence[Any]
) -> Iterator[Any]:
    """Yield the workers' results if they pass the check. If not, do every task here."""
    outcome = _with_the_modules_it_needs(workers, work, tasks, samples)
    if not isinstance(outcome, Doubt):
        yield from outcome
        return
    warning = f"your code runs on one core, because {outcome.cause}. To use more, {outcome.advice}"
    if not outcome.may_be_a_fault:
        warn(warning)
    for task in tasks:
        yield work(task)
    if outcome.may_be_a_fault:  # the error did not recur here, so the workers caused it
        warn(warning)


def _with_the_modules_it_needs(
    workers: Workers, work: Work, tasks: Sequence[Any], samples: Sequence[Any]
) -> list[Any] | Doubt:
    """Try the workers, and try again for as long as they ask for more of the user's modules."""
    parcel = Parcel(work)
    while True:
        if doubt := parcel.wrap():
            return doubt
        outcome = _from_workers(workers, parcel, work, tasks, samples)
        if not isinstance(outcome, Doubt) or not parcel.add_modules(outcome.lacking):
            return outcome


def _from_workers(
    workers: Workers, parcel: Parcel, work: Work, tasks: Sequence[Any], samples: Sequence[Any]
) -> list[Any] | Doubt:
    """Return the workers' results, or a `Doubt` if a worker fails or the samples disagree."""
    steps: list[Step] = [partial(_in_reverse_and_again, samples)]
    steps += [partial(_once, task) for task in [*tasks, *samples]]
    answers = []
    with workers(parcel, steps) as coming:
        for answer in coming:
            if isinstance(answer, Doubt):
                return answer
            answers.append(answer)

    samples_at_first, *later = answers
    results = later[: len(tasks)]
    samples_at_last = later[len(tasks) :]
    if not _same(samples_at_first, samples_at_last):
        return CARRIES_STATE
    if not _same(samples_at_first, [work(sample) for sample in samples]):
        return UNLIKE_HERE
    return results


def _once(task: Any, work: Work) -> Any:
    return work(task)


def _in_reverse_and_again(samples: Sequence[Any], work: Callable[[Any], Any]) -> list[Any] | Doubt:
    """Return the result of each sample, or a `Doubt` if one changes when it is done again."""
    deadline = time.process_time() + SECONDS_FOR_ROUNDS
    results = [work(sample) for sample in reversed(samples)]
    results.reverse()
    for _ in range(ROUNDS):
        for sample, result in zip(samples, results, strict=True):
            if time.process_time() > deadline:
                return results
            if not _same(work(sample), result):
                return CARRIES_STATE
    return results


def _same(one: object, other: object) -> bool:
    try:
        np.testing.assert_equal(one, other)  # unlike ==, this handles nested arrays and NaN
    except AssertionError:
        return False
    return True
