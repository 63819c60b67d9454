"""How the time and memory of `compare_file` follow a trace's packets and stations."""

from functools import partial
from io import BytesIO

import numpy as np
import pandas as pd

from obbp_core.bench.many import peak_bytes, seconds_each
from obbp_core.experiment import compare_file

PACKETS_A_SECOND = 4000  # of 770 bytes on average, which fills about 85% of the paper's frame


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
