"""Measure the packers' quality and speed against rectpack."""

import argparse
import sys
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from obbp_core.model.rounding import divide_up
from obbp_lab._support.writing import write_whole
from obbp_lab.cli.options import positive
from obbp_lab.cli.plotting import load_matplotlib
from obbp_lab.packers import COMPILED, PACKERS, find_packer, options_of
from obbp_lab.packers.twin.choice import has_numba, using
from obbp_lab.trials import Variant

if TYPE_CHECKING:
    import pandas as pd

PARTS = ("packers", "hard", "cuts", "many", "twin", "stages", "growth", "sweeps", "cells", "traces")
GROWTH_FRAMES = 15


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--frames", type=positive, default=300, metavar="N", help="frames a cell (default: 300)")
    add("--seed", type=positive, default=1, metavar="N")
    add("--only", choices=PARTS, help="run one part of the benchmark")
    add("--algorithm", action="extend", nargs="+", metavar="NAME", help="default: every packer")
    add("--csv", type=Path, metavar="OUT", help="write the figures of every cell")


def contenders(names: list[str] | None) -> dict[str, Variant]:
    """Return the variants of these packers, or else of every packer that can run here."""
    packers: dict[str, Variant] = {}
    for name in names or PACKERS:
        try:
            packers.update(_variants(name))
        except ImportError as error:
            if names:
                raise
            print(f"obbp: leaving out {name}: {error}", file=sys.stderr)
    return packers


def _variants(name: str) -> dict[str, Variant]:
    find_packer(name)  # raises ImportError if the packer needs a library that is missing
    variants: dict[str, Variant] = {name: (name, {})}
    if name in COMPILED:
        variants[f"{name}, effort 1"] = name, {"effort": 1}
        variants[f"{name}, narrow"] = name, {"narrow": True}
    elif name in PACKERS and "admit" in (options_of(name) or ()):
        variants[f"{name}, admit"] = name, {"admit": True}
    return variants


def run(arguments: argparse.Namespace) -> int:
    load_matplotlib()
    from obbp_lab.bench.cuts import cutting_speed
    from obbp_lab.bench.growth import growth
    from obbp_lab.bench.hard import check_hard_cases
    from obbp_lab.bench.many import many_frames

    packers = contenders(arguments.algorithm)
    frames, seed = arguments.frames, arguments.seed
    parts = [arguments.only] if arguments.only else PARTS
    if arguments.csv and "packers" not in parts:
        raise ValueError("--csv holds the cells of the part 'packers', which --only leaves out")

    if "packers" in parts:
        _run_the_suite(packers, frames, seed, arguments.csv)
    if "hard" in parts:
        targets = check_hard_cases(packers, frames, seed)
        if not targets.empty:
            print("The targets of the strips packers on hard cases.")
            _print_table(targets)
    if "cuts" in parts and "strips" in packers:
        print("strips through pack_fragments, against strips alone.")
        _print_table(cutting_speed(frames, seed), digits=1)
    if "many" in parts and "strips" in packers:
        print("Many frames at once, with strips.")
        _print_table(many_frames(frames, seed))
    if "twin" in parts or "stages" in parts:
        _run_the_twin(parts, frames, seed)
    if "growth" in parts:
        quick = {label: variant for label, variant in packers.items() if label != "exact"}
        print("The cost of ten times the load on a 60x28 grid, for the worst of six workloads.")
        _print_table(growth(quick, min(frames, GROWTH_FRAMES), seed), digits=1)
    # Force OBBP's compiled twin. Otherwise one of two runs that are compared might use the twin,
    # and the other the plain version.
    with using(twin=True):
        _run_the_scaling(parts, frames, seed)
    return 0


def _run_the_suite(packers: dict[str, Variant], frames: int, seed: int, csv: Path | None) -> None:
    from tqdm import tqdm

    from obbp_lab.bench.speed import CELL, by_cell, by_packer, time_suite
    from obbp_lab.experiment.suite import SUITE

    timings = time_suite(packers, tqdm(SUITE, leave=False, disable=None), frames, seed)
    cells = by_cell(timings)
    for measure in ("share_of_ideal", "served_in_order"):
        wide = cells.pivot_table(measure, index=CELL, columns="packer", sort=False)
        print(f"{measure.replace('_', ' ').capitalize()} (%). lff and exact get fewer frames.")
        _print_table(wide.reset_index(), percent=list(wide.columns))
    print("Quality in percent over all cells. On 60x28: speed as a multiple of rectpack's,")
    print("and time beside the frame's 5 ms. The slow packers get fewer frames a cell.")
    _print_table(by_packer(timings))
    if csv:
        write_whole(csv, cells.to_csv(index=False, lineterminator="\n"))


def _run_the_twin(parts: Collection[str], frames: int, seed: int) -> None:
    from obbp_lab.bench.twin import stage_two_speed, twin_gains

    if not has_numba():
        print("obbp: leaving out the compiled twin of OBBP, which needs numba", file=sys.stderr)
        return
    if "twin" in parts:
        print("The compiled twin of OBBP.")
        _print_table(twin_gains(frames, seed), digits=1)
    if "stages" in parts:
        print("OBBP against Stage III alone, at load 1. A speed above 1 means OBBP is quicker.")
        _print_table(stage_two_speed(frames, seed))


def _run_the_scaling(parts: Collection[str], frames: int, seed: int) -> None:
    from obbp_lab.bench.cells import cells_scaling
    from obbp_lab.bench.scaling import sweep_scaling
    from obbp_lab.bench.traces import trace_scaling

    if "sweeps" in parts:
        print("How a sweep scales.")
        _print_table(sweep_scaling(100 * frames, seed))
    if "cells" in parts:
        print("How the sectorized cells scale.")
        _print_table(cells_scaling(divide_up(frames, 5), seed))
    if "traces" in parts:
        print("How the replay of a trace scales.")
        _print_table(trace_scaling(packets=1000 * frames // 3, seed=seed))


def _print_table(table: "pd.DataFrame", digits: int = 2, percent: Sequence[str] = ()) -> None:
    from obbp_lab.plots import as_table

    print(f"\n{as_table(table, digits, percent=percent)}\n")
