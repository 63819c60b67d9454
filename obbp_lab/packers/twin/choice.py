"""When to use the twin. The choice changes how long a run takes, and never its result.

Getting the twin ready has a price: a moment if it is in the cache, and some seconds if it must be
compiled. We pay once the plain version would have cost as much,
counting the bursts packed so far and those about to be. So a small job never waits, and no job
takes much more than twice as long as it would have with the best choice.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from obbp_core.checks import choose
from obbp_core.model.frame import Frame
from obbp_lab._support.environment import TWIN
from obbp_lab.packers.compiled.cache import Cache
from obbp_lab.packers.twin.kernel.options import flags_for, has_room_for

# The two prices, as the bursts that plain Python packs in the same time.
BURSTS_TO_LOAD = 40_000
BURSTS_TO_COMPILE = 600_000
SETTINGS = {"auto": None, "always": True, "never": False}

Task = TypeVar("Task")
Result = TypeVar("Result")

_decided: ContextVar[bool | None] = ContextVar("twin", default=None)
_bursts_so_far = 0


@contextmanager
def using(twin: bool | None) -> Iterator[None]:
    """Force the twin or the plain version, here and in the workers of any sweep started here."""
    token = _decided.set(twin)
    try:
        yield
    finally:
        _decided.reset(token)


def decided(twin: bool, work: Callable[[Task], Result]) -> Callable[[Task], Result]:
    """Return `work` with the choice made, to hand to another thread or process."""
    return partial(_work_with, twin, work)


def foreseeing(
    work: Callable[[Task], Result], packers: Iterable[tuple[object, Mapping[str, Any]]], bursts: int
) -> Callable[[Task], Result]:
    """Return the same, for tasks that will give each (packer, options) about so many bursts."""
    twins = sum(flags_for(*packer) is not None for packer in packers)
    return decided(twins > 0 and pays(twins * bursts), work)


def _work_with(twin: bool, work: Callable[[Task], Result], task: Task) -> Result:
    with using(twin):
        return work(task)


def pays(bursts: float) -> bool:
    """Return whether to use the twin for this many more bursts, and count them."""
    global _bursts_so_far
    if (twin := _decided.get()) is None:
        setting = os.environ.get(TWIN) or "auto"
        choose(setting, f"value of {TWIN}", SETTINGS)
        twin = SETTINGS[setting]
    if twin is None:
        _bursts_so_far += int(bursts)
        cheap = _bursts_so_far >= BURSTS_TO_LOAD and _is_cached()
        twin = cheap or _bursts_so_far >= BURSTS_TO_COMPILE
    return twin and has_numba()


def takes(frame: Frame, algorithm: object, options: Mapping[str, Any]) -> bool:
    """Return whether the twin has this packer and its options, and room for the frame."""
    return has_room_for(frame) and flags_for(algorithm, options) is not None


def chosen(frame: Frame, algorithm: object, options: Mapping[str, Any], bursts: int) -> bool:
    """Return whether the twin is to pack these bursts: it can, and it pays."""
    return takes(frame, algorithm, options) and pays(bursts)


@cache
def _is_cached() -> bool:
    return Cache(Path(__file__).parent / "kernel").sealed() is not None


@cache
def has_numba() -> bool:
    try:
        import_module("obbp_lab.packers.compiled.compiling")
    except ImportError:
        return False
    return True
