"""Where a kernel's compiled code is kept. The cache only saves time: every run works without it."""

import hashlib
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from platformdirs import user_cache_dir

SEAL = "checksum"  # the name of the file that seals a folder
# The environment variables that change what numba compiles
SETTINGS = ("NUMBA_BOUNDSCHECK", "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX")


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]


def _processor() -> list[str]:
    """Return the facts about the CPU that numba's own cache key uses.

    They go into our key too, since machines with different CPUs may share a cache.
    """
    try:
        from llvmlite import binding

        known = [binding.get_process_triple(), binding.get_host_cpu_name()]
    except (ImportError, OSError):
        return []
    with suppress(RuntimeError):  # LLVM cannot list the features of every processor
        known.append(binding.get_host_cpu_features().flatten())
    return known


def _checksum(folder: Path) -> str:
    files = sorted(folder.rglob("*.nb[ic]"))  # numba's indexes and its code
    return _digest(*(file.read_bytes() for file in files))


class Cache:
    """The compiled code of the kernel in the folder `sources`.

    A folder of the cache is *sealed* with a checksum once it is complete. Without a seal that
    matches, nothing in it is loaded, so a damaged file costs a compilation and nothing more.
    """

    def __init__(self, sources: Path) -> None:
        self._sources = sources

    @cached_property
    def name(self) -> str:
        """The folder's name, which changes whenever anything that the code is made from changes.

        numba's own cache would notice a change only in the file of the entry function.
        """
        shared_sources = Path(__file__).parent
        files = sorted([*shared_sources.glob("*.py"), *self._sources.glob("*.py")])
        contents = [file.read_bytes() for file in files]
        settings = [os.environ.get(setting) for setting in SETTINGS]
        made_with = [self._sources, sys.version, *settings, *_processor()]
        with suppress(PackageNotFoundError):
            made_with.append(version("numba"))
        digest = _digest(repr(made_with).encode(), *contents)
        return f"{self._sources.parent.name}-{digest}"

    def _folders(self) -> list[Path]:
        """Return the folders where the code may be kept, in order of preference.

        The one inside the installation comes last, since it may be read-only.
        """
        roots = [Path(user_cache_dir("obbp")), self._sources / "__pycache__"]
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            roots.insert(0, Path(chosen))
        return [root.absolute() / self.name for root in roots]

    def _first_writable(self) -> Path | None:
        """Return the first of `_folders` that we would be allowed to create, or None."""
        for folder in self._folders():
            nearest = next(path for path in folder.parents if os.path.lexists(path))
            if nearest.is_dir() and os.access(nearest, os.W_OK):
                return folder
        return None

    def sealed(self) -> Path | None:
        """Return the folder, if it holds the code undamaged."""
        with suppress(OSError):
            folder = self._first_writable()
            if folder and (folder / SEAL).read_bytes() == _checksum(folder).encode():
                return folder
        return None

    @contextmanager
    def turn_to_compile(self) -> Iterator[Path | None]:
        """Wait until no other process is compiling, and yield the folder to compile into.

        If another process has sealed the folder meanwhile, it is left as it is. Otherwise it is
        emptied. This yields None if no folder can be written.
        """
        from filelock import FileLock

        with ExitStack() as stack:
            try:
                if folder := self._first_writable():
                    folder.parent.mkdir(parents=True, exist_ok=True)
                    with suppress(NotImplementedError):  # some network file systems have no locks
                        stack.enter_context(FileLock(f"{folder}.lock"))
                    if not self.sealed():
                        shutil.rmtree(folder, ignore_errors=True)
                        folder.mkdir()
            except OSError:
                folder = None
            yield folder

    @staticmethod
    def seal(folder: Path) -> None:
        with suppress(OSError):
            (folder / SEAL).write_text(_checksum(folder))
