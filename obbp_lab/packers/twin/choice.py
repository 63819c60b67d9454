"""When to use the twin. The choice changes how long a run takes, and never its result.

Getting the twin ready has a price: a moment if it is in the cache, and some seconds if it must be
compiled. We pay it once the plain version would have cost as much. So a small job never waits, and
no job takes much more than twice as long as it would have with the best choice.

A caller that knows how many bursts are coming says so, and gets the twin from its first frame. But
nobody can say that for a user's loop of small sweeps, or of single frames. So the bursts of earlier
calls in this process count too, which makes such loops several times as quick.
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
from obbp_lab._support.warning import warn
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
    """Return `work` with the choice made, given that each packer will get about so many bursts."""
    twins = [name for name, options in packers if flags_for(name, options) is not None]
    return decided(bool(twins) and pays(len(twins) * bursts), work)


def _work_with(twin: bool, work: Callable[[Task], Result], task: Task) -> Result:
    with using(twin):
        return work(task)


def pays(bursts: float) -> bool:
    """Return whether to use the twin for this many more bursts, here or in workers. Count them."""
    wanted = _forced()
    if wanted is None:
        wanted = _count_and_weigh(bursts)
    if not wanted:
        return False
    # Code in the cache shows that this numba can compile it, so only those who pack need load it.
    return (has_numba() and _is_cached()) or _loads()


def _forced() -> bool | None:
    """Return the choice that `using` or else the environment has made, or None if neither has."""
    twin = _decided.get()
    if twin is not None:
        return twin
    setting = os.environ.get(TWIN) or "auto"
    choose(setting, f"value of {TWIN}", SETTINGS)
    return SETTINGS[setting]


def _count_and_weigh(bursts: float) -> bool:
    """Add these bursts to the count, and return whether that has reached the twin's price."""
    global _bursts_so_far
    _bursts_so_far += int(bursts)
    if _bursts_so_far >= BURSTS_TO_COMPILE:
        return True
    return _bursts_so_far >= BURSTS_TO_LOAD and _is_cached()


def takes(frame: Frame, algorithm: object, options: Mapping[str, Any]) -> bool:
    """Return whether the twin has this packer and its options, and room for the frame."""
    return has_room_for(frame) and flags_for(algorithm, options) is not None


def chosen(frame: Frame, algorithm: object, options: Mapping[str, Any], bursts: int) -> bool:
    """Return whether the twin is to pack these bursts here: it can, it pays, and it has loaded."""
    return takes(frame, algorithm, options) and pays(bursts) and _loads()


@cache
def _is_cached() -> bool:
    return Cache(Path(__file__).parent / "kernel").sealed() is not None


@cache
def has_numba() -> bool:
    """Return whether numba loads, and has what our decorators need of it. Nothing is compiled."""
    try:
        import_module("obbp_lab.packers.compiled.check")  # the least that uses the decorators
    except ImportError:
        return False
    return True


@cache
def _loads() -> bool:
    """Load or compile the twin, and return whether that worked. If it did not, say why, once."""
    try:
        from obbp_lab.packers.twin.calling import load

        load()
    except ImportError as error:
        # The error begins: the packers "strips", "strips-fill" and "exact" need numba
        warn(
            "OBBP goes on in plain Python, which is slower but gives the same results. "
            f"Its compiled twin and {error}"
        )
        return False
    return True
