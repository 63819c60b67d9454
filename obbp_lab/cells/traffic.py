"""What each sector is offered, as an even load or as hot spots, and the packets that bring it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import cycle, repeat
from numbers import Number

import numpy as np

from obbp_core.checks import choose, real, whole
from obbp_lab._support.arguments import names
from obbp_lab.cells.network import Floats, Ints, Network
from obbp_lab.scheduler import PACKET_BYTES, Station

MAX_MBPS = 1000
PATTERNS = ("scattered", "gathered")


@dataclass(frozen=True)
class HotSpots:
    """Some sectors are offered `hot_mbps`, and the others `cool_mbps`.

    Which ones are hot is drawn for each drop. They are "scattered" over the network, or "gathered"
    around one place. With `stay`, they are drawn again after every so many frames, and take the
    `patterns` in turn.
    """

    sectors: int = 14
    hot_mbps: float = 6.0
    cool_mbps: float = 0.3
    _: KW_ONLY
    patterns: str | Sequence[str] = "scattered"
    stay: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "sectors", whole(self.sectors, "the number of hot sectors", 0))
        for name in ("hot_mbps", "cool_mbps"):
            object.__setattr__(self, name, real(getattr(self, name), name, 0, MAX_MBPS))
        object.__setattr__(self, "patterns", tuple(names(self.patterns)))
        for pattern in self.patterns or [""]:
            choose(pattern, "pattern of hot spots", PATTERNS)
        if self.stay is not None:
            object.__setattr__(self, "stay", whole(self.stay, "stay"))
        elif len(self.patterns) > 1:
            raise ValueError("hot spots take several patterns only if they move. Give stay=FRAMES")

    def _hot(self, network: Network, pattern: str, random: np.random.Generator) -> Ints:
        if pattern == "scattered":
            return random.permutation(network.sectors)[: self.sectors]
        centre = network.sector_centres[random.integers(network.sectors)]
        apart = network.distances(network.sector_centres, centre).round()
        return np.asarray(np.lexsort((random.random(network.sectors), apart))[: self.sectors])


Load = float | Sequence[float] | HotSpots


def checked_load(load: Load, network: Network) -> float | tuple[float, ...] | HotSpots:
    """Return a load that suits this network, or say why it does not."""
    if isinstance(load, HotSpots):
        if load.sectors > network.sectors:
            raise ValueError(
                f"{load.sectors} sectors cannot be hot in a network of {network.sectors}"
            )
        return load
    if isinstance(load, Number | str) or np.ndim(load) == 0:
        return real(load, "offered_mbps", 0, MAX_MBPS)
    each = list(load)  # type: ignore[arg-type]
    if len(each) != network.sectors:
        raise ValueError(
            f"offered_mbps must be one number, or one for each of {network.sectors} sectors, "
            f"not {len(each)}"
        )
    return tuple(real(n, f"sector {at}'s offered_mbps", 0, MAX_MBPS) for at, n in enumerate(each))


def mean_mbps(load: Load, network: Network) -> float:
    """Return what a sector is offered on average."""
    if isinstance(load, HotSpots):
        hot = load.sectors / network.sectors
        return hot * load.hot_mbps + (1 - hot) * load.cool_mbps
    return float(np.mean(load))


def loads_by_frame(load: Load, network: Network, seed: Sequence[int]) -> Iterator[Floats]:
    """Yield every sector's load in Mbit/s, frame after frame."""
    if not isinstance(load, HotSpots):
        yield from repeat(np.full(network.sectors, load, float))
        return
    random = np.random.default_rng(seed)
    for pattern in cycle(load.patterns):
        loads = np.full(network.sectors, load.cool_mbps)
        loads[load._hot(network, pattern, random)] = load.hot_mbps
        yield from repeat(loads) if load.stay is None else repeat(loads, load.stay)


def arrivals(
    stations: Sequence[Station], bytes_a_frame: Iterable[Floats], seed: Sequence[int]
) -> Iterator[list[tuple[Ints, Ints]]]:
    """Yield each frame's packets, in rounds of users and lengths that have no user twice.

    A packet arrives when its bytes have built up. With Poisson arrivals, the users with the least
    throughput in a short run would be those who happened to be sent little, and not those whom the
    network fails.
    """
    random = np.random.default_rng(seed)
    least, most = np.array([PACKET_BYTES[station.service_class] for station in stations]).T
    lengths = np.asarray(random.integers(least, most, endpoint=True))
    built_up = random.random(len(stations)) * lengths  # so that users are out of step
    for arriving in bytes_a_frame:
        rounds = []
        built_up += arriving
        while len(due := np.flatnonzero(built_up >= lengths)):
            rounds.append((due, lengths[due]))
            built_up[due] -= lengths[due]
            lengths[due] = random.integers(least[due], most[due], endpoint=True)
        yield rounds
