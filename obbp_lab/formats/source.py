"""A file's text, from a path or a stream, and unpacked if it is gzip."""

import gzip
import zlib
from contextlib import suppress
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import IO, Any

from obbp_lab._support.reading import decode, read_at_most, too_large
from obbp_lab.formats import bursts
from obbp_lab.formats.captures import GZIP, HEAD, refuse_a_capture

Source = str | PathLike[str] | IO[Any]

WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # .xlsx and .ods; .xls
XZ = b"\xfd7zXZ"
ZSTANDARD = b"\x28\xb5\x2f\xfd"
BZIP2 = [f"BZh{level}1AY".encode() for level in range(1, 10)]
OTHER_ARCHIVES = (XZ, ZSTANDARD, *BZIP2)
BLOCK = 2**20  # bytes


def name_of_source(source: Source) -> object:
    """Return what to call a path or a stream in a message."""
    if isinstance(source, str | PathLike):
        return source
    return getattr(source, "name", "the input")


def text_of(source: Source) -> str:
    """Return the text, or refuse more than MAX_BYTES of it."""
    limit = bursts.MAX_BYTES
    try:
        data = _content(source, limit)
        if isinstance(data, str):
            return data.lstrip("\ufeff")
        if data.startswith(GZIP):
            data = _unpacked(data, limit)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise ValueError(f"it is a damaged gzip file: {error}") from None
    except UnicodeDecodeError as error:
        raise ValueError(
            f"it is not in {error.encoding}, as which it was opened. Give its path instead"
        ) from None
    if data.startswith(WORKBOOKS):
        raise ValueError("it is a workbook or a zip archive. Save the sheet as CSV")
    if data.startswith(OTHER_ARCHIVES):
        raise ValueError("it is compressed, but not by gzip. Unpack it first")
    return decode(data)


def _content(source: Source, limit: int) -> bytes | str:
    """Return all that the source holds, unless it is a capture or is longer than `limit`."""
    data: bytes | str
    if isinstance(source, str | PathLike):
        path = Path(source)
        refuse_a_capture(_head(path), path)  # first, so a huge capture gets this advice too
        data = read_at_most(path, limit)
    else:
        data = source.read(limit + 1)
    if isinstance(data, bytes):
        refuse_a_capture(data[:HEAD], None)
    if len(data) > limit:
        raise too_large(limit)
    return data


def _head(path: Path) -> bytes:
    """Return a file's first bytes, or b"" if reading would use them up, as in a pipe."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(HEAD)
    return b""


def _unpacked(data: bytes, limit: int) -> bytes:
    """Return a gzip file's content. It is measured first, as it may unpack to gigabytes."""
    with gzip.open(BytesIO(data)) as file:
        while file.read(BLOCK):
            if file.tell() > limit:
                raise ValueError(f"{too_large(limit)} once it is unpacked")
        file.seek(0)
        return file.read()
