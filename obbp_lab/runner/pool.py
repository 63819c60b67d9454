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

from obbp_lab._support.environment import PDF, RUN_MARK, USED_LOG
from obbp_lab._support.files import warn
from obbp_lab._support.our_source import LAB
from obbp_lab._support.used_files import versions_in
from obbp_lab.runner.plan import Run, Settings
from obbp_lab.runner.progress import Progress

SOURCE, EXECUTED = "source.ipynb", "executed.ipynb"
FAILURE, WARNINGS, USED = "failure.txt", "warnings.txt", "used.txt"
# Where JupyterLab has installed rfc3987_syntax, nbformat's validator loads it. It would build a
# parser for longer than most notebooks run, to check a format that no notebook has.
WORKER = """
import sys
sys.modules["rfc3987_syntax"] = None
from obbp_lab.runner.worker import main
main()
"""


class Outcome(NamedTuple):
    """What a run left. `notebook` is None if its worker died."""

    run: Run
    error: str | None
    notebook: bytes | None
    figures: dict[str, bytes]
    used: Mapping[Path, str] = {}
    """In a batch, a hash of each of the user's files as it was when the run read it."""
    warnings: Sequence[str] = ()

    @property
    def omissions(self) -> list[str]:
        """The lines in which the notebook says what it could not draw."""
        cells = json.loads(self.notebook)["cells"] if self.notebook else []
        lines = [
            line for c in cells for out in c.get("outputs", ()) for line in out.get("text", ())
        ]
        return [line.strip() for line in lines if line.startswith("Not drawn:")]


class _Workers:
    def __init__(self, settings: Settings, progress: Progress) -> None:
        self._settings, self._progress = settings, progress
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
        # The user's start-up files and plot settings must not reach the results.
        (scratch / "matplotlibrc").touch()
        own = {"IPYTHONDIR": str(scratch / "ipython"), "PYTHONSTARTUP": "", "MPLBACKEND": "agg"}
        own |= {"OBBP_JOBS": str(self._settings.jobs), PDF: "1" if self._settings.pdf else ""}
        if self._settings.observed:  # in the scratch folder, temporary files are seen as no inputs
            own |= {USED_LOG: str(scratch / USED), "TMPDIR": str(scratch)}
        own[RUN_MARK] = str(scratch)
        own["OPENBLAS_NUM_THREADS"] = "1"  # our matrices are small, and its idle threads spin
        paths = [path for path in os.environ.get("PYTHONPATH", "").split(os.pathsep) if path]
        if Path(sys.path[0]).resolve() == LAB.parent:  # `python -m obbp_core` in some clone
            paths.insert(0, sys.path[0])
        own["PYTHONPATH"] = os.pathsep.join(str(Path(path).resolve()) for path in paths)
        if cache := os.environ.get("NUMBA_CACHE_DIR"):  # as it was meant where it was typed
            own["NUMBA_CACHE_DIR"] = str(Path(cache).resolve())
        with self._lock, (scratch / "log").open("wb") as log:
            if self._stopped:
                raise InterruptedError
            worker = subprocess.Popen(
                [sys.executable, "-c", WORKER],
                cwd=scratch,
                env={**os.environ, **own},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                start_new_session=True,  # it must outlive a kill of our group, to end the kernel
            )
            self._started.append(worker)
            job = {"parameters": run.injected, "timeout": self._settings.timeout}
            print(json.dumps(job), file=worker.stdin, flush=True)
        return worker

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            for worker in self._started:
                if worker.stdin:
                    with contextlib.suppress(OSError):
                        worker.stdin.close()


def _collect(run: Run, scratch: Path, status: int) -> Outcome:
    if status != 0:
        last = "".join(_lines(scratch / "log")[-1:])
        return Outcome(run, f"stopped with status {status}: {last}", None, {})
    notebook = (scratch / EXECUTED).read_bytes()
    if (scratch / FAILURE).exists():
        return Outcome(run, (scratch / FAILURE).read_text(encoding="utf-8"), notebook, {})
    figures = {path.name: path.read_bytes() for path in sorted(scratch.glob("out/figures/*"))}
    seen, own = versions_in(_lines(scratch / USED)), scratch.resolve()
    used = {path: seen[path] for path in seen if not path.resolve().is_relative_to(own)}
    return Outcome(run, None, notebook, figures, used, _lines(scratch / WARNINGS))


def _lines(path: Path) -> list[str]:
    return path.read_text("utf-8", "replace").strip().splitlines() if path.exists() else []


def run_all(
    runs: Sequence[Run], store: Callable[[Outcome], None], settings: Settings, *, at_once: int
) -> None:
    """Execute every run, and hand each outcome to `store` as it comes. A failure stops no other.

    Each of the `at_once` runs has `settings.jobs` cores.
    """
    with contextlib.closing(Progress(runs)) as progress:
        workers = _Workers(settings, progress)
        threads = ThreadPoolExecutor(at_once)
        try:
            for future in as_completed([threads.submit(workers.execute, run) for run in runs]):
                outcome = future.result()
                store(outcome)
                for warning in outcome.warnings:
                    warn(warning)
                progress.finished(outcome.run, outcome.omissions, failed=outcome.error is not None)
        finally:
            workers.stop()
            threads.shutdown(cancel_futures=True)
