"""Carry the user's code to a worker as it stands in this process, and watch what it does there.

Pickle sends only a function's name, and a worker would look that up on its disk, missing every
reload and changed setting. So a parcel holds the code itself. We do not guess what it will import
as it runs: the user's other modules are stand-ins, and the worker reports any that were touched.
"""

import pickle
import random
import sys
from collections.abc import Callable, Iterable, Sequence, Set
from contextlib import ExitStack
from dataclasses import fields, is_dataclass
from functools import lru_cache, partial
from importlib import invalidate_caches
from io import BytesIO
from threading import Lock
from types import ModuleType
from typing import Any, NamedTuple
from uuid import uuid4

import cloudpickle
import numpy as np

from obbp_lab._support.own_code import is_a_library, users_modules

THIS_PROCESS = uuid4()
_wrapping = Lock()  # cloudpickle has one list, for all threads, of the modules to send whole


class Doubt(NamedTuple):
    """In place of results: why a worker's might not be those of one core."""

    cause: str
    advice: str = "keep no state, and seed any generator from the bursts: random.Random(str(sizes))"
    lacking: Set[Any] = frozenset()  # the modules that it asked for


class Parcel:
    """The work and all that it refers to, with these `modules` whole. Call it on some tasks."""

    def __init__(self, work: Callable[[Any], Any], modules: Set[str]) -> None:
        own, self._label = users_modules(), (THIS_PROCESS, uuid4())
        self._files = (*((m, vars(own[m]).get("__file__")) for m in own), ("__main__", None))
        with _wrapping, ExitStack() as undo:
            for name in own.keys() - cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(own[name])
                undo.callback(cloudpickle.unregister_pickle_by_value, own[name])
            self._content = _pickled(work, {name: own[name] for name in modules})

    def __call__(self, tasks: Sequence[Any]) -> list[Any] | Doubt:
        if self._label[0] == THIS_PROCESS:  # joblib does so where it may start no workers
            return Doubt("this process may not start others", "call it from the main process")
        return _opened(self._content, self._files, self._label).run(tasks)


class _Copy:
    """A worker's copy of the work. After one doubt, it does nothing more."""

    def __init__(self, content: bytes, files: Sequence[tuple[str, Any]], _label: object) -> None:
        self._content, self._touched = content, set[str]()
        self._work: Any = None
        self._doubt: Doubt | None = None
        self._modules = {name: ModuleType(name) for name, _ in files}
        for name, file in files:
            asked = partial(_note, self._touched, name)
            vars(self._modules[name]).update(__file__=file, __getattr__=asked)
        invalidate_caches()

    def run(self, tasks: Sequence[Any]) -> list[Any] | Doubt:
        advice = "let it use only what a worker can import"
        try:
            results = [self._watched(task) for task in tasks if not self._doubt]
        except Exception as error:  # the user's code may raise anything
            self._doubt = Doubt(f"a worker met {error!r}", advice, {getattr(error, "name", None)})
        if self._touched:
            self._doubt = Doubt(f"a worker lacks {min(self._touched)}", advice, self._touched)
        return self._doubt or results

    def _watched(self, task: Any) -> Any:
        """If a task changes the code's state, do it again. A cache then changes nothing more."""
        if self._work is None:
            self._work, sent = self._call(pickle.loads, self._content)
            self._modules |= sent
        do = partial(self._call, self._work, task)
        before, result, after = self._state(), do(), self._state()
        if after != before and not (same(do(), result) and self._state() == after):
            self._doubt = Doubt("it carries state, such as a random generator, from call to call")
        return result

    def _call(self, function: Callable[[Any], Any], argument: Any) -> Any:
        """Call it among this copy's modules, and then put the worker's own back."""
        found = _swap(self._modules, self._modules)
        try:
            return function(argument)
        finally:
            self._modules = _swap(self._modules, found)

    def _state(self) -> bytes:
        return _pickled(self._work, self._modules, random.getstate(), np.random.get_state())


_opened = lru_cache(maxsize=1)(_Copy)


def _swap(names: Iterable[str], others: dict[str, ModuleType]) -> dict[str, ModuleType]:
    """Take out these modules and all of the user's, put the others in, and return the former."""
    out = {n: sys.modules.pop(n) for n in sorted({*names, *users_modules()}) if n in sys.modules}
    sys.modules.update(others)
    return out


def _note(touched: set[str], module: str, name: str) -> None:
    # Libraries ask every module for names such as __version__. An import asks for __path__.
    if not name.startswith("__") or name in ("__path__", "__all__"):
        touched.add(module)
    raise AttributeError(name)


def same(one: object, other: object) -> bool:
    try:
        np.testing.assert_equal(one, other)  # it knows arrays and NaN, at any depth
    except AssertionError:
        return False
    return True


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Leaves out what is merely cached, in an `lru_cache` or beside the fields of our objects."""

    def reducer_override(self, item: Any) -> Any:
        if (kind := type(item)) is type(_opened) and not is_a_library(item.__module__):
            return _cached, (item.__wrapped__, item.cache_parameters())
        is_ours = kind.__module__.startswith(("obbp_core.", "obbp_lab."))
        if is_ours and is_dataclass(kind) and kind.__hash__ is not None:  # so it is frozen
            return object.__new__, (kind,), {f.name: getattr(item, f.name) for f in fields(kind)}
        return super().reducer_override(item)


def _cached(function: Callable[..., Any], settings: dict[str, Any]) -> Any:
    return lru_cache(**settings)(function)


def _pickled(*things: object) -> bytes:
    _Pickler(file := BytesIO()).dump(things)
    return file.getvalue()
