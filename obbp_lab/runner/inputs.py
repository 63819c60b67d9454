"""The user's files behind a batch: those that it names, and those that each run is seen to read."""

import glob
import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path

from obbp_lab._support.our_source import source_files
from obbp_lab._support.used_files import UNSURE, digest, stamp
from obbp_lab.runner.yaml_text import Entry

Versions = Mapping[str, str]
"""A hash for each file, which is named as from the working folder."""


def name_of(path: Path) -> str:
    """Return a file's name in a receipt, which stays true when the project moves."""
    is_near = path.absolute().anchor == Path.cwd().anchor
    return Path(os.path.relpath(path) if is_near else path).as_posix()


def read_inputs(entry: Entry, beside: Path) -> tuple[str, list[Path]]:
    """Return a hash of the files, folders or patterns in `entry`, and the files themselves."""
    found: dict[Path, tuple[str, str]] = {}
    # A packer may find its file by the working folder, or by its own. So both count.
    roots = [beside] if beside.samefile(Path()) else [beside, Path()]
    for item in [entry] if isinstance(entry.value, str) else entry.items("inputs"):
        with item.blamed():
            if not isinstance(item.value, str) or not item.value.strip():
                raise ValueError("each of inputs must name a file, a folder or a pattern")
            files = [pair for root in roots for pair in _files(item.value, root)]
            if not files:
                raise ValueError(
                    f"the input {item.value!r} matches no file beside the batch file or in the "
                    "working folder"
                )
            try:
                found |= {path: (name, digest(path)) for name, path in files}
            except OSError as error:
                raise ValueError(
                    f"cannot read the input {error.filename}: {error.strerror}"
                ) from None
    return hashlib.sha256(repr(sorted(set(found.values()))).encode()).hexdigest(), list(found)


def _files(pattern: str, root: Path) -> list[tuple[str, Path]]:
    """Return the name and the path of each plain file that the pattern stands for."""
    names = [pattern]
    if not (root / pattern).exists():  # Path.glob takes no absolute pattern
        names = glob.glob(pattern, root_dir=root, recursive=True)  # noqa: PTH207
    return [
        ((name / path.relative_to(root / name)).as_posix(), path)
        for name in names
        for path in ((root / name).rglob("*") if (root / name).is_dir() else [root / name])
        if path.is_file() and "__pycache__" not in path.parts
    ]


class Foreseen:
    """Files that a run may read unseen: those that the batch names, and our own source."""

    def __init__(self, named: Iterable[Path], out: Path) -> None:
        named = [path for path in named if not path.resolve().is_relative_to(out.resolve())]
        self._stamps = {path: stamp(path) for path in [*named, *source_files()]}
        self._versions = {path: digest(path) for path in named}

    def beside(self, seen: Mapping[Path, str], named: Iterable[Path]) -> Versions:
        """Return what a run that has just ended has used. Of an edited file we cannot be sure."""
        known = {path: self._versions[path] for path in named if path in self._versions}
        mine = [*known, *self._stamps.keys() - self._versions.keys()]
        edited = {path: UNSURE for path in mine if stamp(path) != self._stamps[path]}
        used = {name_of(path): version for path, version in (known | edited | dict(seen)).items()}
        return dict(sorted(used.items()))


def changed_since(used: Versions) -> list[str]:
    """Return the files that no longer hold what a run found in them."""
    return [name for name, version in used.items() if digest(Path(name)) != version]


def in_several_versions(runs: Iterable[Versions]) -> list[str]:
    """Return the files that these runs did not all find the same."""
    pairs = {pair for used in runs for pair in used.items()}
    counts = Counter(name for name, _ in pairs)
    return sorted({name for name, version in pairs if counts[name] > 1 or version == UNSURE})
