"""Run notebooks side by side, each in a worker process and a scratch folder of its own."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import NamedTuple

from obbp_lab._support.environment import JOBS, PDF, RUN_MARK, SPARE_CORES, TABLE_NOTES
from obbp_lab._support.our_source import LAB
from obbp_lab._support.table_notes import TableNote, notes_in
from obbp_lab._support.warning import warn
from obbp_lab.runner.imports import versions_in
from obbp_lab.runner.plan import Run, Settings
from obbp_lab.runner.progress import Progress

# The names of the files and folders in a run's scratch folder
SOURCE = "source.ipynb"
EXECUTED = "executed.ipynb"
FAILURE = "failure.txt"
WARNINGS = "warnings.txt"
IMPORTS = "imports.txt"
NOTES = "table_notes"
LOG = "log"

# The program that a worker runs. It blocks the import of rfc3987_syntax, which JupyterLab installs
# and nbformat's validator would load. That module takes longer to build its parser than most
# notebooks take to run, and it checks a format that notebooks do not use.
WORKER = """
import gc, sys
gc.set_threshold(20_000)  # collect seldom, which shortens the imports
sys.modules["rfc3987_syntax"] = None
sys.stderr.reconfigure(encoding="utf-8", errors="backslashreplace")  # as the parent reads the log
from obbp_lab.runner.worker import main
main()
"""


class Outcome(NamedTuple):
    """The results of one run. `notebook` is None if its worker died."""

    run: Run
    error: str | None
    notebook: bytes | None
    figures: dict[str, bytes]
    notes: Mapping[str, TableNote] = {}
    """What the notebook declared about each table that it saved, such as the table's keys."""
    imported: Mapping[Path, str] = {}
    """In a batch, a hash of each of the user's modules as it was when the run imported it."""
    warnings: Sequence[str] = ()

    @property
    def tables(self) -> dict[str, bytes]:
        """Each CSV file, by its name without the ending."""
        names = [name for name in self.figures if name.endswith(".csv")]
        return {name.removesuffix(".csv"): self.figures[name] for name in names}

    @property
    def omissions(self) -> list[str]:
        """The lines in which the notebook says what it could not draw."""
        cells = json.loads(self.notebook)["cells"] if self.notebook else []
        outputs = [output for cell in cells for output in cell.get("outputs", ())]
        lines = [line for output in outputs for line in output.get("text", ())]
        return [line.strip() for line in lines if line.startswith("Not drawn:")]


def _environment(settings: Settings, scratch: Path) -> dict[str, str]:
    """Return the environment variables of a worker, and so of its kernel."""
    own = {
        RUN_MARK: str(scratch),
        TABLE_NOTES: str(scratch / NOTES),
        PDF: "1" if settings.pdf else "",
        JOBS: str(settings.jobs) if settings.jobs_are_asked_for else "",
        SPARE_CORES: str(settings.jobs),
        "OPENBLAS_NUM_THREADS": "1",  # our matrices are small, and idle OpenBLAS threads use CPU
        # The user's start-up files and plot settings must not reach the results.
        "IPYTHONDIR": str(scratch / "ipython"),
        "PYTHONSTARTUP": "",
        "MPLBACKEND": "agg",
        # Paths are made absolute, since the worker runs in another folder.
        "PYTHONPATH": os.pathsep.join(str(path.resolve()) for path in _python_path()),
    }
    if cache := os.environ.get("NUMBA_CACHE_DIR"):
        own["NUMBA_CACHE_DIR"] = str(Path(cache).resolve())
    if settings.records_imports:
        # Modules in the scratch folder are not counted as the user's, so put temporary ones there.
        own["TMPDIR"] = str(scratch)
    return os.environ | own


def _python_path() -> list[Path]:
    """Return the folders in PYTHONPATH, after our own clone if the command was run from it."""
    paths = [Path(path) for path in os.environ.get("PYTHONPATH", "").split(os.pathsep) if path]
    if Path(sys.path[0]).resolve() == LAB.parent:  # `python -m obbp_core` in some clone
        paths.insert(0, LAB.parent)
    return paths


