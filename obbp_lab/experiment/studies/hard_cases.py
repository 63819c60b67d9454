"""Frames whose best packing is known: cut from a full frame, or proved by the solver."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import product
from random import Random

import pandas as pd

from obbp_core.checks import whole
from obbp_core.model.frame import Frame
from obbp_core.model.traffic import Workload
from obbp_core.packer import pack
from obbp_lab._support.arguments import names
from obbp_lab.experiment.suite import GRIDS
from obbp_lab.experiment.sweeps import Packers, distinct, table_of, variants
from obbp_lab.packers import find_packer
from obbp_lab.parallel import run_tasks, sample_size
from obbp_lab.trials import Variant

PIECES = (6, 10, 15, 25, 40)
SMALL_FRAME = Frame(12, 8)
SMALL_TRAFFIC = Workload(load=2, bsr=0.25, small=(1, 8), big=(9, 40))
VALUE_KINDS = ("by chance", "by class", "near the size")


def cut_frame(frame: Frame, pieces: int, seed: int = 1, index: int = 0) -> list[int]:
    """Return the areas, shuffled, of a bare grid cut into rectangles by random straight cuts.

    A rectangle's chance of taking the next cut is in proportion to its slots less one, so a single
    slot is never cut.
    """
    if whole(pieces, "pieces") > frame.slots:
        raise ValueError(f"{frame.slots} slots cannot be cut into {pieces} pieces")
    uniform = Random(f"{seed}/{frame.rows}x{frame.columns}/{pieces}/{index}").random
    shapes = [(frame.rows, frame.columns)]
    while len(shapes) < pieces:
        # Each shape has one spot fewer than it has slots. Draw one of all the spots.
        spot = int(uniform() * (frame.slots - len(shapes)))
        height, width = shapes.pop(_shape_at(spot, shapes))
        if width == 1 or (height > 1 and uniform() < 0.5):
            cut = 1 + int(uniform() * (height - 1))
            shapes += [(cut, width), (height - cut, width)]
        else:
            cut = 1 + int(uniform() * (width - 1))
            shapes += [(height, cut), (height, width - cut)]
    areas = [height * width for height, width in shapes]
    # Unlike `Random.shuffle`, this is sure to give the same order in every version of Python.
    return sorted(areas, key=lambda _: uniform())


def _shape_at(spot: int, shapes: list[tuple[int, int]]) -> int:
    """Return the index of the shape that holds a spot. A shape of n slots holds n - 1 spots."""
    for index, (height, width) in enumerate(shapes):
        spot -= height * width - 1
        if spot < 0:
            return index
    raise IndexError("the spot is beyond the last shape")


def sweep_known_fits(
    packers: Packers,
    *,
    grids: str | Iterable[str] = GRIDS,
    frames: int = 100,
    seed: int = 1,
    jobs: int | None = None,
) -> pd.DataFrame:
    """Return a row for each `grid`, number of `bursts`, packer and frame from `cut_frame`.

    The bursts are known to fit, and `refitted` says whether the packer placed them all.
    """
    work = partial(_refit, variants(packers), seed)
    frames = whole(frames, "frames")
    points = list(product(distinct(names(grids), "grids"), PIECES))
    tasks = [(grid, pieces, frames) for grid, pieces in points]
    samples = [(grid, pieces, sample_size(frames)) for grid, pieces in points]
    return table_of(run_tasks(work, tasks, jobs, samples=samples))


def _refit(
    packers: dict[str, Variant], seed: int, task: tuple[str, int, int]
) -> list[dict[str, object]]:
    grid, pieces, frames = task
    frame = Frame.parse(grid)
    offers = [cut_frame(frame, pieces, seed, index) for index in range(frames)]
    rows: list[dict[str, object]] = []
    for label, (algorithm, options) in packers.items():
        for index, sizes in enumerate(offers):
            packing = pack(sizes, frame, algorithm, **options)
            rows.append(
                {
                    "packer": label,
                    "grid": grid,
                    "bursts": pieces,
                    "index": index,
                    "refitted": not packing.unplaced,
                }
            )
    return rows


def draw_values(sizes: list[int], kind: str, seed: int = 1, index: int = 0) -> list[int]:
    """Return a value for each burst, in one of the VALUE_KINDS.

    "by chance" is from 1 to 100, whatever the size. "by class" is 1, 2, 4 or 8 for each slot, and
    "near the size" is from 50 to 200 for each slot.
    """
    uniform = Random(f"{seed}/{kind}/{index}").random

    def between(least: int, most: int) -> int:
        return least + int((most - least + 1) * uniform())

    rules: dict[str, Callable[[int], int]] = {
        "by chance": lambda size: between(1, 100),
        "by class": lambda size: size * 2 ** between(0, 3),
        "near the size": lambda size: size * between(50, 200),
    }
    value_of = rules[kind]
    return [value_of(size) for size in sizes]


def sweep_values(*, frames: int = 100, seed: int = 1, jobs: int | None = None) -> pd.DataFrame:
    """Return the value that `strips-fill` packs in small frames, as a share of `exact`'s bound.

    The packer runs once with the values of the bursts, and once without them, under the label
    "strips-fill, by payload". The column is `share_of_value`. This needs OR-Tools, which is
    installed with the extra `exact`.
    """
    find_packer("exact")  # fail here, and not in a worker, if OR-Tools is missing
    indices = range(whole(frames, "frames"))
    return table_of(run_tasks(partial(_one_valued_frame, seed), indices, jobs))


def _one_valued_frame(seed: int, index: int) -> list[dict[str, object]]:
    sizes = SMALL_TRAFFIC.draw(SMALL_FRAME, seed, index)
    kind = VALUE_KINDS[index % len(VALUE_KINDS)]
    values = draw_values(sizes, kind, seed, index)
    best = pack(sizes, SMALL_FRAME, "exact", values=values, effort=50)
    packings = {
        "strips-fill": pack(sizes, SMALL_FRAME, "strips-fill", values=values),
        "strips-fill, by payload": pack(sizes, SMALL_FRAME, "strips-fill"),
    }
    rows: list[dict[str, object]] = []
    for label, packing in packings.items():
        value = sum(values[placement.burst] for placement in packing.placements)
        rows.append(
            {
                "packer": label,
                "kind": kind,
                "index": index,
                "proved": best.proved_optimal,
                "share_of_value": value / (best.bound or 1),
            }
        )
    return rows
