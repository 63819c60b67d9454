"""A batch's folder on disk: what is ours, what has finished, and the manifest."""

import json
import platform
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from obbp_core.version import VERSION
from obbp_lab._support.files import PARTIAL, write_whole
from obbp_lab._support.our_source import source_digest
from obbp_lab._support.used_files import digest
from obbp_lab.runner.inputs import Foreseen, Versions, changed_since
from obbp_lab.runner.plan import Run
from obbp_lab.runner.pool import Outcome

FORMAT = "obbp-batch"
FORMAT_VERSION = 1
MANIFEST, RESULTS, SUMMARY = "manifest.json", "results.csv", "summary.md"
RECEIPT = "run.json"
FAILED = "failed.ipynb"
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


class Store:
    """A run has finished when its receipt, written last, matches its inputs and its files."""

    def __init__(self, out: Path, runs: Sequence[Run]) -> None:
        self.out, self.runs = out, runs
        self.ended: dict[str, str | None] = {}
        """The error of each run that has ended, which is None if it ended well."""
        self._foreseen = Foreseen({path for run in runs for path in run.named}, out)

    @property
    def succeeded(self) -> list[Run]:
        """Once all have ended, the runs that have results."""
        return [run for run in self.runs if not self.ended[run.name]]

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
            if not _read_json(self.out / MANIFEST):
                for path in (self.out / name for name in (MANIFEST, RESULTS, SUMMARY)):
                    if path.exists():
                        raise ValueError(
                            f"{path} was not written by obbp batch, which would replace it. "
                            "Move it, or choose another folder"
                        )
            for leftover in self.out.rglob(f".*{PARTIAL}"):  # from a batch that was killed
                leftover.unlink(missing_ok=True)
            yield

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

    def state(self, run: Run, *, pdf: bool = False) -> str:
        """Return "new", "finished", or what has changed since the run finished."""
        folder = self.folder(run)
        receipt = _read_json(folder / RECEIPT)
        if not receipt:
            return "new"
        changed = [key for key, value in self._inputs(run).items() if receipt.get(key) != value]
        changed += changed_since(receipt.get("used", {}))
        changed += [name for name, was in receipt["files"].items() if digest(folder / name) != was]
        kinds = {Path(name).suffix for name in receipt["files"]}
        if pdf and ".png" in kinds and ".pdf" not in kinds:
            changed.append("--pdf")
        return ", ".join(changed) or "finished"

    def save(self, outcome: Outcome) -> None:
        """Store a run. One that failed leaves any earlier result of its own in place."""
        folder = self.folder(outcome.run)
        if outcome.error or outcome.notebook is None:
            if outcome.notebook:
                write_whole(folder / FAILED, outcome.notebook)
            self.ended[outcome.run.name] = outcome.error
            return
        used = self._foreseen.beside(outcome.used, outcome.run.named)
        files = {f"figures/{name}": data for name, data in outcome.figures.items()}
        files[f"{outcome.run.notebook.name}.ipynb"] = outcome.notebook
        outdated = {FAILED, *_read_json(folder / RECEIPT).get("files", ())} - files.keys()
        for path in [*folder.glob("*.ipynb"), *folder.glob("figures/*")]:
            if path.relative_to(folder).as_posix() in outdated:
                path.unlink()
        for name, data in files.items():
            write_whole(folder / name, data)
        digests = {name: digest(folder / name) for name in files}
        _write_json(folder / RECEIPT, self._inputs(outcome.run) | {"used": used, "files": digests})
        self.ended[outcome.run.name] = None

    def used(self, run: Run) -> Versions:
        """Return the user's files as they were when a finished run read them."""
        return dict(_read_json(self.folder(run) / RECEIPT).get("used", {}))

    def figures(self, run: Run) -> list[Path]:
        """Return the figures and numbers that a finished run wrote."""
        names = _read_json(self.folder(run) / RECEIPT)["files"]
        return [self.folder(run) / name for name in sorted(names) if name.startswith("figures/")]

    def load(self, run: Run) -> Outcome:
        """Return what a run of this batch left."""
        error = self.ended[run.name]
        path = self.folder(run) / (FAILED if error else f"{run.notebook.name}.ipynb")
        figures = {} if error else {file.name: file.read_bytes() for file in self.figures(run)}
        return Outcome(run, error, path.read_bytes() if path.exists() else None, figures)

    def others(self) -> int:
        """Return how many finished runs the folder holds from other batches."""
        stored = {path.parent.name for path in self.out.glob(f"runs/*/{RECEIPT}")}
        return len(stored - {run.name for run in self.runs})

    def write_manifest(self, **facts: Any) -> None:
        """Record these facts, and how far each run has come."""
        outcomes = {name: "failed" if error else "ok" for name, error in self.ended.items()}
        listed = [
            {
                "run": run.name,
                "folder": f"runs/{run.name}",
                "notebook": run.notebook.name,
                "parameters": run.parameters,
                "seed": run.parameters.get("seed"),
                "outcome": outcomes.get(run.name, "pending"),
                "error": self.ended.get(run.name),
            }
            for run in self.runs
        ]
        about = {"versions": versions(), "source": source_digest()}
        _write_json(self.out / MANIFEST, facts | about | {"runs": listed})
