"""How the time and memory of `compare_file` grow with the packets and stations in a trace."""

from functools import partial
from io import BytesIO

import numpy as np
import pandas as pd

from obbp_lab.bench.measuring import peak_bytes, seconds_each
from obbp_lab.experiment import compare_file

# A packet has 770 bytes on average, so this rate fills about 85% of the paper's frame.
PACKETS_PER_SECOND = 4000
# Twelve times that rate is about ten times what the frame holds.
OVERLOAD = 12
MOST_PACKETS_IN_OVERLOAD = 16_000


def trace_scaling(packets: int, seed: int) -> pd.DataFrame:
    """Return how the cost of reading and replaying a trace grows.

    It compares `packets` packets with ten times as many, and 12 stations with 2,000.
    """
    replay_few = partial(_replay, _trace(packets, seed))
    replay_many = partial(_replay, _trace(10 * packets, seed))
    replay_few()  # to warm up
    short, long = seconds_each([replay_few, replay_many], rounds=1)

    in_overload = min(packets, MOST_PACKETS_IN_OVERLOAD)
    replay_dozen = partial(_replay, _trace(in_overload, seed, stations=12, load=OVERLOAD))
    replay_crowd = partial(_replay, _trace(in_overload, seed, stations=2000, load=OVERLOAD))
    dozen, crowd = seconds_each([replay_dozen, replay_crowd], rounds=3)

    small_peak = peak_bytes(replay_few)
    large_peak = peak_bytes(replay_many)
    rows = {
        f"Time for {10 * packets:,} packets over {packets:,}": long / short,
        "Peak memory for the same": large_peak / small_peak,
        "Peak memory for each packet, in bytes": large_peak / (10 * packets),
        "Time for 2,000 stations over 12, under tenfold overload": crowd / dozen,
    }
    return pd.DataFrame(rows.items(), columns=["measure", "measured"])


def _trace(packets: int, seed: int, stations: int = 40, load: int = 1) -> bytes:
    """Return a CSV file of packets that arrive at random."""
    random = np.random.default_rng(seed)
    gaps = random.exponential(1 / (load * PACKETS_PER_SECOND), packets)
    table = {
        "time": gaps.cumsum().round(6),
        "id": random.integers(stations, size=packets),
        "bytes": random.integers(40, 1500, packets),
    }
    return pd.DataFrame(table).to_csv(index=False).encode()


def _replay(trace: bytes) -> None:
    compare_file(BytesIO(trace), "obbp", columns={"time": "time"}, mcs="16QAM 1/2", time_unit="s")
