"""Observe which of the user's files a run reads, and what each holds at that moment.

Each process of the run appends to one log, which the batch reads afterwards. A file counts if it
is a module of the user's, or if the user's code opens it. Python reports both as audit events.
"""

import hashlib
import json
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, lru_cache
from importlib.util import source_from_cache
from pathlib import Path
from types import FrameType
from typing import Any

import obbp_core
import obbp_lab
from obbp_lab._support.environment import USED_LOG
from obbp_lab._support.own_code import is_installed

MISSING = "missing"
UNSURE = "changed while in use"
WRITTEN = "written"
OURS = tuple(f"{Path(package.__file__ or '').parent}{os.sep}" for package in (obbp_core, obbp_lab))
NO_FILES = ("/dev/", "/proc/", "/sys/")
PATH_IN = {"open": 0, "import": 1, "ctypes.dlopen": 0, "os.rename": 1}  # each event's argument


def stamp(path: Path) -> tuple[int, ...]:
    """Return what changes with any edit of a file, even one that is undone."""
    with suppress(OSError):
        facts = path.stat()
        return facts.st_mtime_ns, facts.st_ctime_ns, facts.st_size, facts.st_ino
    return ()


def digest(path: Path) -> str:
    """Return a hash of what the file holds now, or MISSING."""
    return _digest(path.absolute(), stamp(path)) if path.is_file() else MISSING


@lru_cache(maxsize=4096)
def _digest(path: Path, _stamp: object) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def watch() -> None:
    """Begin to observe this process, if it is part of a batch."""
    if os.environ.get(USED_LOG):
        sys.addaudithook(_observe)


def note(path: Path, version: str = "") -> None:
    """Record that this file is about to be read."""
    if log := os.environ.get(USED_LOG):
        with suppress(OSError):
            _append(log, str(path.absolute()), version or digest(path))


@cache
def _append(log: str, file: str, version: str) -> None:
    with Path(log).open("a", encoding="utf-8") as lines:
        lines.write(json.dumps([file, version]) + "\n")


def _observe(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in PATH_IN or not isinstance(name := arguments[PATH_IN[event]], str | os.PathLike):
        return
    file, caller = os.path.abspath(os.fsdecode(name)), sys._getframe(1)  # noqa: PTH100
    writes = event == "os.rename" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR))
    if caller.f_code.co_filename.startswith(("<frozen importlib", "<frozen zipimport")):
        source = _source_of(file)
        if not writes and _is_the_users(source or file):
            if source:
                raise OSError("bytecode may be stale")  # so Python reads the source instead
            note(Path(file))
    elif _is_the_users_doing(caller) and _is_the_users(file):
        note(Path(file), WRITTEN if writes else "")


def _is_the_users(file: str) -> bool:
    return not file.startswith((*OURS, *NO_FILES)) and not is_installed(file)


def _source_of(bytecode: str) -> str | None:
    with suppress(ValueError):
        return source_from_cache(bytecode) if bytecode.endswith(".pyc") else None
    return None


def _is_the_users_doing(frame: FrameType | None) -> bool:
    """Look past a library's functions for whoever called them. What it reads to load is its own."""
    while frame:
        file = frame.f_code.co_filename
        if file.startswith(OURS):
            return False
        if not file.startswith("<"):
            if not is_installed(file):
                return True
            if frame.f_code.co_name == "<module>":
                return False
        frame = frame.f_back
    return False


def versions_in(lines: Iterable[str]) -> dict[Path, str]:
    """Return the version of each file in a log. Data that the run itself wrote is no input."""
    seen: dict[Path, set[str]] = {}
    for file, version in map(json.loads, lines):
        seen.setdefault(Path(file), set()).add(version)
    return {
        path: min(read) if len(read) == 1 else UNSURE
        for path, versions in seen.items()
        if (read := versions - {WRITTEN}) and (path.suffix == ".py" or WRITTEN not in versions)
    }
