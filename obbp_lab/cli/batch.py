"""Run notebooks over a matrix of parameters, and join their numbers."""

import argparse
import os
import sys
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING

from obbp_lab._support.environment import SCHEDULER, variable
from obbp_lab._support.reading import naming
from obbp_lab._support.warning import warn
from obbp_lab._support.words import listed
from obbp_lab.cli.options import add_run_options, settings_of
from obbp_lab.packers.own import file_of, find_file, is_import_path, searching
from obbp_lab.runner.plan import Run

if TYPE_CHECKING:  # every command loads this file, so the runner is imported only where it is used
    from obbp_lab.runner.batch import BatchResult
    from obbp_lab.runner.batch_file import Batch


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE.yaml")
    add("--out", type=Path, required=True, metavar="DIR")
    add_run_options(parser)
    add("--scheduler", metavar="ADDRESS", help="send the sweeps to this Dask scheduler")
    add("--force", action="store_true", help="run everything again, and reuse nothing")
    add(
        "--reuse",
        action="store_true",
        help="also reuse runs of your own code, if its modules and inputs are unchanged",
    )
    add("--dry-run", action="store_true", help="check the file and list its runs")


def run(arguments: argparse.Namespace) -> int:
    from obbp_lab.runner.batch import check_baseline, run_batch

    with searching(arguments.file.parent):  # a packer of the user's may lie beside the batch file
        batch = _read(arguments.file)
        check_baseline(batch, arguments.out)
        if arguments.dry_run:
            _list(batch, arguments.file)
            return 0
        if arguments.scheduler is not None:
            from obbp_lab.parallel.cluster import check_cluster

            check_cluster(arguments.scheduler)
        settings = settings_of(arguments)
        with variable(SCHEDULER, arguments.scheduler or ""):
            result = run_batch(
                batch, arguments.out, settings, force=arguments.force, reuse=arguments.reuse
            )
    _tell(batch, result, arguments.out)
    return 0 if result.passed else 1


def _read(file: Path) -> "Batch":
    from obbp_lab.cli.parameters import check_parameters
    from obbp_lab.runner.batch_file import read_batch
    from obbp_lab.runner.catalog import read_catalog

    batch = read_batch(file, read_catalog(copies=True), check_parameters)
    for warning in batch.warnings:
        warn(warning)
    return batch._replace(runs=[_with_own_files(run) for run in batch.runs])


def _with_own_files(run: Run) -> Run:
    """Tie a run to the files that its parameters name, wherever they would be found now."""
    from obbp_lab._support.digests import digest
    from obbp_lab.runner.edits import name_of

    parameters = run.parameters
    packers = [parameters.get("algorithm"), *parameters.get("beside", ())]
    own_packers = [packer for packer in packers if is_import_path(packer)]
    files = [file for packer in own_packers if (file := file_of(packer))]
    if parameters.get("sizes_file"):
        files.append(find_file(parameters["sizes_file"]))
    versions = [(name_of(file), digest(file)) for file in files]
    return run._replace(
        names_a_packer=bool(own_packers),
        outside=sha256(repr(versions).encode()).hexdigest(),
        named_files=[*run.named_files, *files],
    )


def _list(batch: "Batch", file: Path) -> None:
    """Check the names in the gates, as a file of version 2 always has them, and list the batch."""
    from obbp_lab.runner.gates.foresight import check_names
    from obbp_lab.runner.published import is_as_published

    with naming(file):
        for gate in batch.gates:
            check_names(gate, batch.runs)
    for run in batch.runs:
        print(f"{run.name}: {run.settings}")
    for gate in batch.gates:
        print(f"expect {gate}")
    own = sorted({run.notebook.name for run in batch.runs if not is_as_published(run.notebook)})
    if own and batch.gates:
        print(f"Tables and columns are checked only after a run of your own {listed(own)}.")


def _tell(batch: "Batch", result: "BatchResult", out: Path) -> None:
    from obbp_lab.runner.store import FAILED

    total = len(batch.runs)
    print(f"{total - len(result.errors)} of {total} runs succeeded; {result.reused} were reused.")
    for run in batch.runs:
        if run.name in result.errors:
            print(f"obbp: {run.title} failed: {result.errors[run.name]}", file=sys.stderr)
            notebook = out / "runs" / run.name / FAILED
            if notebook.exists():
                print(f"See {notebook}", file=sys.stderr)
    for verdict in result.verdicts:
        text = verdict.text.replace("\n", "\n  ")
        if verdict.passed:
            print(f"ok: expect {verdict.gate}: {text}")
        else:
            print(f"FAILED: expect {verdict.gate}: {text}", file=sys.stderr)
    print(f"Results: {out / 'results.csv'}")
    if result.has_report:
        print(f"Report: {out / 'report' / 'index.html'}")
    if step_summary := os.environ.get("GITHUB_STEP_SUMMARY"):
        with Path(step_summary).open("a", encoding="utf-8") as file:
            file.write(f"{result.summary}\n")
