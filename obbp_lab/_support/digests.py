"""Two ways to tell whether a file has changed."""

import hashlib
from functools import lru_cache
from pathlib import Path

MISSING = "missing"


def stamp(path: Path) -> tuple[int, ...]:
    """Return a file's times, size and inode. Any edit changes them, even one that is undone."""
    try:
        facts = path.stat()
    except OSError:
        return ()
    return facts.st_mtime_ns, facts.st_ctime_ns, facts.st_size, facts.st_ino


def digest(path: Path) -> str:
    """Return a hash of what the file holds now, or MISSING."""
    return _digest(path.absolute(), stamp(path)) if path.is_file() else MISSING


@lru_cache(maxsize=4096)
def _digest(path: Path, _stamp: object) -> str:
    """Hash the file. The stamp is an argument so that a changed file misses the cache."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
