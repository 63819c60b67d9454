"""A user's own packer, named by its import path as `module:function`."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeGuard

from obbp_lab._support.environment import WORKING_FOLDER, variable
from obbp_lab._support.sharing import shared
from obbp_lab.packers.guard import GuardedPacker, guarded

# This environment variable lists the folders to search for a module that Python's own path lacks.
# The default is the working folder.
SEARCH_PATH = "OBBP_PACKER_PATH"


def _folders() -> list[Path]:
    return [Path(name).resolve() for name in os.environ.get(SEARCH_PATH, ".").split(os.pathsep)]


@contextmanager
def searching(*folders: Path) -> Iterator[None]:
    """Look for packers in these folders first, here and in any process started meanwhile."""
    first = [folder.resolve() for folder in folders]
    search_path = os.pathsep.join(str(folder) for folder in first + _folders())
    with variable(SEARCH_PATH, search_path):
        yield


def find_file(name: str) -> Path:
    """Return the path of a user's file, looking in the same folders as for a user's packer."""
    paths = [folder / Path(name).expanduser() for folder in _folders()]
    return next((path for path in paths if path.exists()), Path(name))


def is_import_path(algorithm: object) -> TypeGuard[str]:
    return isinstance(algorithm, str) and ":" in algorithm


def import_packer(path: str) -> Callable[..., Any]:
    module, _, name = path.partition(":")
    words = f"{module}.{name}".split(".")
    if module.endswith(".py") or not all(word.isidentifier() for word in words):
        raise ValueError(f"{path!r} is not an import path. For f in mine.py, write mine:f")
    try:
        if module not in sys.modules:
            _import(module, path)
        # Unlike `sys.modules[module]`, this waits if another thread is still importing the module.
        packer: object = import_module(module)
        for attribute in name.split("."):
            packer = getattr(packer, attribute)
    except Exception as error:  # the module is the user's, and may raise anything
        raise ValueError(
            f"cannot load the packer {path}: {type(error).__name__}: {error}"
        ) from error
    if not callable(packer):
        raise ValueError(f"the packer {path} is not a function")
    return GuardedPacker(path, packer)


def _import(module: str, path: str) -> None:
    if WORKING_FOLDER in os.environ and "" in sys.path:
        # A kernel's "" means the current folder, and `guarded` is about to make that the user's
        # working folder. It would then hide a module that lies beside the batch file.
        place = sys.path.index("")
        sys.path[place : place + 1] = [str(folder) for folder in [Path.cwd(), *_folders()]]
    package, _, _ = module.partition(".")
    if find_spec(package) is None:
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
    module, _, _ = path.partition(":")
    file = getattr(sys.modules[module], "__file__", None)
    return Path(file) if file else None
