"""Run each notebook once, into DIR/figures and DIR/notebooks."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from obbp_lab._support.environment import SHARED_FOLDER, variable
from obbp_lab._support.files import warn, write_whole
from obbp_lab._support.our_source import PACKAGES, source_digest
from obbp_lab.runner import report
from obbp_lab.runner.catalog import Notebook
from obbp_lab.runner.plan import Run, Settings
from obbp_lab.runner.pool import Outcome, run_all
from obbp_lab.runner.store import versions

RECORD = "obbp-record.json"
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

    Many notebooks fill a few cores by themselves, and need start no workers. Either way, spare
    notebooks keep the cores busy while another draws, or waits for the compiler.
    """
    if cores == 1:
        return 1, 1
    return (cores + 2, 1) if notebooks >= NOTEBOOKS_TO_FILL_A_CORE * cores else (3, cores)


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
    outcomes: list[Outcome] = []
    replaced: list[Path] = []
    writers: dict[Path, list[Notebook]] = {}

    def store(outcome: Outcome) -> None:
        if paper_only:
            figures = {n: data for n, data in outcome.figures.items() if n.startswith("fig")}
            outcome = outcome._replace(figures=figures)
        outcomes.append(outcome)
        name = f"{outcome.run.notebook.name}.ipynb"
        if outcome.notebook is None:
            return
        if outcome.error:
            write_whole(out / "failed" / name, outcome.notebook)
            return
        files = {out / "figures" / figure: data for figure, data in outcome.figures.items()}
        if not paper_only:
            files[out / "notebooks" / name] = outcome.notebook
        for path, data in files.items():
            rivals = writers.setdefault(path, [])
            if not rivals and path.exists() and path.read_bytes() != data:
                replaced.append(path)
            rivals.append(outcome.run.notebook)
            rivals.sort(key=lambda notebook: (not notebook.in_the_book, notebook.name))
            if rivals[0] is outcome.run.notebook:
                write_whole(path, data)
        if not paper_only or (out / RECORD).exists():
            _record(outcome, out / RECORD)

    at_once, cores_each = _share_cores(settings.jobs, len(runs))
    with (
        TemporaryDirectory(prefix="obbp-", ignore_cleanup_errors=True) as shared,
        variable(SHARED_FOLDER, shared),
    ):
        run_all(runs, store, settings._replace(jobs=cores_each), at_once=at_once)
    outcomes.sort(key=lambda outcome: outcome.run.name)
    _warn_of_clashes(writers)
    if settings.html:
        report.write_report(out, "The notebooks", outcomes, [])
    elif report.is_in(out):
        warn(f"{out / 'report'} shows an earlier run. --html replaces it")
    # A PDF from an earlier run may lie beside a figure that this one has changed.
    pdfs = [path.with_suffix(".pdf") for path in replaced if path.suffix == ".png"]
    if stale := [path for path in pdfs if path.exists() and path not in writers]:
        warn(f"{len(stale)} PDFs in {out / 'figures'} show an earlier run. --pdf replaces them")
    return outcomes, replaced


def _record(outcome: Outcome, path: Path) -> None:
    """Note what made this notebook's files. The entries of other notebooks stay as they are."""
    entries = {}
    with suppress(OSError, ValueError, KeyError, TypeError):
        entries = dict(json.loads(path.read_bytes())["notebooks"])
    made_by = {"parameters": outcome.run.parameters, "versions": versions()}
    entries[outcome.run.name] = made_by | {"source": source_digest(), "files": [*outcome.figures]}
    record = {"format": "obbp-reproduce", "format_version": 1}
    write_whole(path, json.dumps(record | {"notebooks": dict(sorted(entries.items()))}, indent=2))


def _warn_of_clashes(writers: dict[Path, list[Notebook]]) -> None:
    clashes: dict[tuple[str, str], list[str]] = {}
    for path, (kept, *others) in sorted(writers.items()):
        for other in others:
            clashes.setdefault((kept.name, other.name), []).append(path.name)
    for (one, two), files in clashes.items():
        warn(f"{one} and {two} both write {', '.join(files)}. Those of {one} are kept")
