"""Read text files in any common encoding, and say in an error which file and line it is about."""

import codecs
import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path

from obbp_lab._support.warning import warn

BYTE_ORDER_MARK = "\ufeff"

DOS_END_OF_FILE = "\x1a"


class LineError(ValueError):
    """A fault on one line of a file."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)

    def __str__(self) -> str:
        line, cause = self.args
        return f"line {line}: {cause}"


@contextlib.contextmanager
def naming(file: object) -> Iterator[None]:
    """Put the file's name before the message of any ValueError raised in the `with` block."""
    try:
        yield
    except LineError as error:
        raise ValueError(f"{file}, {error}") from None
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None


def decode(data: bytes) -> str:
    """Return a file's text with "\\n" for line ends, however an editor or spreadsheet saved it."""
    for encoding in _likely_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in text:
            continue
        if encoding == "cp1252":  # a guess, which garbles letters if the code page is another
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
    """Return a file's bytes. Refuse a file of more than `limit` bytes, without reading it all."""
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
