"""What ten times the input costs: for a packer, a sweep, the cells and a trace."""

from collections.abc import Mapping
from functools import partial
from io import BytesIO
from itertools import pairwise, product
from statistics import median

import numpy as np
import pandas as pd
import psutil

from obbp_core.model.frame import Frame
from obbp_core.model.rounding import divide_up
from obbp_core.model.traffic import Workload
from obbp_core.packer import pack
from obbp_lab.bench.many import FRAME, peak_bytes, seconds_each, timed
from obbp_lab.cells import Network, Simulation, VariableZones
from obbp_lab.experiment import compare_file, sweep
from obbp_lab.experiment.suite import BIG_SIZES, BSRS
from obbp_lab.trials import Variant

LOADS = (1, 10, 100)
ROUNDS = 3
USERS = 100_000
PACKETS_A_SECOND = 4000  # of 770 bytes on average, which fills about 85% of the paper's frame


def growth(packers: Mapping[str, Variant], frames: int, seed: int) -> pd.DataFrame:
    """Return the ratios of cost from each load to the next, at their worst over the suite."""
    rows = []
    for label, (algorithm, options) in packers.items():
        pack_one = partial(pack, frame=FRAME, algorithm=algorithm, **options)
        for big, bsr in product(BIG_SIZES, BSRS):
            workloads = [Workload(load, bsr, big=big) for load in LOADS]
            offers = [[w.draw(FRAME, seed, index) for w in workloads] for index in range(frames)]
            seconds = [[timed(pack_one, sizes)[0] for sizes in offer] for offer in offers]
            # Tracing is slow, and memory varies little from frame to frame.
            memory = [peak_bytes(partial(pack_one, sizes)) for sizes in offers[0]]
            row: dict[str, object] = {"packer": label}
            for name, costs in (("time", np.median(seconds, axis=0)), ("memory", memory)):
                for load, (low, high) in zip(LOADS, pairwise(costs), strict=False):
                    row[f"{name} {load}→{10 * load}"] = high / low
            rows.append(row)
    return pd.DataFrame(rows).groupby("packer", sort=False).max().reset_index()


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


def _simulate(frames: int, users_per_sector: int, seed: int) -> None:
    run = Simulation(Network(), VariableZones(), 1, users_per_sector=users_per_sector, seed=seed)
    run.run(frames)


def cells_scaling(frames: int, seed: int) -> pd.DataFrame:
    """Return ratios of time, and the memory of `sinr_db`, beside their targets."""
    few, many = (partial(Network().sinr_db, users, seed=seed) for users in (USERS // 10, USERS))
    sizes = [(frames, 10), (10 * frames, 10), (frames, 100)]
    short, long, usual, longer, crowded = seconds_each(
        [few, many, *(partial(_simulate, *size, seed) for size in sizes)], rounds=3
    )
    rows = [
        (f"sinr_db: peak memory for {USERS:,} users, in MB", "< 1,000", peak_bytes(many) / 1e6),
        ("sinr_db: time for ten times the users", "≤ 12", long / short),
        (f"Simulation: time for {10 * frames:,} frames over {frames:,}", "≤ 12", longer / usual),
        ("Simulation: time for ten times the users", "≤ 12", crowded / usual),
    ]
    return pd.DataFrame(rows, columns=["measure", "target", "measured"])


def _trace(packets: int, seed: int, stations: int = 40, load: int = 1) -> bytes:
    random = np.random.default_rng(seed)
    table = {
        "time": random.exponential(1 / (load * PACKETS_A_SECOND), packets).cumsum().round(6),
        "id": random.integers(stations, size=packets),
        "bytes": random.integers(40, 1500, packets),
    }
    return pd.DataFrame(table).to_csv(index=False).encode()


def _compare(trace: bytes) -> None:
    compare_file(BytesIO(trace), "obbp", columns={"time": "time"}, mcs="16QAM 1/2", time_unit="s")


def trace_scaling(packets: int, seed: int) -> pd.DataFrame:
    """Compare reading and replaying so many packets with ten times as many, and with a crowd."""
    few, many = (partial(_compare, _trace(count, seed)) for count in (packets, 10 * packets))
    few()
    short, long = seconds_each([few, many], rounds=1)
    overloads = [partial(_compare, _trace(min(packets, 16_000), seed, n, 12)) for n in (12, 2000)]
    dozen, crowd = seconds_each(overloads, rounds=3)
    small, large = peak_bytes(few), peak_bytes(many)
    rows = {
        f"Time for {10 * packets:,} packets over {packets:,}": long / short,
        "Peak memory for the same": large / small,
        "Peak memory for each packet, in bytes": large / (10 * packets),
        "Time for 2,000 stations over 12, under tenfold overload": crowd / dozen,
    }
    return pd.DataFrame(rows.items(), columns=["measure", "measured"])
