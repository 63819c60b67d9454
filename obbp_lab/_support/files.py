"""Reading files as people save them, and writing them whole or not at all."""

import codecs
import contextlib
import errno
import logging
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

PARTIAL = ".obbp-partial"
BYTE_ORDER_MARK = "\ufeff"
DOS_END_OF_FILE = "\x1a"
STDOUT, STDERR = 1, 2
UNCHANGED = -1  # what `os.chown` takes for an owner or a group that is to stay
# The warnings given so far inside `warning_once`, or None outside it
_said: ContextVar[set[str] | None] = ContextVar("said", default=None)


class LineError(ValueError):
    """A fault on one line of a file."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)

    def __str__(self) -> str:
        line, cause = self.args
        return f"line {line}: {cause}"


def warn(message: str) -> None:
    """Tell the user of something doubtful. It reaches standard error unless logging is set up."""
    said = _said.get()
    if said is not None:
        if message in said:
            return
        said.add(message)
    logging.getLogger("obbp").warning("%s", message)


@contextlib.contextmanager
def warning_once() -> Iterator[None]:
    """Give each warning only once in here. It decorates a function that runs many sweeps."""
    said = _said.get()
    token = _said.set(set() if said is None else said)
    try:
        yield
    finally:
        _said.reset(token)


@contextlib.contextmanager
def naming(file: object) -> Iterator[None]:
    """Put the file's name on any ValueError raised inside."""
    try:
        yield
    except LineError as error:
        raise ValueError(f"{file}, {error}") from None
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None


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
    """Return the descriptor if this file is our standard output or error, as /dev/stdout is."""
    for descriptor in (STDOUT, STDERR):
        if path == Path(f"/dev/fd/{descriptor}"):  # on macOS this is no link to the file itself
            return descriptor
        with contextlib.suppress(OSError):
            if file.st_ino and os.path.samestat(file, os.fstat(descriptor)):
                return descriptor
    return None


def _replace(path: Path, data: bytes, old: os.stat_result | None) -> None:
    """Put a new file in its place in one step, which no reader and no crash can see half done."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name[:40]}.{os.getpid()}{PARTIAL}")
    try:
        partial.touch(0o600 if old else 0o666)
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
    """Write in place, where a new file would break a hard link or cannot be made."""
    before = path.read_bytes()

    def put(content: bytes) -> None:
        with path.open("r+b") as file:  # no truncation first, so the old content keeps its room
            file.write(content)
            file.truncate()

    try:
        put(data)
    except BaseException:
        put(before)
        raise


def decode(data: bytes) -> str:
    """Return a file's text with "\\n" for line ends, however an editor or spreadsheet saved it."""
    for encoding in _likely_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in text:
            continue
        if encoding == "cp1252":  # a guess: another code page would garble letters
            warn("Not UTF-8, so read as Windows-1252.")
        text = text.lstrip(BYTE_ORDER_MARK).removesuffix(DOS_END_OF_FILE)
        return re.sub(r"\r\r\n|\r\n?", "\n", text)
    raise ValueError("it is not text in UTF-8, UTF-16 or Windows-1252")


def _likely_encodings(data: bytes) -> list[str]:
    """Return the encodings to try, in order, as the first bytes suggest them."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ["utf-32"]
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ["utf-16"]
    head = data[:200]
    if head.count(0) > len(head) / 4:  # UTF-16 with no mark: ASCII leaves every other byte zero
        even_zeros, odd_zeros = head[::2].count(0), head[1::2].count(0)
        return ["utf-16-le"] if odd_zeros > even_zeros else ["utf-16-be"]
    if data.startswith(codecs.BOM_UTF8):
        return ["utf-8"]
    return ["utf-8", "cp1252"]


def read_at_most(path: Path, limit: int) -> bytes:
    """Return a file's bytes, or refuse it without reading more than `limit` of them."""
    try:
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size > limit:
                raise too_large(limit)
            data = file.read(limit + 1)
            if len(data) > limit:  # a pipe gives its size as 0
                raise too_large(limit)
            return data
    except OSError as error:
        raise ValueError(f"cannot read it: {error.strerror}") from None


def too_large(limit: int) -> ValueError:
    return ValueError(f"it is larger than the limit of {limit:,} bytes")
