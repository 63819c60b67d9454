"""How a sweep's time and memory change with the numbers of cores and frames."""

from functools import partial
from statistics import median

import pandas as pd
import psutil

from obbp_core.model.frame import Frame
from obbp_core.model.rounding import divide_up
from obbp_lab.bench.measuring import peak_bytes, times_in_turn
from obbp_lab.experiment import sweep

ROUNDS = 3


def sweep_scaling(frames: int, seed: int) -> pd.DataFrame:
    """Compare sweeps of OBBP over `frames` frames and over ten times as many."""
    for jobs in (1, 2):  # warm up: start the workers, and load compiled OBBP in each process
        _sweep(frames, seed, jobs)
    calls = [
        partial(_sweep, frames, seed),
        partial(_sweep, 10 * frames, seed),
        partial(_sweep, 10 * frames, seed, jobs=2),
    ]
    cpu_before = _cpu_seconds_of_workers()
    short, long, long_on_two = times_in_turn(calls, ROUNDS)
    cores_busy = (_cpu_seconds_of_workers() - cpu_before) / sum(long_on_two)
    speed_of_two = median(long) / median(long_on_two)
    few = divide_up(frames, 6)  # fewer frames, since measuring memory is slow
    growth = _memory_growth(few, seed)
    ratios = {
        f"Speed of two cores over one ({10 * frames:,} frames)": speed_of_two,
        "Cores that its workers kept busy": cores_busy,
        f"Time for {10 * frames:,} frames over {frames:,}": median(long) / median(short),
        f"Growth of peak memory over growth of the table ({few:,} to {10 * few:,} frames)": growth,
    }
    return pd.DataFrame(ratios.items(), columns=["measure", "ratio"])


def _sweep(frames: int, seed: int, jobs: int = 1) -> pd.DataFrame:
    return sweep("obbp", Frame.preset("paper"), frames=frames, seed=seed, jobs=jobs)


def _cpu_seconds_of_workers() -> float:
    workers = [worker.cpu_times() for worker in psutil.Process().children()]
    return sum(times.user + times.system for times in workers)


def _memory_growth(frames: int, seed: int) -> float:
    """Return the growth of peak memory divided by that of the table, for ten times the frames."""
    small_peak = peak_bytes(partial(_sweep, frames, seed))
    large_peak = peak_bytes(partial(_sweep, 10 * frames, seed))
    small_table = _sweep(frames, seed).memory_usage().sum()
    large_table = _sweep(10 * frames, seed).memory_usage().sum()
    return float((large_peak - small_peak) / (large_table - small_table))
