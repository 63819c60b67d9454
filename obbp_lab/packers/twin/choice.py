"""When to use the twin. The choice changes how long a run takes, and never its result.

Getting the twin ready has a price: a moment if it is in the cache, and some seconds if it must be
compiled. We pay that price once the plain version would have cost as much. So a small job never
waits, and no job takes much more than twice as long as it would have with the best choice.

A caller that knows how many bursts are coming says so, and a large job then gets the twin from its
first frame. But when a user loops over small sweeps or single frames, no call knows the total. So
the bursts of earlier calls in this process count too, which makes such loops several times as fast.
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

# The time to load the twin and to compile it, as the bursts that plain Python packs in that time.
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
    """Return `work` wrapped in `using(twin)`, to carry the choice to another thread or process."""
    return partial(_work_with, twin, work)


def foreseeing(
    work: Callable[[Task], Result], packers: Iterable[tuple[object, Mapping[str, Any]]], bursts: int
) -> Callable[[Task], Result]:
    """Decide now whether `work` is to use the twin, and return it wrapped as by `decided`.

    Each of the `packers`, given as a name and its options, will get about `bursts` bursts.
    """
    with_a_twin = [name for name, options in packers if flags_for(name, options) is not None]
    return decided(bool(with_a_twin) and pays(len(with_a_twin) * bursts), work)


def _work_with(twin: bool, work: Callable[[Task], Result], task: Task) -> Result:
    with using(twin):
        return work(task)


def pays(bursts: float) -> bool:
    """Return whether to use the twin for this many more bursts, here or in workers.

    Unless the choice is forced, the bursts are added to this process's running count.
    """
    wanted = _forced()
    if wanted is None:
        wanted = _count_and_weigh(bursts)
    if not wanted:
        return False
    # If the twin is cached, this numba has compiled it before, and loading it can be left to the
    # process that packs. If it is not, only compiling it shows whether it works.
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
    """Return whether the twin supports this packer, these options and a frame of this size."""
    return has_room_for(frame) and flags_for(algorithm, options) is not None


def chosen(frame: Frame, algorithm: object, options: Mapping[str, Any], bursts: int) -> bool:
    """Return whether this process is to pack these bursts with the twin, and if so load it."""
    return takes(frame, algorithm, options) and pays(bursts) and _loads()


@cache
def _is_cached() -> bool:
    return Cache(Path(__file__).parent / "kernel").sealed() is not None


@cache
def has_numba() -> bool:
    """Return whether numba loads, and has what our decorators need of it. Nothing is compiled."""
    try:
        # This is the smallest module that uses the decorators.
        import_module("obbp_lab.packers.compiled.check")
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
        # The error's text completes our sentence. It begins: the packers "strips", "strips-fill"
        # and "exact" need numba.
        warn(
            "OBBP goes on in plain Python, which is slower but gives the same results. "
            f"Its compiled twin and {error}"
        )
        return False
    return True