class _Workers:
    """Starts a worker process for each run, and can stop them all."""

    def __init__(self, settings: Settings, progress: Progress) -> None:
        self._settings = settings
        self._progress = progress
        self._started: list[subprocess.Popen[str]] = []
        self._lock = threading.Lock()
        self._stopped = False

    def execute(self, run: Run) -> Outcome:
        with tempfile.TemporaryDirectory(prefix="obbp-", ignore_cleanup_errors=True) as name:
            scratch = Path(name)
            with self._start(run, scratch) as worker:
                self._progress.follow(run, worker.stdout or ())
                worker.wait()
            return _collect(run, scratch, worker.returncode)

    def _start(self, run: Run, scratch: Path) -> "subprocess.Popen[str]":
        (scratch / SOURCE).write_bytes(run.notebook.content)
        (scratch / "matplotlibrc").touch()  # matplotlib reads this empty file, and not the user's
        with self._lock, (scratch / LOG).open("wb") as log:
            if self._stopped:
                raise InterruptedError
            worker = subprocess.Popen(
                [sys.executable, "-c", WORKER],
                cwd=scratch,
                env=_environment(self._settings, scratch),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                # If our process group is killed, the worker must survive to end its kernel.
                start_new_session=True,
            )
            self._started.append(worker)
            job = {
                "parameters": run.injected,
                "timeout": self._settings.timeout,
                "records_imports": self._settings.records_imports,
            }
            print(json.dumps(job), file=worker.stdin, flush=True)
        return worker

    def stop(self) -> None:
        """Start no more workers, and close each one's standard input, which makes it exit."""
        with self._lock:
            self._stopped = True
            for worker in self._started:
                if worker.stdin:
                    with contextlib.suppress(OSError):
                        worker.stdin.close()


def _collect(run: Run, scratch: Path, status: int) -> Outcome:
    """Return a run's outcome, from its worker's exit status and the files that it left."""
    if status != 0:
        log = _lines(scratch / LOG)
        last_line = log[-1] if log else ""
        error = f"stopped with status {status}: {last_line}"
        return Outcome(run, error, notebook=None, figures={})
    notebook = (scratch / EXECUTED).read_bytes()
    if (scratch / FAILURE).exists():
        return Outcome(run, (scratch / FAILURE).read_text(encoding="utf-8"), notebook, figures={})
    figures = {path.name: path.read_bytes() for path in sorted(scratch.glob("out/figures/*"))}
    imported = {
        path: version
        for path, version in versions_in(scratch / IMPORTS).items()
        if not path.resolve().is_relative_to(scratch.resolve())
    }
    notes = notes_in(scratch / NOTES)
    return Outcome(run, None, notebook, figures, notes, imported, _lines(scratch / WARNINGS))


def _lines(path: Path) -> list[str]:
    return path.read_text("utf-8", "replace").strip().splitlines() if path.exists() else []


def run_all(
    runs: Sequence[Run], store: Callable[[Outcome], str | None], settings: Settings, *, at_once: int
) -> None:
    """Execute every run, and hand each outcome to `store` as soon as that run ends.

    A run that fails does not stop the others. Up to `at_once` runs go on at the same time, and each
    has `settings.jobs` cores. `store` may return news, which is shown with the progress.
    """
    with contextlib.closing(Progress(runs)) as progress:
        workers = _Workers(settings, progress)
        threads = ThreadPoolExecutor(at_once)
        try:
            futures = [threads.submit(workers.execute, run) for run in runs]
            for future in as_completed(futures):
                outcome = future.result()
                news = store(outcome)
                for warning in outcome.warnings:
                    warn(warning)
                progress.finished(outcome.run, outcome.omissions, failed=outcome.error is not None)
                if news:
                    progress.tell(news)
        finally:
            workers.stop()
            threads.shutdown(cancel_futures=True)
