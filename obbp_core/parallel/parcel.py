"""Carry a function to another process together with the user's code, as it stands in this one.

Pickle sends only a function's name. A worker would look that name up in the module as it first
imported it, and so miss every edit, reload and changed setting since. So a parcel holds the code
itself, and the modules that it is seen to import. In the worker, each of the user's other modules
is only a tripwire. Work that touches one comes back as `NotSent`, and never with another result.
"""

import dis
import os
import pickle
import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from functools import lru_cache
from importlib import invalidate_caches
from importlib.util import resolve_name
from io import BytesIO
from threading import Lock
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple
from uuid import uuid4

import cloudpickle

from obbp_core.parallel.own_code import users_modules

THIS_PROCESS = uuid4()
_wrapping = Lock()  # cloudpickle has one list, for all threads, of the modules to send whole


class NotSent(NamedTuple):
    """In place of a result: the worker could not be sure that it has the user's code."""

    cause: str
    advice: str


def _imports_in(code: CodeType, package: str | None) -> set[str]:
    """Return the modules that a function may import as it runs, and the packages above them."""
    names, module = set(), ""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for at, step in enumerate(steps):
        if step.opname == "IMPORT_NAME":
            with suppress(ImportError, TypeError):  # a tripwire catches whatever is missed here
                module = resolve_name("." * steps[at - 2].argval + step.argval, package)
            parts = module.split(".")
            names |= {".".join(parts[: end + 1]) for end in range(len(parts))}
        elif step.opname == "IMPORT_FROM":
            names.add(f"{module}.{step.argval}")
    inner = (_imports_in(c, package) for c in code.co_consts if isinstance(c, CodeType))
    return names.union(*inner)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: BytesIO, own: dict[str, ModuleType]) -> None:
        super().__init__(file)
        self._own = {*own, "__main__"}
        self.imported: set[str] = set()

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, FunctionType) and item.__module__ in self._own:
            self.imported |= _imports_in(item.__code__, item.__globals__.get("__package__"))
        elif type(item) is type(_unwrap) and item.__module__ in self._own:  # it has an lru_cache
            return _cached, (item.__wrapped__, item.cache_parameters())
        return super().reducer_override(item)


def _cached(function: Callable[..., Any], settings: dict[str, Any]) -> Any:
    return lru_cache(**settings)(function)


class Parcel:
    """`work`, wrapped. Making one raises `pickle.PicklingError` if its code cannot travel.

    A worker on this machine is given the `environment` too, since it may be older than a change.
    """

    def __init__(self, work: Callable[[Any], Any], environment: Mapping[str, str] | None) -> None:
        own, file = users_modules(), BytesIO()
        with _wrapping, ExitStack() as undo:
            for name in own.keys() - cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(own[name])
                undo.callback(cloudpickle.unregister_pickle_by_value, own[name])
            pickler, sent = _Pickler(file, own), set[str]()
            try:
                pickler.dump(work)
                while more := (pickler.imported & own.keys()) - sent:
                    pickler.dump({name: own[name] for name in more})
                    sent |= more
            except (TypeError, ValueError, RuntimeError) as error:
                raise pickle.PicklingError(str(error)) from error
        if "__main__" in pickler.imported:
            raise pickle.PicklingError("it imports __main__")
        self._label, self._content = (THIS_PROCESS, uuid4()), file.getvalue()
        self._session = tuple(own), environment and tuple(environment.items())

    def __call__(self, task: Any) -> Any:
        work, doubts = _unwrap(self._content, *self._session, *self._label)
        try:
            result = None if doubts else work(task)
        except Exception:
            if not doubts:
                raise
        return doubts[0] if doubts else result


class _Tripwire(ModuleType):
    def __init__(self, name: str, doubts: list[NotSent]) -> None:
        super().__init__(name)
        self._doubts = doubts

    def __getattr__(self, name: str) -> Any:
        # Libraries ask every module for names such as __file__. An import asks for __path__.
        if not name.startswith("__") or name in ("__path__", "__all__"):
            advice = "To use them all, import it with an import statement"
            self._doubts.append(NotSent(f"it looks for {self.__name__} as it runs", advice))
        raise AttributeError(name)


@lru_cache(maxsize=1)
def _unwrap(
    content: bytes, modules: tuple[str, ...], environment: Any, sender: object, _number: object
) -> tuple[Any, list[NotSent]]:
    """Return the work, and a list that gains an item if it cannot be trusted here."""
    file, doubts = BytesIO(content), list[NotSent]()
    unpickler, is_a_worker = pickle.Unpickler(file), sender != THIS_PROCESS
    if is_a_worker:
        _forget_the_users_code()
        sys.modules.update({name: _Tripwire(name, doubts) for name in modules})
    if is_a_worker and environment:
        limits = {name: n for name, n in os.environ.items() if name.endswith("_NUM_THREADS")}
        os.environ.clear()
        os.environ.update(limits | dict(environment))
    try:
        work = unpickler.load()
        while is_a_worker and file.tell() < len(content):
            sys.modules.update(unpickler.load())
    except Exception as error:  # the user's objects may raise anything
        advice = "To use them all, let it use only what a worker can import"
        return None, [NotSent(f"{type(error).__name__}: {error}", advice)]
    return work, doubts


def _forget_the_users_code() -> None:
    earlier = [name for name, module in sys.modules.copy().items() if type(module) is _Tripwire]
    for name in [*earlier, *users_modules()]:
        del sys.modules[name]
    invalidate_caches()
