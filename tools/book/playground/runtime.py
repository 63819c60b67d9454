"""Pyodide, which is Python compiled for browsers. It comes from npm, and is not committed."""

import hashlib
import shutil
import subprocess
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

VERSION = "314.0.8"
SHA256 = "9a52704e0ae5b07aaacb8e4fed9f1658e8024694a078695ea45ac79dee4cefcb"  # of npm's archive
FILES = (
    "pyodide.mjs",
    "pyodide.asm.mjs",
    "pyodide.asm.wasm",
    "pyodide-lock.json",
    "python_stdlib.zip",
)
TIMEOUT = 300  # seconds


class UnavailableError(Exception):
    """The runtime could not be fetched. Its text says why, and goes into the book."""


def fetch() -> dict[str, bytes]:
    """Return the runtime's files. npm keeps the archive in its cache, so it is fetched once."""
    if not (npm := shutil.which("npm")):
        raise UnavailableError("npm was not installed")
    with TemporaryDirectory() as folder:
        command = [npm, "pack", f"pyodide@{VERSION}", "--prefer-offline", "--ignore-scripts"]
        command += ["--loglevel=error", "--no-update-notifier"]
        try:
            subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, timeout=TIMEOUT, check=True)
            (archive,) = Path(folder).glob("*.tgz")
        except (OSError, ValueError, subprocess.SubprocessError) as error:
            raise UnavailableError(f"npm could not fetch Pyodide {VERSION}") from error
        return _unpack(archive)


def _unpack(archive: Path) -> dict[str, bytes]:
    if (found := hashlib.sha256(archive.read_bytes()).hexdigest()) != SHA256:
        raise SystemExit(
            f"The book was not written: Pyodide {VERSION} has the checksum {found}, not {SHA256}."
        )
    with tarfile.open(archive) as tar:
        return {name: file.read() for name in FILES if (file := tar.extractfile(f"package/{name}"))}
