"""The files that a batch file names as its `inputs`."""

import glob
import hashlib
from pathlib import Path
from typing import NamedTuple

from obbp_lab._support.digests import digest
from obbp_lab.runner.yaml_text import Entry


class Inputs(NamedTuple):
    digest: str
    """One hash of all their names and contents."""
    files: list[Path]


def read_inputs(entry: Entry, beside: Path) -> Inputs:
    """Return the files, folders or patterns in `entry`. `beside` is the batch file's folder."""
    # A packer may find its file by the working folder, or by its own. So both count.
    roots = [beside] if beside.samefile(Path()) else [beside, Path()]
    files: list[Path] = []
    versions: set[tuple[str, str]] = set()
    for item in one_or_more(entry, "inputs"):
        with item.blamed():
            for path, name in _matches(item.value, roots).items():
                files.append(path)
                versions.add((name, _readable_digest(path)))
    return Inputs(hashlib.sha256(repr(sorted(versions)).encode()).hexdigest(), files)


def one_or_more(entry: Entry, what: str) -> list[Entry]:
    """Return the items of a list. A single value stands for a list of it."""
    return [entry] if isinstance(entry.value, str) else entry.items(what)


def _matches(pattern: object, roots: list[Path]) -> dict[Path, str]:
    """Return each plain file that the pattern stands for, with its name as seen from its root."""
    if not isinstance(pattern, str) or not pattern.strip():
        raise ValueError("each of inputs must name a file, a folder or a pattern")
    found = {}
    for root in roots:
        for name in _names(pattern, root):
            for path in _files_at(root / name):
                inside = path.relative_to(root / name)
                found[path] = (name / inside).as_posix()
    if not found:
        raise ValueError(
            f"the input {pattern!r} matches no file beside the batch file or in the working folder"
        )
    return found


def _names(pattern: str, root: Path) -> list[str]:
    if (root / pattern).exists():
        return [pattern]
    return glob.glob(pattern, root_dir=root, recursive=True)  # noqa: PTH207, as it may be absolute


def _files_at(place: Path) -> list[Path]:
    """Return this file, or all the files in this folder."""
    paths = place.rglob("*") if place.is_dir() else [place]
    return [path for path in paths if path.is_file() and "__pycache__" not in path.parts]


def _readable_digest(path: Path) -> str:
    try:
        return digest(path)
    except OSError as error:
        raise ValueError(f"cannot read the input {error.filename}: {error.strerror}") from None
