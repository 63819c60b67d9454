"""Run the notebooks and write every figure."""

import argparse
import os
import sys
from pathlib import Path

from obbp_lab._support.environment import TWIN, variable
from obbp_lab._support.files import warn
from obbp_lab.cli.options import add_run_options, settings_of
from obbp_lab.packers.twin.choice import has_numba
from obbp_lab.runner.catalog import Notebook, read_catalog, select
from obbp_lab.runner.plan import Run, check_runs, declared_by, typed

QUICK_FRAMES = 20
PAPER_NOTEBOOKS = ("01", "03", "04", "05", "06", "07")  # those that draw Figures 1 to 8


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
    add("--list", action="store_true", help="show each notebook's parameters, and run nothing")
    add_run_options(parser)


def run(arguments: argparse.Namespace) -> int:
    notebooks = read_catalog(copies=True)
    if arguments.paper:
        notebooks = select(notebooks, PAPER_NOTEBOOKS)
    if arguments.only:
        notebooks = select(notebooks, ",".join(arguments.only).split(","))
    elif others := [notebook.name for notebook in notebooks if not notebook.in_the_book]:
        print(f"Left out, as no part of the book: {', '.join(others)}", file=sys.stderr)
        notebooks = [notebook for notebook in notebooks if notebook.in_the_book]
    if arguments.list:
        print("\n\n".join(map(_describe, notebooks)))
        return 0

    if not arguments.only:
        notebooks = [notebook for notebook in notebooks if _can_run(notebook)]

    from obbp_lab.cli.parameters import check_parameters
    from obbp_lab.runner.reproduce import reproduce

    values = {}
    for name, text in arguments.parameters:
        if name in values:
            raise ValueError(f"parameter {name} is given twice")
        values[name] = typed(name, text, notebooks)
    if arguments.quick:
        values.setdefault("frames", QUICK_FRAMES)
    runs = [Run(notebook.name, notebook, declared_by(notebook, values)) for notebook in notebooks]
    for warning in check_runs(runs, check_parameters):
        warn(warning)

    runs.sort(key=lambda run: run.notebook.demands.turn)
    out, settings = arguments.out, settings_of(arguments)
    twin = "always" if any(notebook.demands.twin for notebook in notebooks) else "auto"
    with variable(TWIN, os.environ.get(TWIN) or twin):
        outcomes, replaced = reproduce(runs, out, settings, paper_only=arguments.paper)
    failures = [outcome for outcome in outcomes if outcome.error]
    figures = sum(name.endswith(".png") for outcome in outcomes for name in outcome.figures)
    where = "." if arguments.paper else f": {out / 'notebooks'}"
    print(f"{len(runs) - len(failures)} of {len(runs)} notebooks ran{where}")
    print(f"{figures} figures: {out / 'figures'}")
    if arguments.html:
        print(f"Report: {out / 'report' / 'index.html'}")
    if replaced:
        print(f"{len(replaced)} files that were already there have been replaced.")
    for failure in failures:
        print(f"obbp: {failure.run.name} failed: {failure.error}", file=sys.stderr)
        if failure.notebook:
            print(f"See {out / 'failed' / failure.run.name}.ipynb", file=sys.stderr)
    return 1 if failures else 0


def _can_run(notebook: Notebook) -> bool:
    if notebook.demands.numba and not has_numba():
        print(f"Left out: {notebook.name}, since numba cannot be loaded.", file=sys.stderr)
        return False
    return True


def _describe(notebook: Notebook) -> str:
    lines = [notebook.name]
    for name, kind, default, comment in notebook.parameters.values():
        lines.append(f"  {f'{name}: {kind} = {default!r}':<44}  {comment}".rstrip())
    return "\n".join(lines)
