"""Run a batch: go on from what has finished, join the numbers, and judge the gates."""

import sys
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from obbp_lab._support.warning import warn
from obbp_lab._support.words import count
from obbp_lab._support.writing import write_whole
from obbp_lab.runner import report
from obbp_lab.runner.batch_file import Batch
from obbp_lab.runner.edits import changed_since, in_several_versions
from obbp_lab.runner.gates.judging import Verdict, judge
from obbp_lab.runner.plan import Run, Settings
from obbp_lab.runner.pool import run_all
from obbp_lab.runner.reproduce import prepare_folder
from obbp_lab.runner.results import write_results
from obbp_lab.runner.store import RESULTS, SUMMARY, Store
from obbp_lab.runner.summary import markdown_summary

FORCED = "as --force asks"
OWN_CODE = (
    "since they use your own code or notebook. Your modules and inputs are unchanged, so --reuse "
    "would have kept them"
)


class BatchResult(NamedTuple):
    errors: dict[str, str]
    """The error of each run that failed, by its name."""
    reused: int
    verdicts: list[Verdict]
    summary: str
    has_report: bool

    @property
    def passed(self) -> bool:
        return not self.errors and all(verdict.passed for verdict in self.verdicts)


def check_baseline(batch: Batch, out: Path) -> None:
    """Refuse a baseline that this batch would write over."""
    results = out / RESULTS
    if batch.baseline and results.exists() and results.samefile(batch.baseline.path):
        raise ValueError(
            f"this batch would write over its own baseline, {batch.baseline.path}. Copy that file "
            "to another folder, or choose another folder with --out"
        )


def run_batch(
    batch: Batch, out: Path, settings: Settings, *, force: bool = False, reuse: bool = False
) -> BatchResult:
    """Run what is not yet in `out`. `force` runs all, and `reuse` keeps runs of the user's code."""
    prepare_folder(out)
    store = Store(out, batch.runs)
    with store.claimed():
        # A report that is already there would go on showing the gates of an earlier batch.
        has_report = settings.html or report.has_our_report(out)
        if has_report:
            report.claim_folder(out)

        pending = _runs_to_do(store, pdf=settings.pdf, force=force, reuse=reuse)
        notes = _execute(batch, pending, store, settings)
        errors = {run.name: error for run in batch.runs if (error := store.error_of[run.name])}

        rows = [row for run in store.succeeded for row in store.rows(run)]
        write_results(out / RESULTS, batch.runs, rows)
        verdicts = [
            judge(gate, rows, batch.baseline, runs=batch.runs, failed=errors)
            for gate in batch.gates
        ]
        summary = markdown_summary(batch.name, batch.runs, errors, verdicts, notes)
        write_whole(out / SUMMARY, summary)
        if has_report:
            report.write_report(out, batch.name, map(store.load, batch.runs), verdicts)
        gates = [
            {"expect": str(verdict.gate), "passed": verdict.passed, "detail": verdict.text}
            for verdict in verdicts
        ]
        store.write_manifest(batch=batch.name, complete=True, gates=gates)
    return BatchResult(errors, len(batch.runs) - len(pending), verdicts, summary, has_report)


def _runs_to_do(store: Store, *, pdf: bool, force: bool, reuse: bool) -> list[Run]:
    """Return the runs that cannot be reused, and say why an earlier one is replaced."""
    pending = []
    causes: Counter[str] = Counter()
    for run in store.runs:
        earlier = store.earlier(run, pdf=pdf)
        if earlier is None:
            pending.append(run)
            continue
        if earlier.changes:
            cause = f"since these changed: {', '.join(earlier.changes)}"
        elif force:
            cause = FORCED
        elif earlier.has_users_code and not reuse:
            cause = OWN_CODE
        else:
            store.error_of[run.name] = None
            continue
        pending.append(run)
        causes[cause] += 1

    for cause, runs in causes.items():
        print(f"Replacing {count(runs, 'earlier run')}, {cause}", file=sys.stderr)
    if others := store.others():
        note = f"runs/ keeps {count(others, 'run')} of other batches, but {RESULTS} does not."
        print(note, file=sys.stderr)
    return pending


def _execute(batch: Batch, pending: list[Run], store: Store, settings: Settings) -> list[str]:
    """Execute the pending runs, side by side. Return the warnings about edited files."""
    at_once = max(min(settings.jobs, len(pending)), 1)
    for_each = settings._replace(jobs=settings.jobs // at_once, records_imports=True)
    try:
        store.write_manifest(batch=batch.name, complete=False)
        run_all(pending, store.save, for_each, at_once=at_once)
        return _heed_edits(store)
    finally:  # again, to record how far each run came
        store.write_manifest(batch=batch.name, complete=False)


def _heed_edits(store: Store) -> list[str]:
    """Warn of files that were edited during the batch.

    If the runs used different versions of a Python file, mark the outdated runs as failed.
    """
    used = {run.name: store.used(run) for run in store.succeeded}
    mixed = in_several_versions(used.values())
    edited = set(mixed)
    for name, versions in used.items():
        outdated = changed_since(versions)
        edited.update(outdated)
        if code := [file for file in outdated if file in mixed and file.endswith(".py")]:
            store.error_of[name] = f"{', '.join(code)} changed during the batch. Run it again"

    notes = []
    for file in sorted(edited):
        result = "did not all use one version" if file in mixed else "are out of date"
        notes.append(f"{file} changed during the batch, so its runs {result}")
        warn(notes[-1])
    return notes
