"""How the kernel is compiled: once, and cached outside the installation."""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

from platformdirs import user_cache_dir

from obbp_core._support.environment import RUN_MARK

try:
    import numba
    from numba.core import event
except ImportError as error:
    raise ImportError(
        f'the packers "strips", "strips-fill" and "exact" need numba, which did not load: {error}'
    ) from error

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiled(function: Function, **options: bool | str) -> Function:
    jit: Any = numba.njit
    unseen = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}  # only compiled code calls it
    compiled = jit(error_model="numpy", **unseen, **options)(function)
    # numba would compile the function anew for each constant that it is called with.
    template, types = compiled.get_call_template, cast(Any, numba.types)
    compiled.get_call_template = lambda args, kws: template(tuple(map(types.unliteral, args)), kws)
    return cast(Function, compiled)


def allocating(function: Function) -> Function:
    """Compile a function that makes arrays, or calls one that does."""
    return _compiled(function, _nrt=True)


def inner(function: Function) -> Function:
    """Compile a function that allocates nothing, and so needs no reference counts on its arrays."""
    return _compiled(function, _nrt=False)


def inline(function: Function) -> Function:
    """Compile an inner function into its callers, since handing over a whole search is slow."""
    return _compiled(function, _nrt=False, forceinline=True)


def pasted(function: Function) -> Function:
    """Paste a function into its caller. A compiled one cannot return a tuple with records in it."""
    return _compiled(function, inline="always")


def sources_digest() -> str:
    """Return a hash of every file that the compiled code is made from."""
    files = [Path(__file__), *sorted(Path(__file__).parent.glob("kernel/*.py"))]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]


def cached(function: Function) -> Function:
    """Compile the entry point on its first call, and keep the code in the user's cache folder.

    It lets go of the GIL. numba watches only the entry point's own file for changes, so the name
    under which it is cached carries a hash of them all.
    """
    jit: Any = partial(numba.njit, error_model="numpy", nogil=True)
    function.__qualname__ += f"_{sources_digest()}"
    config: Any = numba.config
    before = config.CACHE_DIR
    config.CACHE_DIR = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("obbp")
    try:
        compiled, when = jit(cache=True)(function), "once"
    except RuntimeError:  # no folder at all can be written, so each process compiles for itself
        compiled = jit()(function)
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
            message = "Compiling the strips packers, which takes about half a minute"
            print(f"obbp: {message}. This happens {self._when}.", file=sys.stderr, flush=True)

    def on_end(self, event: Any) -> None:
        pass
