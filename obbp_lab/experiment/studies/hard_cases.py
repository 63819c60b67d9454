"""Frames whose best packing is known: cut from a full frame, or proved by the solver."""

from collections.abc import Iterable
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
from obbp_lab.experiment.sweeps import Packers, distinct, variants
from obbp_lab.packers import find_packer
from obbp_lab.parallel import run_tasks
from obbp_lab.trials import Variant

PIECES = (6, 10, 15, 25, 40)
SMALL_FRAME = Frame(12, 8)
SMALL_TRAFFIC = Workload(load=2, bsr=0.25, small=(1, 8), big=(9, 40))
VALUE_KINDS = ("by chance", "by class", "near the size")


def cut_frame(frame: Frame, pieces: int, seed: int = 1, index: int = 0) -> list[int]:
    """Return the areas, shuffled, of a bare grid cut into rectangles by random straight cuts.

    Each cut falls in a rectangle with a chance in proportion to the slots that it has over one.
    """
    if whole(pieces, "pieces") > frame.slots:
        raise ValueError(f"{frame.slots} slots cannot be cut into {pieces} pieces")
    uniform = Random(f"{seed}/{frame.rows}x{frame.columns}/{pieces}/{index}").random
    shapes = [(frame.rows, frame.columns)]
    while len(shapes) < pieces:
        spot, at = int(uniform() * (frame.slots - len(shapes))), 0
        while (spot := spot - (shapes[at][0] * shapes[at][1] - 1)) >= 0:
            at += 1
        height, width = shapes.pop(at)
        if width == 1 or (height > 1 and uniform() < 0.5):
            cut = 1 + int(uniform() * (height - 1))
            shapes += [(cut, width), (height - cut, width)]
        else:
            cut = 1 + int(uniform() * (width - 1))
            shapes += [(height, cut), (height, width - cut)]
    return sorted((height * width for height, width in shapes), key=lambda _: uniform())


def sweep_known_fits(
    packers: Packers,
    *,
    grids: str | Iterable[str] = GRIDS,
    frames: int = 100,
    seed: int = 1,
    jobs: int | None = None,
) -> pd.DataFrame:
    """Return whether each packer `refitted` each cut frame, by `grid` and number of `bursts`."""
    work = partial(_refit, variants(packers), whole(frames, "frames"), seed)
    results = run_tasks(work, list(product(distinct(names(grids), "grids"), PIECES)), jobs)
    return pd.DataFrame([row for rows in results for row in rows])


def _refit(
    packers: dict[str, Variant], frames: int, seed: int, task: tuple[str, int]
) -> list[dict[str, object]]:
    grid, pieces = task
    frame = Frame.parse(grid)
    offers = [cut_frame(frame, pieces, seed, index) for index in range(frames)]
    return [
        {"packer": label, "grid": grid, "bursts": pieces, "index": index}
        | {"refitted": not pack(sizes, frame, algorithm, **options).unplaced}
        for label, (algorithm, options) in packers.items()
        for index, sizes in enumerate(offers)
    ]


def draw_values(sizes: list[int], kind: str, seed: int = 1, index: int = 0) -> list[int]:
    """Return values from 1 to 100; or 1, 2, 4 or 8 for each slot; or 50 to 200 for each slot."""
    uniform = Random(f"{seed}/{kind}/{index}").random
    rules = {
        "by chance": lambda _: 1 + int(100 * uniform()),
        "by class": lambda size: size << int(4 * uniform()),
        "near the size": lambda size: size * (50 + int(151 * uniform())),
    }
    return list(map(rules[kind], sizes))


def sweep_values(*, frames: int = 100, seed: int = 1, jobs: int | None = None) -> pd.DataFrame:
    """Return the `share_of_value` that `strips-fill` gets of `exact`'s bound, on small frames.

    It runs with the values, and without them as "strips-fill, by payload". It needs the extra
    `exact`.
    """
    find_packer("exact")  # fail here, and not in a worker, if OR-Tools is missing
    results = run_tasks(partial(_one_valued_frame, seed), range(whole(frames, "frames")), jobs)
    return pd.DataFrame([row for rows in results for row in rows])


def _one_valued_frame(seed: int, index: int) -> list[dict[str, object]]:
    sizes, kind = SMALL_TRAFFIC.draw(SMALL_FRAME, seed, index), VALUE_KINDS[index % 3]
    values = draw_values(sizes, kind, seed, index)
    best = pack(sizes, SMALL_FRAME, "exact", values=values, effort=50)
    packings = {
        "strips-fill": pack(sizes, SMALL_FRAME, "strips-fill", values=values),
        "strips-fill, by payload": pack(sizes, SMALL_FRAME, "strips-fill"),
    }
    return [
        {"packer": label, "kind": kind, "index": index, "proved": best.proved_optimal}
        | {"share_of_value": sum(values[p.burst] for p in packing.placements) / (best.bound or 1)}
        for label, packing in packings.items()
    ]
