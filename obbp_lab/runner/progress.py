"""Report progress: a line when each run starts or ends and, on a terminal, a bar as well."""

import sys
import threading
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from tqdm import tqdm

from obbp_lab.runner.plan import Run


class Progress:
    """Counts the cells of all runs. Each run is followed in a thread of its own."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self._runs = len(runs)
        self._finished = 0
        self._lock = threading.Lock()
        total = sum(self._cells_of(run) for run in runs)
        self._bar = tqdm(total=total, unit="cell", leave=False, disable=not sys.stderr.isatty())

    @staticmethod
    def _cells_of(run: Run) -> int:
        injected_cells = 1 if run.injected else 0
        return run.notebook.code_cells + injected_cells

    def close(self) -> None:
        self._bar.close()

    def follow(self, run: Run, cells: Iterable[object]) -> None:
        """Advance the bar each time that `cells` yields, which is when one of the run's cells ends.

        If the run stops early, the cells that it never reached are counted too.
        """
        self._bar.set_description(run.notebook.name)
        tqdm.write(f"{run.title}: started", file=sys.stderr)
        for _ in zip_longest(cells, range(self._cells_of(run))):
            with self._lock:
                self._bar.update()

    def finished(self, run: Run, notes: Sequence[str], *, failed: bool) -> None:
        self._finished += 1
        line = f"[{self._finished}/{self._runs}] {run.title}: {'FAILED' if failed else 'done'}"
        tqdm.write("\n    ".join([line, *notes]), file=sys.stderr)

    @staticmethod
    def tell(news: str) -> None:
        tqdm.write(news, file=sys.stderr)
