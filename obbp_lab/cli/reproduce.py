"""Run the notebooks and write every figure."""

import argparse
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from obbp_lab._support.environment import TWIN, variable
from obbp_lab._support.warning import warn
from obbp_lab.cli.options import add_run_options, settings_of
from obbp_lab.packers.twin.choice import has_numba
from obbp_lab.runner.catalog import BOOK, Notebook, read_catalog, select
from obbp_lab.runner.plan import Run, check_runs, declared_by, typed

if TYPE_CHECKING:  # every command loads this file, so the runner is imported only where it is used
    from obbp_lab.runner.pool import Outcome

QUICK_FRAMES = 20
PAPER_NOTEBOOKS = tuple(name[:2] for name, demands in BOOK.items() if demands.paper)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", type=Path, default=Path("out"), metavar="DIR", help="default: out")
    add("--only", action="extend", nargs="+", metavar="NOTEBOOK", help="a number or name, as 06")
    add("--paper", action="store_true", help="write the paper's Figures 1 to 8, and nothing else")
    add("--quick", action="store_true", help=f"use {QUICK_FRAMES} frames a point")
    add(
        "-p",
        dest="parameters",
        action="append",
        nargs=2,
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter in every notebook that has it",
    )
    add("--check", action="store_true", help="compare each table with the published one")
    add("--list", action="store_true", help="show each notebook's parameters, and run nothing")
    add_run_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.check and (arguments.quick or arguments.parameters):
        raise ValueError(
            "--check takes no --quick and no -p, since the published numbers are those of the "
            "default parameters"
        )
    if arguments.check and arguments.list:
        raise ValueError("--list runs nothing, so there would be nothing to --check")
    notebooks = _chosen(arguments)
    if arguments.list:
        print("\n\n".join(_describe(notebook) for notebook in notebooks))
        return 0

    from obbp_lab.runner.check import Check
    from obbp_lab.runner.reproduce import PAPERS_PREFIX, reproduce

    check = Check(arguments.out) if arguments.check else None
    left_out = [] if arguments.only else _lacking_numba(notebooks)
    notebooks = [notebook for notebook in notebooks if notebook not in left_out]
    runs = _checked_runs(notebooks, _values(arguments, notebooks))
    settings = settings_of(arguments)
    twin = "always" if any(notebook.demands.twin for notebook in notebooks) else "auto"
    with variable(TWIN, os.environ.get(TWIN) or twin):
        outcomes, replaced = reproduce(runs, arguments.out, settings, paper_only=arguments.paper)
    _tell(outcomes, replaced, arguments)

    if check is None:
        return 1 if any(outcome.error for outcome in outcomes) else 0
    if arguments.only or arguments.paper:
        due = [notebook.name for notebook in notebooks]
    else:
        due = list(BOOK)  # even if one of them has been deleted
    findings = check.compare(
        outcomes,
        due,
        left_out=[notebook.name for notebook in left_out],
        prefix=PAPERS_PREFIX if arguments.paper else "",
    )
    print(findings)
    return 0 if findings.passed else 1


def _chosen(arguments: argparse.Namespace) -> list[Notebook]:
    notebooks = read_catalog(copies=True)
    if arguments.paper:
        notebooks = select(notebooks, PAPER_NOTEBOOKS)
    if arguments.only:
        names = [name for word in arguments.only for name in word.split(",")]
        return select(notebooks, names)
    if others := [notebook.name for notebook in notebooks if not notebook.in_the_book]:
        print(f"Left out, as no part of the book: {', '.join(others)}", file=sys.stderr)
    return [notebook for notebook in notebooks if notebook.in_the_book]


def _lacking_numba(notebooks: list[Notebook]) -> list[Notebook]:
    """Return the notebooks that cannot run on this machine, and say so."""
    lacking = [notebook for notebook in notebooks if notebook.demands.numba and not has_numba()]
    for notebook in lacking:
        print(f"Left out: {notebook.name}, since numba cannot be loaded.", file=sys.stderr)
    return lacking


def _values(arguments: argparse.Namespace, notebooks: list[Notebook]) -> dict[str, Any]:
    """Return the parameters that the command line sets."""
    values = {}
    for name, text in arguments.parameters:
        if name in values:
            raise ValueError(f"parameter {name} is given twice")
        values[name] = typed(name, text, notebooks)
    if arguments.quick:
        values.setdefault("frames", QUICK_FRAMES)
    return values


def _checked_runs(notebooks: list[Notebook], values: dict[str, Any]) -> list[Run]:
    """Return a run of each notebook, in the order in which they are to start."""
    from obbp_lab.cli.parameters import check_parameters

    runs = [Run(notebook.name, notebook, declared_by(notebook, values)) for notebook in notebooks]
    for warning in check_runs(runs, check_parameters):
        warn(warning)
    return sorted(runs, key=_place_in_line)


def _place_in_line(run: Run) -> tuple[bool, float]:
    demands = run.notebook.demands
    return not demands.paper, demands.turn


def _tell(outcomes: "list[Outcome]", replaced: list[Path], arguments: argparse.Namespace) -> None:
    out = arguments.out
    failures = [outcome for outcome in outcomes if outcome.error]
    figures = [name for outcome in outcomes for name in outcome.figures if name.endswith(".png")]
    ran = f"{len(outcomes) - len(failures)} of {len(outcomes)} notebooks ran"
    print(f"{ran}." if arguments.paper else f"{ran}: {out / 'notebooks'}")
    print(f"{len(figures)} figures: {out / 'figures'}")
    if arguments.html:
        print(f"Report: {out / 'report' / 'index.html'}")
    if replaced:
        print(f"{len(replaced)} files that were already there have been replaced.")
    for failure in failures:
        print(f"obbp: {failure.run.name} failed: {failure.error}", file=sys.stderr)
        if failure.notebook:
            print(f"See {out / 'failed' / failure.run.name}.ipynb", file=sys.stderr)


def _describe(notebook: Notebook) -> str:
    lines = [notebook.name]
    for name, kind, default, comment in notebook.parameters.values():
        declaration = f"{name}: {kind} = {default!r}"
        lines.append(f"  {declaration:<44}  {comment}".rstrip())
    return "\n".join(lines)
