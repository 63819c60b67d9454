"""How far packers fall short of the best possible, on frames small enough to prove it."""

from functools import partial

import pandas as pd

from obbp_core.checks import whole
from obbp_core.model.frame import Frame
from obbp_core.model.traffic import Workload
from obbp_core.packer import pack
from obbp_lab.experiment.sweeps import Packers, table_of, variants
from obbp_lab.packers import find_packer
from obbp_lab.parallel import run_tasks, sample_size
from obbp_lab.trials import Variant


def distance_to_optimum(
    packers: Packers,
    frame: Frame,
    workload: Workload,
    *,
    frames: int = 100,
    seed: int = 1,
    effort: int = 50,
    jobs: int | None = None,
) -> pd.DataFrame:
    """Return each packer's `share_of_optimum` in each frame, and whether it is `optimal`.

    Where the solver's proof is not finished, `proved` is false and its bound stands in for the
    optimum. Leaving those frames out would leave out the hardest.

    This needs OR-Tools, which is installed with the extra `exact`.
    """
    find_packer("exact")  # fail here, and not in a worker, if OR-Tools is missing
    work = partial(_one_frame, variants(packers), frame, workload, seed, effort)
    frames = whole(frames, "frames")
    return table_of(run_tasks(work, range(frames), jobs, samples=range(sample_size(frames))))


def _one_frame(
    packers: dict[str, Variant],
    frame: Frame,
    workload: Workload,
    seed: int,
    effort: int,
    index: int,
) -> list[dict[str, object]]:
    sizes = workload.draw(frame, seed, index)
    best = pack(sizes, frame, "exact", effort=effort)
    shared = {
        "load": workload.load,
        "bsr": workload.bsr,
        "index": index,
        "proved": best.proved_optimal,
    }
    rows = []
    for label, (algorithm, options) in packers.items():
        payload = pack(sizes, frame, algorithm, **options).payload_slots
        share = payload / best.bound if best.bound else 1.0
        rows.append({"packer": label, **shared, "share_of_optimum": share, "optimal": share == 1})
    return rows
