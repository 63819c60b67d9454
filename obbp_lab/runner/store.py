"""A batch's folder on disk: what is ours, what has finished, and the manifest."""

import json
import platform
import sys
from collections.abc import Iterator, Sequence, Set
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from obbp_core.version import VERSION
from obbp_lab._support.digests import digest
from obbp_lab._support.our_source import source_digest
from obbp_lab._support.table_notes import TableNote
from obbp_lab._support.writing import PARTIAL, write_whole
from obbp_lab.runner.edits import StartOfBatch, Versions, changed_since
from obbp_lab.runner.plan import Run
from obbp_lab.runner.pool import Outcome
from obbp_lab.runner.published import is_as_published
from obbp_lab.runner.results import Row, rows_in

FORMAT = "obbp-batch"
FORMAT_VERSION = 1
MANIFEST = "manifest.json"
RESULTS = "results.csv"
SUMMARY = "summary.md"
RECEIPT = "run.json"
FAILED = "failed.ipynb"
IN_WORDS = {"packer": "a file that its parameters name"}  # the other keys of a receipt are plain
PACKAGES = ("numpy", "pandas", "matplotlib", "seaborn", "papermill", "joblib", "ortools")


@cache
def versions() -> dict[str, str]:
    """Return the versions of what the results depend on."""
    found = {"python": platform.python_version(), "obbp-companion": VERSION}
    for name in PACKAGES:
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return found


