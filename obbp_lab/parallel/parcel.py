"""Carry the user's code to a worker, as it stands in this process.

Pickle sends only a function's name. A worker would look that up on its disk, and so miss every
reload and changed setting. A parcel therefore holds the code itself.

We do not guess which modules the code will import as it runs. A worker has an empty stand-in for
each of the user's modules, and reports which of them the code tried to use. The next parcel then
holds those modules whole.
"""

import os
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from contextlib import ExitStack, chdir, contextmanager, suppress
from functools import lru_cache, partial
from importlib import import_module, invalidate_caches
from io import BytesIO
from threading import Lock
from types import ModuleType
from typing import Any, NamedTuple
from uuid import UUID, uuid4

import cloudpickle

from obbp_lab._support.environment import WORKING_FOLDER
from obbp_lab._support.own_code import is_a_library, users_modules

Work = Callable[[Any], Any]
Step = Callable[[Work], Any]
"""What a worker is to do with its copy of the work."""

THIS_PROCESS = uuid4()  # an id that, unlike a pid, no process on another machine can share
CACHED_FUNCTION = type(lru_cache(print))  # the class of every function that `lru_cache` wraps
IMPORT_ADVICE = "let it use only what a worker can import"
_wrapping = Lock()  # cloudpickle has one list, for all threads, of the modules to send whole


class Doubt(NamedTuple):
    """A reason to think that the workers' results would differ from those on one core."""

    cause: str
    advice: str
    lacking: Set[str] = frozenset()
    """The modules that the code asked for, and that were not in the parcel."""
    may_be_a_fault: bool = False
    """Whether the code raised an error. That may be a bug, which would show on one core too."""


class _Contents(NamedTuple):
    pickled: bytes
    """A pickle of the work, and of the modules that are sent whole."""
    files: tuple[tuple[str, str | None], ...]
    """The name and the file of each module that needs a stand-in."""
    sender: UUID
    serial: UUID
    """An id that is new at each wrapping, so that a worker does not reuse an earlier copy."""


class Parcel:
    """The work and all that it refers to. Wrap it here, and call it on a step in a worker."""

    def __init__(self, work: Work) -> None:
        self._work = work
        self._whole_modules: set[str] = set()

    def wrap(self) -> Doubt | None:
        """Pickle the code as it now stands. Return a `Doubt` if that fails, or else None."""
        own = users_modules()
        whole = {name: own[name] for name in self._whole_modules}
        try:
            pickled = _pickled_by_value((self._work, whole), own)
        except Exception as error:  # the user's objects may raise anything
            advice = "make that object inside the function that needs it"
            return Doubt(f"it cannot be sent to other processes ({error})", advice)
        files = [(name, vars(module).get("__file__")) for name, module in own.items()]
        files.append(("__main__", None))
        self._contents = _Contents(pickled, tuple(files), THIS_PROCESS, serial=uuid4())
        return None

    def add_modules(self, names: Set[str]) -> bool:
        """Send these of the user's modules whole from now on. Return whether any is new."""
        for name in sorted(names - sys.modules.keys()):
            _try_to_import(name)
        new = (names & users_modules().keys()) - self._whole_modules
        self._whole_modules |= new
        return bool(new)

    def __getstate__(self) -> dict[str, _Contents]:
        return {"_contents": self._contents}

    def __call__(self, step: Step) -> Any:
        """Return what the step gives for this worker's copy of the work, or else a `Doubt`."""
        # Where joblib may not start workers, it calls the parcel in the process that sent it.
        if self._contents.sender == THIS_PROCESS:
            return Doubt("this process may not start others", "call it from the main process")
        return _copy_of(self._contents).run(step)


def _try_to_import(name: str) -> None:
    """Import a module in the folder where the user's code would have imported it."""
    with suppress(Exception), chdir(os.environ.get(WORKING_FOLDER) or "."):
        import_module(name)


def _pickled_by_value(thing: object, modules: Mapping[str, ModuleType]) -> bytes:
    """Return a pickle that holds the code of these modules' functions, and not just their names."""
    file = BytesIO()
    with _wrapping, ExitStack() as undo:
        for name in modules.keys() - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(modules[name])
            undo.callback(cloudpickle.unregister_pickle_by_value, modules[name])
        _Pickler(file).dump(thing)
    return file.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Also sends the code of a user's `lru_cache` function, which cloudpickle would only name."""

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, CACHED_FUNCTION) and not is_a_library(item.__module__):
            return _cached, (item.__wrapped__, item.cache_parameters())
        return super().reducer_override(item)


def _cached(function: Callable[..., Any], settings: dict[str, Any]) -> Any:
    return lru_cache(**settings)(function)


# The rest runs in a worker.


@lru_cache(maxsize=1)
def _copy_of(contents: _Contents) -> "_Copy":
    return _Copy(contents)


class _Copy:
    """A worker's copy of the work. It has its own version of each of the user's modules."""

    def __init__(self, contents: _Contents) -> None:
        self._pickled = contents.pickled
        self._work: Work | None = None
        self._lacking: set[str] = set()
        self._modules = {name: self._stand_in(name, file) for name, file in contents.files}
        invalidate_caches()

    def _stand_in(self, name: str, file: str | None) -> ModuleType:
        module = ModuleType(name)
        vars(module).update(__file__=file, __getattr__=partial(self._note_the_lack, name))
        return module

    def _note_the_lack(self, module: str, attribute: str) -> None:
        """Record that the code needs a module. This is the `__getattr__` of its stand-in."""
        # Libraries probe every module for names such as __version__, so those do not count.
        # But a request for __path__ or __all__ comes from an import, which does count.
        if not attribute.startswith("__") or attribute in ("__path__", "__all__"):
            self._lacking.add(module)
        raise AttributeError(attribute)

    def run(self, step: Step) -> Any:
        """Return the step's result, or a `Doubt` if it raised an error or lacked a module."""
        try:
            work = self._unwrapped()
            with self._among_its_modules():
                result = step(work)
        except Exception as error:  # the user's code may raise anything
            if isinstance(error, ModuleNotFoundError) and error.name:
                self._lacking.add(error.name)
            cause = f"a worker met {error!r}"
            return Doubt(cause, IMPORT_ADVICE, self._lacking, may_be_a_fault=True)
        if self._lacking:
            return Doubt(f"a worker lacks {min(self._lacking)}", IMPORT_ADVICE, self._lacking)
        return result

    def _unwrapped(self) -> Work:
        if self._work is None:
            with self._among_its_modules():
                work, whole_modules = pickle.loads(self._pickled)
            self._work = work
            self._modules |= whole_modules
        return self._work

    @contextmanager
    def _among_its_modules(self) -> Iterator[None]:
        """Put this copy's modules in `sys.modules` for a while, in place of the worker's own."""
        workers_modules = _take_out(self._modules)
        sys.modules.update(self._modules)
        try:
            yield
        finally:
            # Any further module of the user's was imported from the worker's disk, where it may be
            # out of date. So it counts as lacking, and the next parcel will hold it.
            loaded = _take_out(self._modules)
            self._lacking |= loaded.keys() - self._modules.keys()
            sys.modules.update(workers_modules)


def _take_out(names: Iterable[str]) -> dict[str, ModuleType]:
    """Remove the named modules and all the user's modules from `sys.modules`, and return them."""
    loaded = {*names, *users_modules()} & sys.modules.keys()
    return {name: sys.modules.pop(name) for name in sorted(loaded)}
