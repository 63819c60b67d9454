"""Which code is the user's: whatever is no part of Python, of an installed library, or of us."""

import os
import pickle
import site
import sys
from functools import cache
from io import BytesIO
from pathlib import Path
from types import ModuleType
from typing import Any

NEVER_THE_USERS = ("obbp_core", "__main__", "__mp_main__")  # pickle has its own way with the main
OURS = ("obbp_core", "builtins", "collections", "copyreg", "functools", "numpy")


def users_modules() -> dict[str, ModuleType]:
    """Return the user's modules that are loaded, by name."""
    return {name: module for name, module in sys.modules.copy().items() if _is_users(name, module)}


def _is_users(name: str, module: object) -> bool:
    known, package = getattr(module, "__dict__", {}), name.partition(".")[0]
    file = known.get("__file__")
    if not (isinstance(file, str) and file.endswith(".py") and known.get("__name__") == name):
        return False
    return package not in NEVER_THE_USERS and not _is_installed(file, name.count("."))


@cache
def _is_installed(file: str, depth: int) -> bool:
    """Judge a file by the real path of the folder that it was imported from.

    The file's own may lead anywhere, since some installers fill that folder with links.
    """
    path = Path(file).absolute()
    folders = path.parents[: depth + 1 + (path.stem == "__init__")]
    root, within = folders[-1].resolve(), path.relative_to(folders[-1]).as_posix()
    return any(map(root.is_relative_to, _library_folders())) or within in _recorded_in(root)


@cache
def _library_folders() -> set[Path]:
    """Return where the standard library is, and where pip installs by default."""
    sites = {*site.getsitepackages(), site.getusersitepackages()} - {sys.prefix, sys.exec_prefix}
    return {Path(folder).resolve() for folder in sites} | {Path(os.__file__).parent.resolve()}


@cache
def _recorded_in(root: Path) -> set[str]:
    """Return the files that were installed into any other folder, as by `pip install --target`."""
    records = (record.read_text("utf-8", "replace") for record in root.glob("*.dist-info/RECORD"))
    return {line.partition(",")[0] for record in records for line in record.splitlines()}


class _OursAlone(pickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        module = getattr(item, "__module__", None) or type(item).__module__
        if str(module).partition(".")[0] not in OURS:
            raise pickle.PicklingError(module)
        return NotImplemented


def is_all_ours(work: object) -> bool:
    """Return whether plain pickle can send it, with no function or class but ours."""
    try:
        _OursAlone(BytesIO()).dump(work)
    except Exception:  # the user's objects may raise anything
        return False
    return True
