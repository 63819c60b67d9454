"""Run a batch: go on from what has finished, join the numbers, and judge the gates."""

import csv
import io
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from obbp_lab._support.files import warn, write_whole
from obbp_lab.runner import report
from obbp_lab.runner.batch_file import Batch
from obbp_lab.runner.gates import Row, Verdict, cell_text, judge
from obbp_lab.runner.inputs import changed_since, in_several_versions
from obbp_lab.runner.plan import Run, Settings
from obbp_lab.runner.pool import run_all
from obbp_lab.runner.reproduce import prepare_folder
from obbp_lab.runner.store import RESULTS, SUMMARY, Store

FORCED = "forced"


class BatchResult(NamedTuple):
    errors: dict[str, str]
    """The error of each run that failed."""
    reused: int
    verdicts: list[Verdict]
    summary: str
    has_report: bool

    @property
    def passed(self) -> bool:
        return not self.errors and all(verdict.passed for verdict in self.verdicts)


def run_batch(batch: Batch, out: Path, settings: Settings, *, force: bool = False) -> BatchResult:
    prepare_folder(out)
    store = Store(out, batch.runs)
    with store.claimed():
        # A report that is already there would go on showing the gates of an earlier batch.
        if html := settings.html or report.is_in(out):
            report.claim_folder(out)
        states = {run.name: store.state(run, pdf=settings.pdf) for run in batch.runs}
        if force:
            states |= {name: FORCED for name, state in states.items() if state == "finished"}
        _announce(states, store.others())
        store.ended |= {name: None for name, state in states.items() if state == "finished"}
        reused = len(store.ended)
        pending = [run for run in batch.runs if run.name not in store.ended]
        at_once = max(min(settings.jobs, len(pending)), 1)
        shared = settings._replace(jobs=settings.jobs // at_once, observed=True)
        try:
            store.write_manifest(batch=batch.name, complete=False)
            run_all(pending, store.save, shared, at_once=at_once)
            notes = _heed_edits(store)
        finally:
            store.write_manifest(batch=batch.name, complete=False)

        rows = [row for run in store.succeeded for row in _rows(run, store)]
        columns = _write_results(out / RESULTS, batch.runs, rows)
        verdicts = [judge(gate, rows, columns) for gate in batch.gates]
        errors = {run.name: error for run in batch.runs if (error := store.ended[run.name])}
        summary = report.markdown_summary(batch.name, batch.runs, errors, verdicts, notes)
        write_whole(out / SUMMARY, summary)
        if html:
            report.write_report(out, batch.name, map(store.load, batch.runs), verdicts)
        gates = [{"expect": str(v.gate), "passed": v.passed, "detail": v.detail} for v in verdicts]
        store.write_manifest(batch=batch.name, complete=True, gates=gates)
    return BatchResult(errors, reused, verdicts, summary, html)


def _announce(states: dict[str, str], others: int) -> None:
    for state, count in Counter(states.values()).items():
        if state not in ("new", "finished"):
            cause = "as --force asks" if state == FORCED else f"since these changed: {state}"
            print(f"Replacing {count} earlier runs, {cause}", file=sys.stderr)
    if others:
        note = f"{others} runs of other batches stay in runs/, but not in the new {RESULTS}."
        print(note, file=sys.stderr)


def _heed_edits(store: Store) -> list[str]:
    """Say which files were edited during the batch. Runs of two versions of code are not joined."""
    used = {run.name: store.used(run) for run in store.succeeded}
    mixed = in_several_versions(used.values())
    outdated = {name: changed_since(versions) for name, versions in used.items()}
    for name, files in outdated.items():
        if code := [file for file in files if file in mixed and file.endswith(".py")]:
            store.ended[name] = f"{', '.join(code)} changed during the batch. Run it again"
    notes = [
        f"{file} changed during the batch, so "
        + ("its runs did not all use one version" if file in mixed else "its runs are out of date")
        for file in sorted({*mixed, *(file for files in outdated.values() for file in files)})
    ]
    for note in notes:
        warn(note)
    return notes


def _rows(run: Run, store: Store) -> Iterator[Row]:
    """Yield the rows of a run's tables. They stay text, so no digit can change on the way."""
    parameters = {name: cell_text(value) for name, value in run.parameters.items()}
    for path in store.figures(run):
        if path.suffix == ".csv":
            keys = {"run": run.name, "notebook": run.notebook.name, "table": path.stem}
            with path.open(encoding="utf-8", newline="") as file:
                yield from (parameters | row | keys for row in csv.DictReader(file))


def _write_results(path: Path, runs: Sequence[Run], rows: Sequence[Row]) -> list[str]:
    parameters = [name for run in runs for name in run.parameters]
    measured = (name for row in rows for name in row)
    columns = list(dict.fromkeys(["run", "notebook", "table", *parameters, *measured]))
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    write_whole(path, text.getvalue())
    return columns
