"""Carry a function to another process together with the user's code, as it stands in this one.

Pickle sends only a function's name. A worker would look that name up in the module as it first
imported it, and so miss every edit, reload and changed setting since.
"""

import dis
import pickle
import sys
import sysconfig
from collections.abc import Callable
from contextlib import ExitStack
from functools import lru_cache
from importlib import invalidate_caches
from io import BytesIO
from threading import Lock
from types import CodeType, FunctionType, ModuleType
from typing import Any
from uuid import uuid4

import cloudpickle

THIS_PROCESS = uuid4()
STANDARD_LIBRARY = sysconfig.get_path("stdlib")
_wrapping = Lock()  # cloudpickle has one list, for all threads, of the modules to send whole


def users_modules() -> dict[str, ModuleType]:
    """Return the loaded modules that are no part of Python, of an installed library, or of us."""
    return {
        name: module
        for name, module in sys.modules.copy().items()
        if isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str)
        and file.endswith(".py")
        and module.__name__ == name
        and name.partition(".")[0] not in ("obbp_core", "__main__", "__mp_main__")
        and not (file.startswith(STANDARD_LIBRARY) or "site-packages" in file)
        and "dist-packages" not in file
    }


def _imports_in(code: CodeType) -> set[str]:
    """Return the modules that a function may import as it runs, and the packages above them."""
    names, module = set(), ""
    for step in dis.get_instructions(code):
        if step.opname == "IMPORT_NAME":
            parts = (module := step.argval).split(".")
            names |= {".".join(parts[: end + 1]) for end in range(len(parts))}
        elif step.opname == "IMPORT_FROM":
            names.add(f"{module}.{step.argval}")
    return names.union(*(_imports_in(c) for c in code.co_consts if isinstance(c, CodeType)))


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: BytesIO, own: dict[str, ModuleType]) -> None:
        super().__init__(file)
        self._own = {*own, "__main__"}
        self.imported: set[str] = set()

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, FunctionType) and item.__module__ in self._own:
            self.imported |= _imports_in(item.__code__)
        elif type(item) is type(_unwrap) and item.__module__ in self._own:  # it has an lru_cache
            return _cached, (item.__wrapped__, item.cache_parameters())
        return super().reducer_override(item)


def _cached(function: Callable[..., Any], settings: dict[str, Any]) -> Any:
    return lru_cache(**settings)(function)


class Parcel:
    """`work`, wrapped. Making one raises `pickle.PicklingError` if its code cannot travel."""

    def __init__(self, work: Callable[[Any], Any]) -> None:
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
        self._label = THIS_PROCESS, uuid4()
        self._content = file.getvalue()

    def __call__(self, task: Any) -> Any:
        return _unwrap(self._content, *self._label)(task)


@lru_cache(maxsize=1)
def _unwrap(content: bytes, sender: object, _number: object) -> Any:
    """Return the work. A worker first forgets whatever it has imported of the user's code."""
    file = BytesIO(content)
    unpickler, is_a_worker = pickle.Unpickler(file), sender != THIS_PROCESS
    if is_a_worker:
        for name in users_modules():
            del sys.modules[name]
        invalidate_caches()
    work = unpickler.load()
    while is_a_worker and file.tell() < len(content):
        sys.modules.update(unpickler.load())
    return work
