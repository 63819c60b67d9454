"""What each sector is offered: one load for all, one for each, or hot spots."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import cycle, repeat
from numbers import Number

import numpy as np

from obbp_core.checks import choose, real, whole
from obbp_lab._support.arguments import names
from obbp_lab.cells.network import Floats, Ints, Network

MAX_MBPS = 1000
PATTERNS = ("scattered", "gathered")


@dataclass(frozen=True)
class HotSpots:
    """Some sectors are offered `hot_mbps`, and the others `cool_mbps`.

    Which ones are hot is drawn for each drop. They are "scattered" over the network, or "gathered"
    around one place. If `stay` is given, they are drawn again every `stay` frames, each time with
    the next of the `patterns`.
    """

    sectors: int = 14
    hot_mbps: float = 6.0
    cool_mbps: float = 0.3
    _: KW_ONLY
    patterns: str | Sequence[str] = "scattered"
    stay: int | None = None

    def __post_init__(self) -> None:
        sectors = whole(self.sectors, "the number of hot sectors", least=0)
        object.__setattr__(self, "sectors", sectors)
        for name in ("hot_mbps", "cool_mbps"):
            object.__setattr__(self, name, real(getattr(self, name), name, 0, MAX_MBPS))
        object.__setattr__(self, "patterns", tuple(names(self.patterns)))
        for pattern in self.patterns or [""]:  # so that an empty list is refused too
            choose(pattern, "pattern of hot spots", PATTERNS)
        if self.stay is not None:
            object.__setattr__(self, "stay", whole(self.stay, "stay"))
        elif len(self.patterns) > 1:
            raise ValueError("hot spots take several patterns only if they move. Give stay=FRAMES")

    def _hot(self, network: Network, pattern: str, random: np.random.Generator) -> Ints:
        """Return the numbers of the hot sectors, newly drawn."""
        if pattern == "scattered":
            return random.permutation(network.sectors)[: self.sectors]
        centre = network.sector_centres[random.integers(network.sectors)]
        # Rounded, so that sectors at the same distance tie exactly.
        metres_away = network.distances(network.sector_centres, centre).round()
        tie_breaks = random.random(network.sectors)
        nearest_first = np.lexsort((tie_breaks, metres_away))
        return np.asarray(nearest_first[: self.sectors])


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
    return tuple(
        real(mbps, f"sector {sector}'s offered_mbps", 0, MAX_MBPS)
        for sector, mbps in enumerate(each)
    )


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
        if load.stay is None:
            yield from repeat(loads)
        else:
            yield from repeat(loads, load.stay)
