"""How a sweep's time and memory follow its cores and its frames."""

from functools import partial
from statistics import median

import pandas as pd
import psutil

from obbp_core.bench.many import peak_bytes, timed
from obbp_core.experiment import sweep
from obbp_core.model.frame import Frame
from obbp_core.model.rounding import divide_up

ROUNDS = 3


def _cpu_seconds_of_workers() -> float:
    return sum(sum(worker.cpu_times()[:2]) for worker in psutil.Process().children())


def sweep_scaling(frames: int, seed: int) -> pd.DataFrame:
    """Compare sweeps of OBBP over `frames` frames and over ten times as many."""

    def run(count: int, jobs: int) -> pd.DataFrame:
        return sweep("obbp", Frame.preset("paper"), frames=count, seed=seed, jobs=jobs)

    for jobs in (1, 2):  # this starts the workers, and each process loads the twin
        run(frames, jobs)
    cases = [(frames, 1), (10 * frames, 1), (10 * frames, 2)]
    before = _cpu_seconds_of_workers()
    rounds = [[timed(run, *case)[0] for case in cases] for _ in range(ROUNDS)]
    short, long, on_two_cores = map(median, zip(*rounds, strict=True))
    busy = (_cpu_seconds_of_workers() - before) / sum(times[-1] for times in rounds)
    few = divide_up(frames, 6)  # tracing is slow
    peaks = [peak_bytes(partial(run, count, jobs=1)) for count in (few, 10 * few)]
    tables = [run(count, jobs=1).memory_usage().sum() for count in (few, 10 * few)]
    growth = (peaks[1] - peaks[0]) / (tables[1] - tables[0])
    ratios = {
        f"Speed of two cores over one ({10 * frames:,} frames)": long / on_two_cores,
        "Cores that its workers kept busy": busy,
        f"Time for {10 * frames:,} frames over {frames:,}": long / short,
        f"Growth of peak memory over growth of the table ({few:,} to {10 * few:,} frames)": growth,
    }
    return pd.DataFrame(ratios.items(), columns=["measure", "ratio"])
