"""How the time and memory of the cell simulation grow with the numbers of users and frames."""

from functools import partial

import pandas as pd

from obbp_lab.bench.measuring import Call, peak_bytes, seconds_each
from obbp_lab.cells import Network, Simulation, VariableZones

USERS = 100_000


def cells_scaling(frames: int, seed: int) -> pd.DataFrame:
    """Return ratios of time, and the memory of `sinr_db`, beside their targets."""
    sinr_of_few = partial(Network().sinr_db, USERS // 10, seed=seed)
    sinr_of_many = partial(Network().sinr_db, USERS, seed=seed)
    calls: list[Call] = [
        sinr_of_few,
        sinr_of_many,
        partial(_simulate, frames, users_per_sector=10, seed=seed),
        partial(_simulate, 10 * frames, users_per_sector=10, seed=seed),
        partial(_simulate, frames, users_per_sector=100, seed=seed),
    ]
    few, many, usual, longer, crowded = seconds_each(calls, rounds=3)
    megabytes = peak_bytes(sinr_of_many) / 1e6
    rows = [
        (f"sinr_db: peak memory for {USERS:,} users, in MB", "< 1,000", megabytes),
        ("sinr_db: time for ten times the users", "≤ 12", many / few),
        (f"Simulation: time for {10 * frames:,} frames over {frames:,}", "≤ 12", longer / usual),
        ("Simulation: time for ten times the users", "≤ 12", crowded / usual),
    ]
    return pd.DataFrame(rows, columns=["measure", "target", "measured"])


def _simulate(frames: int, users_per_sector: int, seed: int) -> None:
    simulation = Simulation(
        Network(), VariableZones(), offered_mbps=1, users_per_sector=users_per_sector, seed=seed
    )
    simulation.run(frames)
