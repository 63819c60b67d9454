"""A user's own packer, named by its import path as `module:function`."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import reduce
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeGuard

from obbp_lab._support.environment import variable
from obbp_lab._support.sharing import shared
from obbp_lab.packers.guard import GuardedPacker, guarded

# Folders to look in once Python's own path has failed; by default, the working folder.
SEARCH_PATH = "OBBP_PACKER_PATH"


def _folders() -> list[Path]:
    return [Path(name).resolve() for name in os.environ.get(SEARCH_PATH, ".").split(os.pathsep)]


@contextmanager
def searching(*folders: Path) -> Iterator[None]:
    """Look for packers in these folders first, here and in any process started meanwhile."""
    names = [str(folder.resolve()) for folder in folders]
    with variable(SEARCH_PATH, os.pathsep.join(names + [str(f) for f in _folders()])):
        yield


def find_file(name: str) -> Path:
    """Return a file of the user's, which is sought where a packer of theirs would be."""
    paths = [folder / Path(name).expanduser() for folder in _folders()]
    return next((path for path in paths if path.exists()), Path(name))


def is_import_path(algorithm: object) -> TypeGuard[str]:
    return isinstance(algorithm, str) and ":" in algorithm


def import_packer(path: str) -> Callable[..., Any]:
    module, _, name = path.partition(":")
    if module.endswith(".py") or not all(map(str.isidentifier, f"{module}.{name}".split("."))):
        raise ValueError(f"{path!r} is not an import path. For f in mine.py, write mine:f")
    try:
        if module not in sys.modules:
            _import(module, path)
        # Unlike a look into sys.modules, this waits for a thread that is still importing it.
        packer: object = reduce(getattr, name.split("."), import_module(module))
    except Exception as error:  # the module is the user's, and may raise anything
        raise ValueError(
            f"cannot load the packer {path}: {type(error).__name__}: {error}"
        ) from error
    if not callable(packer):
        raise ValueError(f"the packer {path} is not a function")
    return GuardedPacker(path, packer)


def _import(module: str, path: str) -> None:
    if find_spec(module.partition(".")[0]) is None:
        sys.path += [str(folder) for folder in _folders() if str(folder) not in sys.path]
    with _keeping_our_style(), guarded(path):
        import_module(module)


@shared
def _keeping_our_style() -> Iterator[None]:
    """A script often sets a plotting style as it loads, which must not restyle our figures."""
    plotting = sys.modules.get("matplotlib")
    with plotting.rc_context() if plotting else nullcontext():
        yield


def file_of(path: str) -> Path | None:
    """Return the file of a packer's module, as it would be found now."""
    import_packer(path)
    file = getattr(sys.modules[path.partition(":")[0]], "__file__", None)
    return Path(file) if file else None
