"""How the time and memory of the sectorized cells follow their users and their frames."""

from functools import partial

import pandas as pd

from obbp_core.bench.many import peak_bytes, seconds_each
from obbp_core.cells import Network, Simulation, VariableZones

USERS = 100_000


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