def _read_json(path: Path) -> dict[str, Any]:
    """Return one of our own files, or {} if it is missing or someone else's."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        return {}
    if content.get("format_version") != FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {content.get('format_version')}, and this release reads "
            f"{FORMAT_VERSION}. Upgrade obbp-companion, or choose another folder"
        )
    return content


def _write_json(path: Path, content: dict[str, Any]) -> None:
    header = {"format": FORMAT, "format_version": FORMAT_VERSION}
    write_whole(path, json.dumps(header | content, indent=2) + "\n")


class Earlier(NamedTuple):
    """A run that has finished before."""

    changes: list[str]
    """What has changed since then."""
    has_users_code: bool
    """If so, it may also depend on things that we cannot see."""


class Store:
    """A run has finished when its receipt, written last, matches its inputs and its files."""

    def __init__(self, out: Path, runs: Sequence[Run]) -> None:
        self.out = out
        self.runs = runs
        self.error_of: dict[str, str | None] = {}
        """The error of each run that has ended, which is None if it ended well."""
        self._start = StartOfBatch({path for run in runs for path in run.named_files}, out)

    @property
    def succeeded(self) -> list[Run]:
        """Once all have ended, the runs that have results."""
        return [run for run in self.runs if not self.error_of[run.name]]

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Hold the folder for one batch at a time, and refuse it if our names are taken."""
        lock = FileLock(self.out / ".obbp-lock")
        try:
            held = lock.acquire(timeout=0)
        except Timeout:
            print(f"Another batch is writing to {self.out}. Waiting for it.", file=sys.stderr)
            held = lock.acquire()
        with held:
            self._refuse_others_files()
            for leftover in self.out.rglob(f".*{PARTIAL}"):  # from a batch that was killed
                leftover.unlink(missing_ok=True)
            yield

    def _refuse_others_files(self) -> None:
        if _read_json(self.out / MANIFEST):
            return
        for name in (MANIFEST, RESULTS, SUMMARY):
            if (self.out / name).exists():
                raise ValueError(
                    f"{self.out / name} was not written by obbp batch, which would replace it. "
                    "Move it, or choose another folder"
                )

    def _receipt(self, run: Run) -> dict[str, Any]:
        return _read_json(self.folder(run) / RECEIPT)

    def folder(self, run: Run) -> Path:
        return self.out / "runs" / run.name

    @staticmethod
    def _inputs(run: Run) -> dict[str, Any]:
        return {
            "parameters": run.parameters,
            "notebook": run.notebook.digest,
            "source": source_digest(),
            "packer": run.outside,
            "inputs": run.inputs,
            "versions": versions(),
        }

    def earlier(self, run: Run, *, pdf: bool = False) -> Earlier | None:
        """Return how this run stands, if it has finished before."""
        receipt = self._receipt(run)
        if not receipt:
            return None
        keys = [key for key, value in self._inputs(run).items() if receipt.get(key) != value]
        changes = [IN_WORDS.get(key, key) for key in keys]
        changes += changed_since(receipt.get("used", {}))
        for name, digest_then in receipt["files"].items():
            if digest(self.folder(run) / name) != digest_then:
                changes.append(name)
        endings = {Path(name).suffix for name in receipt["files"]}
        if pdf and ".png" in endings and ".pdf" not in endings:
            changes.append("--pdf")
        has_users_code = (
            run.names_a_packer
            or not is_as_published(run.notebook)
            or receipt.get("imports_users_code", False)
        )
        return Earlier(changes, has_users_code)

    def save(self, outcome: Outcome) -> None:
        """Store a run. One that failed leaves any earlier result of its own in place."""
        run = outcome.run
        folder = self.folder(run)
        if outcome.error or outcome.notebook is None:
            if outcome.notebook:
                write_whole(folder / FAILED, outcome.notebook)
            self.error_of[run.name] = outcome.error
            return
        files = {f"figures/{name}": data for name, data in outcome.figures.items()}
        files[f"{run.notebook.name}.ipynb"] = outcome.notebook
        self._remove_outdated(run, kept=files.keys())
        for name, data in files.items():
            write_whole(folder / name, data)
        receipt = {
            **self._inputs(run),
            "used": self._start.used_by_a_run(run.named_files, outcome.imported),
            "imports_users_code": bool(outcome.imported),
            "files": {name: digest(folder / name) for name in files},
            "tables": {name: note.as_json() for name, note in outcome.notes.items()},
        }
        _write_json(folder / RECEIPT, receipt)
        self.error_of[run.name] = None

    def _remove_outdated(self, run: Run, kept: Set[str]) -> None:
        """Remove the files that an earlier attempt at this run wrote, and no others."""
        folder = self.folder(run)
        outdated = {FAILED, *self._receipt(run).get("files", ())} - kept
        for path in [*folder.glob("*.ipynb"), *folder.glob("figures/*")]:
            if path.relative_to(folder).as_posix() in outdated:
                path.unlink()

    def used(self, run: Run) -> Versions:
        """Return the user's files as they were when a finished run used them."""
        return dict(self._receipt(run).get("used", {}))

    def figures(self, run: Run) -> list[Path]:
        """Return the figures and numbers that a finished run wrote."""
        names = sorted(self._receipt(run)["files"])
        return [self.folder(run) / name for name in names if name.startswith("figures/")]

    def rows(self, run: Run) -> Iterator[Row]:
        """Yield the rows of every table that a finished run wrote."""
        notes = self._receipt(run).get("tables", {})
        for path in self.figures(run):
            if path.suffix == ".csv":
                name = path.stem
                note = TableNote.from_json(notes[name]) if name in notes else TableNote()
                yield from rows_in(path.read_bytes().decode(), name, run, note)

    def load(self, run: Run) -> Outcome:
        """Return what a run of this batch left."""
        error = self.error_of[run.name]
        path = self.folder(run) / (FAILED if error else f"{run.notebook.name}.ipynb")
        figures = {} if error else {file.name: file.read_bytes() for file in self.figures(run)}
        return Outcome(run, error, path.read_bytes() if path.exists() else None, figures)

    def others(self) -> int:
        """Return how many finished runs the folder holds from other batches."""
        stored = {path.parent.name for path in self.out.glob(f"runs/*/{RECEIPT}")}
        return len(stored - {run.name for run in self.runs})

    def write_manifest(self, **facts: Any) -> None:
        """Record these facts, and how far each run has come."""
        outcomes = {name: "failed" if error else "ok" for name, error in self.error_of.items()}
        listed = [
            {
                "run": run.name,
                "folder": f"runs/{run.name}",
                "notebook": run.notebook.name,
                "parameters": run.parameters,
                "seed": run.parameters.get("seed"),
                "outcome": outcomes.get(run.name, "pending"),
                "error": self.error_of.get(run.name),
            }
            for run in self.runs
        ]
        about = {"versions": versions(), "source": source_digest()}
        _write_json(self.out / MANIFEST, facts | about | {"runs": listed})
