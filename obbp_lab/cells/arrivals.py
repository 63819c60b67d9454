"""Packets of random length, for each user at the rate that it is given."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from obbp_lab.cells.network import Floats, Ints
from obbp_lab.scheduler import PACKET_BYTES, Station


def arrivals(
    stations: Sequence[Station], bytes_a_frame: Iterable[Floats], seed: Sequence[int]
) -> Iterator[list[tuple[Ints, Ints]]]:
    """Yield each frame's packets as a list of rounds, each a pair of arrays (users, lengths).

    No user appears twice in one round. A user's bytes build up at the given rate, and a packet
    arrives once there are enough for it. We avoid Poisson arrivals: in a short run, the users with
    the least throughput would be those who happened to be sent little, and not those whom the
    network fails.
    """
    random = np.random.default_rng(seed)
    least, most = np.array([PACKET_BYTES[station.service_class] for station in stations]).T
    lengths = np.asarray(random.integers(least, most, endpoint=True))
    built_up = random.random(len(stations)) * lengths  # so that users are out of step
    for arriving in bytes_a_frame:
        rounds = []
        built_up += arriving
        due = np.flatnonzero(built_up >= lengths)
        while len(due):
            rounds.append((due, lengths[due]))
            built_up[due] -= lengths[due]
            lengths[due] = random.integers(least[due], most[due], endpoint=True)
            due = np.flatnonzero(built_up >= lengths)
        yield rounds
