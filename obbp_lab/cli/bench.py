"""Measure the packers' quality and speed against rectpack."""

import argparse
import sys
from pathlib import Path

from obbp_core.model.rounding import divide_up
from obbp_lab._support.files import write_whole
from obbp_lab.cli.options import positive
from obbp_lab.cli.plotting import load_matplotlib
from obbp_lab.packers import COMPILED, PACKERS, find_packer, options_of
from obbp_lab.packers.twin.choice import has_numba, using
from obbp_lab.trials import Variant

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
    packers: dict[str, Variant] = {}
    for name in names or PACKERS:
        try:
            find_packer(name)
            packers[name] = name, {}
            if name in COMPILED:
                packers[f"{name}, effort 1"] = name, {"effort": 1}
                packers[f"{name}, narrow"] = name, {"narrow": True}
            elif name in PACKERS and "admit" in (options_of(name) or ()):
                packers[f"{name}, admit"] = name, {"admit": True}
        except ImportError as error:
            if names:
                raise
            print(f"obbp: leaving out {name}: {error}", file=sys.stderr)
    return packers


def run(arguments: argparse.Namespace) -> int:
    load_matplotlib()
    from tqdm import tqdm

    from obbp_lab.bench.growth import cells_scaling, growth, sweep_scaling, trace_scaling
    from obbp_lab.bench.hard import check_hard_cases
    from obbp_lab.bench.many import many_frames
    from obbp_lab.bench.speed import CELL, by_cell, by_packer, cutting_speed, time_suite
    from obbp_lab.bench.twin import stage_two_speed, twin_gains
    from obbp_lab.experiment.suite import SUITE
    from obbp_lab.plots import as_table

    packers, frames, seed = contenders(arguments.algorithm), arguments.frames, arguments.seed
    parts = [arguments.only] if arguments.only else PARTS
    if arguments.csv and "packers" not in parts:
        raise ValueError("--csv holds the cells of the part 'packers', which --only leaves out")
    if "packers" in parts:
        timings = time_suite(packers, tqdm(SUITE, leave=False, disable=None), frames, seed)
        cells = by_cell(timings)
        for measure in ("share_of_ideal", "served_in_order"):
            wide = cells.pivot_table(measure, CELL, "packer", sort=False)
            print(f"{measure.replace('_', ' ').capitalize()} (%). lff and exact get fewer frames.")
            print(f"\n{as_table(wide.reset_index(), 2, percent=True)}\n")
        print("Quality in percent over all cells. On 60x28: speed as a multiple of rectpack's,")
        print("and time beside the frame's 5 ms. The slow packers get fewer frames a cell.")
        print(f"\n{as_table(by_packer(timings), 2)}\n")
        if arguments.csv:
            write_whole(arguments.csv, cells.to_csv(index=False, lineterminator="\n"))
    if "hard" in parts and len(targets := check_hard_cases(packers, frames, seed)):
        print(f"The targets of the strips packers on hard cases.\n\n{as_table(targets, 2)}\n")
    if "cuts" in parts and "strips" in packers:
        print("strips through pack_fragments, against strips alone.")
        print(f"\n{as_table(cutting_speed(frames, seed), 1)}\n")
    if "many" in parts and "strips" in packers:
        print(f"Many frames at once, with strips.\n\n{as_table(many_frames(frames, seed), 2)}\n")
    if {"twin", "stages"} & set(parts) and not has_numba():
        print("obbp: leaving out the compiled twin of OBBP, which needs numba", file=sys.stderr)
        parts = [part for part in parts if part not in ("twin", "stages")]
    if "twin" in parts:
        print(f"The compiled twin of OBBP.\n\n{as_table(twin_gains(frames, seed), 1)}\n")
    if "stages" in parts:
        print("OBBP against Stage III alone, at load 1. A speed above 1 means OBBP is quicker.")
        print(f"\n{as_table(stage_two_speed(frames, seed), 2)}\n")
    if "growth" in parts:
        quick = {label: variant for label, variant in packers.items() if label != "exact"}
        print("The cost of ten times the load on a 60x28 grid, for the worst of six workloads.")
        print(f"\n{as_table(growth(quick, min(frames, GROWTH_FRAMES), seed))}\n")
    with using(True):  # or the choice might change between two runs that are compared
        if "sweeps" in parts:
            print("How a sweep scales.")
            print(f"\n{as_table(sweep_scaling(100 * frames, seed), 2)}\n")
        if "cells" in parts:
            print("How the sectorized cells scale.")
            print(f"\n{as_table(cells_scaling(divide_up(frames, 5), seed), 2)}\n")
        if "traces" in parts:
            print("How the replay of a trace scales.")
            print(f"\n{as_table(trace_scaling(1000 * frames // 3, seed), 2)}\n")
    return 0
