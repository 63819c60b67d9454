"""How the kernel is compiled: once, and cached outside the installation."""

import os
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

from platformdirs import user_cache_dir

from obbp_core._environment import RUN_MARK

try:
    import numba
    from numba.core import event
except ImportError as error:
    raise ImportError(
        f'the packers "strips", "strips-fill" and "exact" need numba, which did not load: {error}'
    ) from error

Function = TypeVar("Function", bound=Callable[..., Any])


def inner(function: Function) -> Function:
    """Compile a function that allocates nothing, and so needs no reference counts on its arrays."""
    jit: Any = numba.njit
    return cast(
        Function,
        jit(error_model="numpy", _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)(
            function
        ),
    )


def cached(function: Function) -> Function:
    """Compile the entry point on its first call, and keep the code in the user's cache folder."""
    jit: Any = numba.njit
    config: Any = numba.config
    before = config.CACHE_DIR
    config.CACHE_DIR = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("obbp")
    try:
        compiled, when = jit(error_model="numpy", cache=True)(function), "once"
    except RuntimeError:  # no folder at all can be written, so each process compiles for itself
        compiled = jit(error_model="numpy")(function)
        when = "once in each process, since no cache folder can be written"
    finally:
        config.CACHE_DIR = before
    if RUN_MARK not in os.environ:  # a notebook's saved output must not depend on the cache
        events: Any = event
        events.register("numba:compile", _Notice(compiled, when))
    return cast(Function, compiled)


class _Notice(event.Listener):
    """Says why the first call is slow. numba raises no such event when it finds its cache."""

    def __init__(self, function: object, when: str) -> None:
        self._function, self._when = function, when

    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"] is self._function:
            message = "Compiling the strips packers, which takes about 20 seconds"
            print(f"obbp: {message}. This happens {self._when}.", file=sys.stderr, flush=True)

    def on_end(self, event: Any) -> None:
        pass
