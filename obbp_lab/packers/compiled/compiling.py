"""How a kernel is compiled: once, for every process, and cached outside the installation."""

import inspect
import os
import re
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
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
except Exception as error:  # a broken llvmlite or a mismatched numpy raises more than ImportError
    raise ImportError(f"{NEEDS_NUMBA}, which did not load: {error}", name="numba") from error
NUMBA: Any = numba  # it has few type annotations
if NUMBA.config.DISABLE_JIT:
    raise ImportError(
        f"{NEEDS_NUMBA}'s compiler, which NUMBA_DISABLE_JIT has turned off", name="numba"
    )

Ints = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def as_slots(sizes: Sequence[int], frame: Frame) -> Ints:
    """Return the sizes as 64-bit integers.

    If some size is too large for that, sizes are capped at one slot more than the frame has, so
    those bursts still do not fit.
    """
    try:
        return np.asarray(sizes, np.int64)
    except OverflowError:
        return np.array([min(size, frame.slots + 1) for size in sizes], np.int64)


@contextmanager
def _blaming_numba() -> Iterator[None]:
    """Turn any failure into an ImportError that names its cause.

    We lean on parts of numba that are not public, so a later version may fail in any way.
    """
    try:
        yield
    except Exception as error:
        message = re.sub(r"\x1b\[[\d;]*m", "", str(error))  # on Windows, numba adds colour codes
        first_line = message.strip().partition("\n")[0]  # numba's messages run to pages
        raise ImportError(
            f"{NEEDS_NUMBA}, but version {NUMBA.__version__} could not compile our code, so try "
            f"another: {type(error).__name__}: {first_line}"
        ) from error


@_blaming_numba()
def _compiled(function: Function, **options: bool | str) -> Function:
    """Return a function that only compiled code can call. It is compiled when a caller is."""
    from obbp_lab.packers.compiled.linking import ForLinking  # it imports numba's internals

    compiled = NUMBA.njit(
        function,
        pipeline_class=ForLinking,
        error_model="numpy",
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        **options,
    )
    get_call_template = compiled.get_call_template

    def ignoring_constants(types: Sequence[object], keyword_types: object) -> object:
        """Keep numba from compiling the function anew for each constant that it is called with."""
        plain_types = tuple(NUMBA.types.unliteral(each) for each in types)
        return get_call_template(plain_types, keyword_types)

    compiled.get_call_template = ignoring_constants
    return cast(Function, compiled)


def allocating(function: Function) -> Function:
    """Compile a function that makes arrays, or calls one that does."""
    return _compiled(function, _nrt=True)


def inner(function: Function) -> Function:
    """Compile a function that allocates nothing, and so needs no reference counts on its arrays."""
    return _compiled(function, _nrt=False)


def inline(function: Function) -> Function:
    """Compile like `inner`, but inline the function, since passing many arrays is slow."""
    return _compiled(function, _nrt=False, forceinline=True)


def pasted(function: Function) -> Function:
    """Have numba paste a function's body into its caller, before either is compiled.

    A function that is compiled on its own cannot return a tuple that holds records.
    """
    return _compiled(function, inline="always")


class Entry(Generic[Arguments, Result]):
    """The way into a kernel from Python. Its first call loads the code, or else compiles it.

    It releases the GIL. Every call must have arguments of the same types as the first. If the
    code can be neither loaded nor compiled, the call raises an ImportError.
    """

    _one_thread_at_a_time = threading.Lock()  # numba's choice of folder is a global setting

    def __init__(self, function: Callable[Arguments, Result], what_and_how_long: str) -> None:
        self._function = function
        self._notice = f"obbp: Compiling {what_and_how_long}."
        self.cache = Cache(Path(inspect.getfile(function)).parent)
        self.code: Any = None

    def __call__(self, *arguments: Arguments.args, **_: Arguments.kwargs) -> Result:
        if self.code is None:
            with self._one_thread_at_a_time, _blaming_numba():
                if self.code is None:  # another thread may have loaded it meanwhile
                    types = tuple(NUMBA.typeof(argument) for argument in arguments)
                    self.code = self._load(types)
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
        """Return the compiled code, using the folder as its cache if there is one and it works."""
        if folder:
            code = self._uncompiled()
            with suppress(OSError, RuntimeError):  # the disk is full, or the folder is gone
                self._compile_in(folder, code, types)
            if code.signatures:  # it may have been compiled, though it could not be saved
                return code
        code = self._uncompiled()
        code.compile(types)
        return code

    def _uncompiled(self) -> Any:
        return NUMBA.njit(self._function, error_model="numpy", nogil=True, no_cfunc_wrapper=True)

    def _compile_in(self, folder: Path, code: Any, types: tuple[object, ...]) -> None:
        """Load the code from the folder, or else compile it, save it there and seal the folder."""
        usual_folder = NUMBA.config.CACHE_DIR
        NUMBA.config.CACHE_DIR = str(folder)
        try:
            code.enable_caching()
            code.compile(types)
            if code.stats.cache_misses:
                self.cache.seal(folder)
        finally:
            NUMBA.config.CACHE_DIR = usual_folder


def entry(
    what_and_how_long: str,
) -> Callable[[Callable[Arguments, Result]], Entry[Arguments, Result]]:
    """Make a function the `Entry` of a kernel. The kernel is the folder of the function's file.

    `what_and_how_long` completes the notice "obbp: Compiling …", which is printed before compiling.
    """
    return lambda function: Entry(function, what_and_how_long)
