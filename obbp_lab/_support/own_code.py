"""Tell the user's code apart from Python's own, from installed libraries, and from ours."""

import os
import pickle
import site
import sys
from functools import cache
from io import BytesIO
from pathlib import Path
from types import ModuleType
from typing import Any

from obbp_lab._support.our_source import PACKAGE_NAMES

# The user's modules are sent to workers. The main module need not be, since cloudpickle sends its
# functions as code in any case.
NEVER_THE_USERS = (*PACKAGE_NAMES, "__main__", "__mp_main__")
# The packages whose functions and classes `is_all_ours` accepts
OURS = (*PACKAGE_NAMES, "builtins", "collections", "copyreg", "functools", "numpy")


def users_modules() -> dict[str, ModuleType]:
    """Return the user's loaded modules by name, with any namespace packages that hold them."""
    loaded = sys.modules.copy()
    own = {name: module for name, module in loaded.items() if _is_users(name, module)}
    for name in list(own):
        for package in _packages_above(name):
            if package in loaded and not getattr(loaded[package], "__file__", None):
                own[package] = loaded[package]
    return own


def _packages_above(name: str) -> list[str]:
    """Return ["a", "a.b"] for "a.b.c"."""
    parts = name.split(".")
    return [".".join(parts[:count]) for count in range(1, len(parts))]


def is_a_library(name: str) -> bool:
    """Return whether any process would import the same module under this name."""
    return name in sys.modules and name != "__main__" and not _is_users(name, sys.modules[name])


def _is_users(name: str, module: object) -> bool:
    # Read the module's dict, since asking for an attribute would make a lazy module load.
    variables = getattr(module, "__dict__", {})
    file = variables.get("__file__")
    is_an_alias = variables.get("__name__") != name
    if is_an_alias or not isinstance(file, str) or not file.endswith(".py"):
        return False
    return is_users_file(name, file)


def is_users_file(module: str, file: str) -> bool:
    """Return whether the module of this name, which is in this file, is the user's."""
    package = module.partition(".")[0]
    return package not in NEVER_THE_USERS and not is_installed(file)


@cache
def is_installed(file: str) -> bool:
    """Return whether a file belongs to the standard library or to an installed library.

    Links are followed for the folders above the file, but not for the file itself. Some installers
    fill their folders with links to files that lie elsewhere.
    """
    path = Path(file).absolute()
    folders = path.parents
    if any(_is_for_libraries(folder) for folder in folders):
        return True
    return any(path.relative_to(folder).as_posix() in _recorded_in(folder) for folder in folders)


@cache
def _is_for_libraries(folder: Path) -> bool:
    """Return whether a folder is within the standard library or a site-packages folder."""
    sites = {*site.getsitepackages(), site.getusersitepackages()}
    sites -= {sys.prefix, sys.exec_prefix}  # Windows lists these, but they may hold any code
    standard_library = Path(os.__file__).parent
    its_compiled_modules = Path(sys.base_exec_prefix, "DLLs")  # only Windows keeps them apart
    roots = [*map(Path, sites), standard_library, its_compiled_modules]
    real_folder = folder.resolve()
    return any(real_folder.is_relative_to(root.resolve()) for root in roots)


@cache
def _recorded_in(root: Path) -> set[str]:
    """Return the files that an installer put in this folder, as `pip install --target` does."""
    records = (record.read_text("utf-8", "replace") for record in root.glob("*.dist-info/RECORD"))
    return {line.partition(",")[0] for record in records for line in record.splitlines()}


class _OursAlone(pickle.Pickler):
    """A pickler that refuses any function, class or object from a package that is not in OURS."""

    def reducer_override(self, item: Any) -> Any:
        module = getattr(item, "__module__", None) or type(item).__module__
        if str(module).partition(".")[0] not in OURS:
            raise pickle.PicklingError(module)
        return NotImplemented


def is_all_ours(work: object) -> bool:
    """Return whether `work` can be pickled, and refers to no code outside the packages in OURS."""
    try:
        _OursAlone(BytesIO()).dump(work)
    except Exception:  # the user's objects may raise anything
        return False
    return True
