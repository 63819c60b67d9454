"""How a kernel is compiled: once, for every process, and cached outside the installation."""

import inspect
import os
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from obbp_core.model.frame import Frame
from obbp_lab._support.environment import RUN_MARK
from obbp_lab.packers.compiled.cache import Cache

NEEDS_NUMBA = 'the packers "strips", "strips-fill" and "exact" need numba'
try:
    import numba
except (ImportError, OSError) as error:  # llvmlite raises the second if its library will not load
    raise ImportError(f"{NEEDS_NUMBA}, which did not load: {error}") from error
NUMBA: Any = numba  # it has few type annotations
if NUMBA.config.DISABLE_JIT:
    raise ImportError(f"{NEEDS_NUMBA}'s compiler, which NUMBA_DISABLE_JIT has turned off")

Ints = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def as_slots(sizes: Sequence[int], frame: Frame) -> Ints:
    """Return sizes in 64 bits. One that is too large for that is cut down, and still cannot fit."""
    try:
        return np.asarray(sizes, np.int64)
    except OverflowError:
        return np.array([min(size, frame.slots + 1) for size in sizes], np.int64)


def _compiled(function: Function, **options: bool | str) -> Function:
    unseen = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}  # only compiled code calls it
    compiled = NUMBA.njit(error_model="numpy", **unseen, **options)(function)
    # numba would compile the function anew for each constant that it is called with.
    template, plain_type = compiled.get_call_template, NUMBA.types.unliteral
    compiled.get_call_template = lambda args, kws: template(tuple(map(plain_type, args)), kws)
    return cast(Function, compiled)


def allocating(function: Function) -> Function:
    """Compile a function that makes arrays, or calls one that does."""
    return _compiled(function, _nrt=True)


def inner(function: Function) -> Function:
    """Compile a function that allocates nothing, and so needs no reference counts on its arrays."""
    return _compiled(function, _nrt=False)


def inline(function: Function) -> Function:
    """Compile an inner function into its callers, since handing over many arrays is slow."""
    return _compiled(function, _nrt=False, forceinline=True)


def pasted(function: Function) -> Function:
    """Paste a function into its caller. A compiled one cannot return a tuple with records in it."""
    return _compiled(function, inline="always")


class Entry(Generic[Arguments, Result]):
    """The way into a kernel from Python. Its first call loads the code, or else compiles it.

    It lets go of the GIL. Every call must have arguments of the same types as the first.
    """

    _one_thread_at_a_time = threading.Lock()  # numba's choice of folder is a global setting

    def __init__(self, function: Callable[Arguments, Result], what_and_how_long: str) -> None:
        self._function, self._notice = function, f"obbp: Compiling {what_and_how_long}."
        self.cache = Cache(Path(inspect.getfile(function)).parent)
        self.code: Any = None

    def __call__(self, *arguments: Arguments.args, **_: Arguments.kwargs) -> Result:
        if self.code is None:
            with self._one_thread_at_a_time:
                self.code = self.code or self._load(tuple(map(NUMBA.typeof, arguments)))
        result: Result = self.code(*arguments)
        return result

    def _load(self, types: tuple[object, ...]) -> Any:
        if folder := self.cache.sealed():
            return self._compile(types, folder)
        with self.cache.turn_to_compile() as folder:
            # A notebook's saved output must not depend on the cache, so it gets no notice.
            if not self.cache.sealed() and RUN_MARK not in os.environ:
                when = "once" if folder else "in each process, since no cache can be written"
                print(f"{self._notice} This happens {when}.", file=sys.stderr, flush=True)
            return self._compile(types, folder)

    def _compile(self, types: tuple[object, ...], folder: Path | None) -> Any:
        """Return the code, from the folder if numba finds it there."""
        code = NUMBA.njit(error_model="numpy", nogil=True, no_cfunc_wrapper=True)(self._function)
        if folder:
            before, NUMBA.config.CACHE_DIR = NUMBA.config.CACHE_DIR, str(folder)
            with suppress(OSError, RuntimeError):  # the disk is full, or the folder is gone
                code.enable_caching()
                code.compile(types)
                if code.stats.cache_misses:
                    self.cache.seal(folder)
            NUMBA.config.CACHE_DIR = before
        return code if code.signatures or not folder else self._compile(types, None)


def entry(
    what_and_how_long: str,
) -> Callable[[Callable[Arguments, Result]], Entry[Arguments, Result]]:
    """Make a function the `Entry` of the kernel in whose folder it stands."""
    return lambda function: Entry(function, what_and_how_long)
