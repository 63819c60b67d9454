"""Where our own code lies, and a hash of it."""

import hashlib
from functools import cache
from pathlib import Path

import obbp_core

CORE = Path(obbp_core.__file__).resolve().parent
LAB = Path(__file__).resolve().parent.parent
PACKAGES = (CORE, LAB)
PACKAGE_NAMES = ("obbp_core", "obbp_lab")


def carried_folder(name: str) -> Path:
    """Return the folder `notebooks` or `figures`.

    An installed wheel has a copy of it inside `obbp_lab`. In a clone it lies beside `obbp_lab`.
    """
    carried = LAB / name
    return carried if carried.is_dir() else LAB.parent / name


def source_files() -> list[Path]:
    """Return every Python file of both packages."""
    return [file for package in PACKAGES for file in package.rglob("*.py")]


@cache
def source_digest() -> str:
    """Return a hash of both packages' code, which is the same wherever they are installed."""
    digest = hashlib.sha256()
    for package in PACKAGES:
        files = {file.relative_to(package).as_posix(): file for file in package.rglob("*.py")}
        for name in sorted(files):
            code = files[name].read_bytes().replace(b"\r\n", b"\n")
            digest.update(name.encode() + code)
    return digest.hexdigest()
