"""Run notebooks over a matrix of parameters, and join their numbers."""

import argparse
import os
import sys
from hashlib import sha256
from pathlib import Path

from obbp_lab._support.environment import variable
from obbp_lab._support.files import warn
from obbp_lab.cli.options import add_run_options, settings_of
from obbp_lab.packers.own import file_of, find_file, is_import_path, searching
from obbp_lab.runner.plan import Run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE.yaml")
    add("--out", type=Path, required=True, metavar="DIR")
    add_run_options(parser)
    add("--scheduler", metavar="ADDRESS", help="send the sweeps to this Dask scheduler")
    add("--force", action="store_true", help="run everything again, and reuse nothing")
    add("--dry-run", action="store_true", help="check the file and list its runs")


def run(arguments: argparse.Namespace) -> int:
    with searching(arguments.file.parent):  # a packer of the user's may lie beside the batch file
        return _run(arguments)


def _with_own_files(run: Run) -> Run:
    """Tie a run to the files that its parameters name, wherever they would be found now."""
    from obbp_lab._support.used_files import digest
    from obbp_lab.runner.inputs import name_of

    beside = run.parameters.get("beside") or ()
    packers = filter(is_import_path, [run.parameters.get("algorithm"), *beside])
    files = [file for packer in packers if (file := file_of(packer))]
    files += [find_file(name)] if (name := run.parameters.get("sizes_file")) else []
    found = repr([(name_of(file), digest(file)) for file in files]).encode()
    return run._replace(outside=sha256(found).hexdigest(), named=[*run.named, *files])


def _run(arguments: argparse.Namespace) -> int:
    from obbp_lab.cli.columns import check_gates
    from obbp_lab.cli.parameters import check_parameters
    from obbp_lab.runner.batch import run_batch
    from obbp_lab.runner.batch_file import read_batch
    from obbp_lab.runner.catalog import read_catalog
    from obbp_lab.runner.store import FAILED

    batch = read_batch(arguments.file, read_catalog(copies=True), check_parameters)
    batch = batch._replace(runs=list(map(_with_own_files, batch.runs)))
    for warning in batch.warnings:
        warn(warning)
    if arguments.dry_run:
        check_gates(batch)
        print(*(f"{run.name}: {run.settings}" for run in batch.runs), sep="\n")
        print(*(f"expect {gate}\n" for gate in batch.gates), sep="", end="")
        return 0
    if arguments.scheduler is not None:
        from obbp_lab.parallel.cluster import check_cluster

        check_cluster(arguments.scheduler)

    out = arguments.out
    with variable("OBBP_SCHEDULER", arguments.scheduler or ""):
        result = run_batch(batch, out, settings_of(arguments), force=arguments.force)
    total = len(batch.runs)
    print(f"{total - len(result.errors)} of {total} runs succeeded; {result.reused} were reused.")
    for name, error in result.errors.items():
        print(f"obbp: {name} failed: {error}", file=sys.stderr)
        if (notebook := out / "runs" / name / FAILED).exists():
            print(f"See {notebook}", file=sys.stderr)
    for gate, passed, detail in result.verdicts:
        line = f"{'ok' if passed else 'FAILED'}: expect {gate}: {detail}"
        print(line, file=sys.stdout if passed else sys.stderr)
    print(f"Results: {out / 'results.csv'}")
    if result.has_report:
        print(f"Report: {out / 'report' / 'index.html'}")
    if step_summary := os.environ.get("GITHUB_STEP_SUMMARY"):
        with Path(step_summary).open("a", encoding="utf-8") as file:
            file.write(f"{result.summary}\n")
    return 0 if result.passed else 1
