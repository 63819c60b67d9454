"""Which version of each file a run used, and whether a file has been edited since."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

from obbp_lab._support.digests import digest, stamp
from obbp_lab._support.our_source import source_files
from obbp_lab.runner.imports import UNSURE

Versions = Mapping[str, str]
"""A hash for each file, which is named as from the working folder."""


def name_of(path: Path) -> str:
    """Return a file's name in a receipt, which stays true when the project moves."""
    is_on_this_drive = path.absolute().anchor == Path.cwd().anchor
    return Path(os.path.relpath(path) if is_on_this_drive else path).as_posix()


class StartOfBatch:
    """The files that the batch names, and our own source, as they were when the batch began."""

    def __init__(self, named: Iterable[Path], out: Path) -> None:
        named = [path for path in named if not path.resolve().is_relative_to(out.resolve())]
        self._source = source_files()
        self._versions = {path: digest(path) for path in named}
        self._stamps = {path: stamp(path) for path in [*named, *self._source]}

    def used_by_a_run(self, named: Iterable[Path], imported: Mapping[Path, str]) -> Versions:
        """Return what a run that has just ended has used.

        We know what an imported file held. Of any other that has been edited, we cannot be sure.
        """
        versions = {path: self._versions[path] for path in named if path in self._versions}
        for path in [*versions, *self._source]:
            if stamp(path) != self._stamps[path]:
                versions[path] = UNSURE
        versions.update(imported)
        by_name = {name_of(path): version for path, version in versions.items()}
        return dict(sorted(by_name.items()))


def changed_since(used: Versions) -> list[str]:
    """Return the files that no longer hold what a run found in them."""
    return [name for name, version in used.items() if digest(Path(name)) != version]


def in_several_versions(runs: Iterable[Versions]) -> list[str]:
    """Return the files that these runs did not all find the same."""
    seen: dict[str, set[str]] = defaultdict(set)
    for used in runs:
        for name, version in used.items():
            seen[name].add(version)
    return sorted(name for name in seen if len(seen[name]) > 1 or UNSURE in seen[name])
