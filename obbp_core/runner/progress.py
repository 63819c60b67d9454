"""A progress bar on a terminal, and plain lines everywhere."""

import sys
import threading
from collections import Counter
from collections.abc import Sequence
from typing import Self

from tqdm import tqdm

from obbp_core.runner.plan import Run


class Progress:
    """Counts the cells of all runs. Its methods may be called from any thread."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self._runs, self._finished = len(runs), 0
        self._cells: Counter[str] = Counter()
        self._lock = threading.Lock()
        total = sum(map(self._cells_of, runs))
        self._bar = tqdm(total=total, unit="cell", leave=False, disable=not sys.stderr.isatty())

    @staticmethod
    def _cells_of(run: Run) -> int:
        return run.notebook.code_cells + bool(run.injected)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.close()

    def started(self, run: Run) -> None:
        with self._lock:
            self._bar.set_description(run.notebook.name)
            tqdm.write(f"{run.name}: started", file=sys.stderr)

    def cell_done(self, run: Run) -> None:
        with self._lock:
            self._cells[run.name] += 1
            self._bar.update()

    def finished(self, run: Run, notes: Sequence[str], *, failed: bool) -> None:
        with self._lock:
            self._finished += 1
            self._bar.update(self._cells_of(run) - self._cells.pop(run.name, 0))
            outcome = "FAILED" if failed else "done"
            line = f"[{self._finished}/{self._runs}] {run.name}: {outcome}"
            tqdm.write("\n    ".join([line, *notes]), file=sys.stderr)
