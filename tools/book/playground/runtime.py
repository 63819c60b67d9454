"""Pyodide, which is Python compiled for browsers."""

from .npm import package_files

VERSION = "314.0.8"
SHA256 = "9a52704e0ae5b07aaacb8e4fed9f1658e8024694a078695ea45ac79dee4cefcb"  # of npm's archive
FILES = (
    "pyodide.mjs",
    "pyodide.asm.mjs",
    "pyodide.asm.wasm",
    "pyodide-lock.json",
    "python_stdlib.zip",
)


def fetch() -> dict[str, bytes]:
    """Return the runtime's files."""
    files = package_files("pyodide", VERSION, SHA256)
    return {name: files[name] for name in FILES}
