"""Run each notebook once, into DIR/figures and DIR/notebooks."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from obbp_lab._support.environment import SHARED_FOLDER, variable
from obbp_lab._support.our_source import PACKAGES, source_digest
from obbp_lab._support.warning import warn
from obbp_lab._support.writing import write_whole
from obbp_lab.runner import report
from obbp_lab.runner.catalog import BOOK, Notebook
from obbp_lab.runner.plan import Run, Settings
from obbp_lab.runner.pool import Outcome, run_all
from obbp_lab.runner.store import versions

RECORD = "obbp-record.json"
PAPERS_PREFIX = "fig"  # of the files that stand for the paper's figures
NOTEBOOKS_TO_FILL_A_CORE = 4  # the longest has about a quarter of the book's work


def prepare_folder(out: Path) -> None:
    """Make the output folder, or say why it cannot be used."""
    target = out.resolve()
    if any(target.is_relative_to(package) for package in PACKAGES):
        raise ValueError(f"{out} is inside the installed package. Choose another folder with --out")
    try:
        target.mkdir(parents=True, exist_ok=True)
        write_whole(target / ".obbp-probe", b"")
        (target / ".obbp-probe").unlink(missing_ok=True)
    except OSError as error:
        raise ValueError(f"cannot write to the folder {out}: {error.strerror}") from None


def _share_cores(cores: int, notebooks: int) -> tuple[int, int]:
    """Return how many notebooks run at once, and how many cores each one's sweeps use.

    If there are many notebooks, each gets a core to itself, since processes that take turns on one
    core all run more slowly. Otherwise three share all the cores, so that these stay busy while
    one notebook draws.
    """
    if cores == 1 or notebooks >= NOTEBOOKS_TO_FILL_A_CORE * cores:
        return cores, 1
    return 3, cores


def reproduce(
    runs: Sequence[Run], out: Path, settings: Settings, *, paper_only: bool = False
) -> tuple[list[Outcome], list[Path]]:
    """Execute the runs. One that fails replaces nothing; its notebook goes to DIR/failed.

    Return their outcomes, and the files from an earlier run whose content has changed.
    With `paper_only`, keep the figures that stand for the paper's, and no notebook.
    """
    prepare_folder(out)
    if settings.html:
        report.claim_folder(out)
    folder = _Folder(out, paper_only)

    def store(outcome: Outcome) -> str | None:
        folder.store(outcome)
        to_come = len(runs) - len(folder.outcomes)
        is_of_the_paper = outcome.run.notebook.demands.paper
        if to_come and is_of_the_paper and _has_the_papers_figures(folder.outcomes):
            return (
                f"The paper's Figures 1 to 8 are ready in {out / 'figures'}. "
                f"Notebooks still to finish: {to_come}."
            )
        return None

    at_once, cores_each = _share_cores(settings.jobs, len(runs))
    with (
        TemporaryDirectory(prefix="obbp-", ignore_cleanup_errors=True) as shared,
        variable(SHARED_FOLDER, shared),
    ):
        run_all(runs, store, settings._replace(jobs=cores_each), at_once=at_once)
    outcomes = sorted(folder.outcomes, key=lambda outcome: outcome.run.name)
    folder.warn_of_clashes()
    if settings.html:
        report.write_report(out, "The notebooks", outcomes, [])
    elif report.has_our_report(out):
        warn(f"{out / 'report'} shows an earlier run. --html replaces it")
    folder.warn_of_old_pdfs()
    return outcomes, folder.replaced


def _has_the_papers_figures(outcomes: Sequence[Outcome]) -> bool:
    """Return whether every notebook that draws a figure of the paper has succeeded."""
    succeeded = {outcome.run.name for outcome in outcomes if not outcome.error}
    return all(name in succeeded for name, demands in BOOK.items() if demands.paper)


class _Folder:
    """The output folder, as the runs fill it."""

    def __init__(self, out: Path, paper_only: bool) -> None:
        self._out = out
        self._paper_only = paper_only
        self.outcomes: list[Outcome] = []
        self.replaced: list[Path] = []
        self._writers: dict[Path, list[Notebook]] = {}
        """The notebooks that wrote each file. The first is the one whose file is kept."""

    def store(self, outcome: Outcome) -> None:
        if self._paper_only:
            names = [name for name in outcome.figures if name.startswith(PAPERS_PREFIX)]
            outcome = outcome._replace(figures={name: outcome.figures[name] for name in names})
        self.outcomes.append(outcome)
        if outcome.notebook is None:
            return
        notebook = outcome.run.notebook
        failed_copy = self._out / "failed" / notebook.path.name
        if outcome.error:
            write_whole(failed_copy, outcome.notebook)
            return
        _remove(failed_copy)
        for name, data in outcome.figures.items():
            self._write(self._out / "figures" / name, data, notebook)
        if not self._paper_only:
            self._write(self._out / "notebooks" / notebook.path.name, outcome.notebook, notebook)
        if not self._paper_only or (self._out / RECORD).exists():
            _record(outcome, self._out / RECORD)

    def _write(self, path: Path, data: bytes, notebook: Notebook) -> None:
        """Write a file, unless a notebook with a better claim has. The book's come first."""
        writers = self._writers.setdefault(path, [])
        if not writers and path.exists() and path.read_bytes() != data:
            self.replaced.append(path)
        writers.append(notebook)
        writers.sort(key=lambda writer: (not writer.in_the_book, writer.name))
        if writers[0] is notebook:
            write_whole(path, data)

    def warn_of_clashes(self) -> None:
        clashes: dict[tuple[str, str], list[str]] = {}
        for path, (kept, *others) in sorted(self._writers.items()):
            for other in others:
                clashes.setdefault((kept.name, other.name), []).append(path.name)
        for (one, two), files in clashes.items():
            warn(f"{one} and {two} both write {', '.join(files)}. Those of {one} are kept")

    def warn_of_old_pdfs(self) -> None:
        """A PDF from an earlier run may lie beside a figure that this one has changed."""
        pdfs = [path.with_suffix(".pdf") for path in self.replaced if path.suffix == ".png"]
        if old := [path for path in pdfs if path.exists() and path not in self._writers]:
            figures = self._out / "figures"
            warn(f"{len(old)} PDFs in {figures} show an earlier run. --pdf replaces them")


def _remove(path: Path) -> None:
    """Remove a file if it is there, and its folder if that is then empty."""
    if path.exists():
        path.unlink()
        with suppress(OSError):
            path.parent.rmdir()


def _record(outcome: Outcome, path: Path) -> None:
    """Note what made this notebook's files. The entries of other notebooks stay as they are."""
    entries = {}
    with suppress(OSError, ValueError, KeyError, TypeError):
        entries = dict(json.loads(path.read_bytes())["notebooks"])
    entries[outcome.run.name] = {
        "parameters": outcome.run.parameters,
        "versions": versions(),
        "source": source_digest(),
        "files": list(outcome.figures),
    }
    notebooks = dict(sorted(entries.items()))
    record = {"format": "obbp-reproduce", "format_version": 1, "notebooks": notebooks}
    write_whole(path, json.dumps(record, indent=2))
