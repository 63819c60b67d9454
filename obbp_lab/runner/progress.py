"""A progress bar on a terminal, and plain lines everywhere."""

import sys
import threading
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from tqdm import tqdm

from obbp_lab.runner.plan import Run


class Progress:
    """Counts the cells of all runs. Each run is followed in a thread of its own."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self._runs, self._finished = len(runs), 0
        self._lock = threading.Lock()
        total = sum(map(self._cells_of, runs))
        self._bar = tqdm(total=total, unit="cell", leave=False, disable=not sys.stderr.isatty())

    @staticmethod
    def _cells_of(run: Run) -> int:
        return run.notebook.code_cells + bool(run.injected)

    def close(self) -> None:
        self._bar.close()

    def follow(self, run: Run, cells: Iterable[object]) -> None:
        """Count a run's cells as they end, and then any that it never reached."""
        self._bar.set_description(run.notebook.name)
        tqdm.write(f"{run.name}: started", file=sys.stderr)
        for _ in zip_longest(cells, range(self._cells_of(run))):
            with self._lock:
                self._bar.update()

    def finished(self, run: Run, notes: Sequence[str], *, failed: bool) -> None:
        self._finished += 1
        line = f"[{self._finished}/{self._runs}] {run.name}: {'FAILED' if failed else 'done'}"
        tqdm.write("\n    ".join([line, *notes]), file=sys.stderr)
