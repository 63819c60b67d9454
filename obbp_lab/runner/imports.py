"""Note which of the user's modules a run imports, and what each file holds at that moment.

This runs in the notebook's Jupyter kernel. Workers need no such record, since the kernel sends them
the user's code.
"""

import json
import sys
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

from obbp_lab._support.digests import digest
from obbp_lab._support.own_code import is_users_file

UNSURE = "changed while in use"
"""Stands for the hash of a file that had more than one version during a run."""


def record_imports(log: Path) -> None:
    """From now on, add a line to the log for each of the user's modules that is imported."""
    sys.meta_path.insert(0, _Recorder(log))


def versions_in(log: Path) -> dict[Path, str]:
    """Return the hash of each file in a log."""
    if not log.exists():
        return {}
    versions: dict[Path, str] = {}
    for line in log.read_text("utf-8").splitlines():
        file, version = json.loads(line)
        first_version = versions.setdefault(Path(file), version)
        if version != first_version:
            versions[Path(file)] = UNSURE
    return versions


class _Recorder:
    """Lets Python's other finders find each module, and notes what they found."""

    def __init__(self, log: Path) -> None:
        self._log = log

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            spec = finder.find_spec(name, path, target) if hasattr(finder, "find_spec") else None
            if spec is not None:
                self._note(spec)
                return spec
        return None

    def _note(self, spec: ModuleSpec) -> None:
        if not (spec.has_location and spec.origin and is_users_file(spec.name, spec.origin)):
            return
        file = Path(getattr(spec.loader, "archive", spec.origin))  # a module may be in a zip file
        with self._log.open("a", encoding="utf-8") as log:
            print(json.dumps([str(file.absolute()), digest(file)]), file=log)
        if type(spec.loader) is SourceFileLoader:
            spec.loader = _FromSource(spec.name, spec.origin)


class _FromSource(SourceFileLoader):
    """Never uses bytecode, which Python trusts after an edit that keeps a file's size and time."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)
