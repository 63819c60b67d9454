"""Writing files whole or not at all."""

import contextlib
import errno
import os
import stat
import sys
from pathlib import Path

PARTIAL = ".obbp-partial"
STDOUT, STDERR = 1, 2
UNCHANGED = -1  # what `os.chown` takes for an owner or a group that it should leave alone


def check_writable(path: Path) -> None:
    """Refuse a path that a shell's `>` would refuse."""
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))


def write_whole(path: Path, content: bytes | str) -> None:
    """Write `path` as a shell's `>` would, but so that a failure never leaves half of it.

    A link is followed, a file keeps its permissions and owner, and a pipe or device is written to.
    """
    data = content.encode() if isinstance(content, str) else content
    check_writable(path)
    try:
        old = path.stat()
    except FileNotFoundError:
        old = None
    target = Path(os.path.realpath(path))
    if old is None:
        _replace(target, data, old=None)
    elif descriptor := _own_stream(target, old):
        sys.stdout.flush()
        with os.fdopen(os.dup(descriptor), "wb") as stream:
            stream.write(data)
    elif not stat.S_ISREG(old.st_mode):  # a pipe or a device
        path.write_bytes(data)
    elif old.st_nlink > 1 or not os.access(target.parent, os.W_OK):
        _overwrite(target, data)
    else:
        _replace(target, data, old)


def _own_stream(path: Path, file: os.stat_result) -> int | None:
    """Return STDOUT or STDERR if the file is that stream of this process, or else None."""
    for descriptor in (STDOUT, STDERR):
        if path == Path(f"/dev/fd/{descriptor}"):  # on macOS, /dev/stdout resolves only this far
            return descriptor
        with contextlib.suppress(OSError):
            if file.st_ino and os.path.samestat(file, os.fstat(descriptor)):
                return descriptor
    return None


def _replace(path: Path, data: bytes, old: os.stat_result | None) -> None:
    """Write a temporary file and rename it to `path`, so that `path` is never half written."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name[:40]}.{os.getpid()}{PARTIAL}")
    try:
        # The old file may be private, so the new one is too until it gets the old permissions.
        partial.touch(mode=0o600 if old else 0o666)
        partial.write_bytes(data)
        if old:
            _copy_owner_and_permissions(old, partial)
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def _copy_owner_and_permissions(old: os.stat_result, path: Path) -> None:
    if hasattr(os, "chown"):
        # These are two calls, since we may be allowed to set the group but not the owner.
        with contextlib.suppress(OSError):
            os.chown(path, UNCHANGED, old.st_gid)
        with contextlib.suppress(OSError):
            os.chown(path, old.st_uid, UNCHANGED)
    path.chmod(stat.S_IMODE(old.st_mode))


def _overwrite(path: Path, data: bytes) -> None:
    """Write into the existing file, and put its old content back if that fails.

    This is for when a new file would break a hard link, or cannot be made in that folder.
    """
    before = path.read_bytes()

    def put(content: bytes) -> None:
        # Truncate only afterwards, so that a full disk still has room for the old content.
        with path.open("r+b") as file:
            file.write(content)
            file.truncate()

    try:
        put(data)
    except BaseException:
        put(before)
        raise
