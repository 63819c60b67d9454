"""Seeded random bursts, by offered load and burst size ratio (§5)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from random import Random
from typing import Literal, get_args

from obbp_core._support.checks import choose, real, whole
from obbp_core.model.frame import Frame

BsrReading = Literal["share", "ratio"]
MAX_LOAD = 1000
AWKWARD_KINDS = ("heavy tail", "three sizes", "primes")
PRIMES = [n for n in range(2, 300) if all(n % divisor for divisor in range(2, n))]


@dataclass(frozen=True)
class Workload:
    """A recipe for one frame's bursts.

    The default sizes are our assumption. The paper's text gives only the threshold of 20 slots.
    """

    load: float = 1.0
    """At 1 the bursts and their own overhead just fill the frame; 2 offers twice that payload."""
    bsr: float = 0.5
    """The burst size ratio as a fraction: 0.5 is the paper's 50%."""
    _: KW_ONLY
    small: Sequence[int] = (1, 20)
    """The least and the greatest size of a small burst. Sizes are uniform between them."""
    big: Sequence[int] = (21, 100)
    """The same for a big burst."""
    bsr_reading: BsrReading = "share"
    """With "share", `bsr` is small ÷ all bursts; with "ratio", small ÷ big, as in eq. (6)."""

    def __post_init__(self) -> None:
        choose(self.bsr_reading, "value of bsr_reading", get_args(BsrReading))
        most = 1 if self.bsr_reading == "share" else 1e6
        # Adding 0.0 turns -0.0 into 0.0, which would otherwise seed other frames.
        object.__setattr__(self, "load", real(self.load, "load", 0, MAX_LOAD) + 0.0)
        object.__setattr__(self, "bsr", real(self.bsr, "bsr (a fraction)", 0, most) + 0.0)
        object.__setattr__(self, "small", size_range(self.small, "small"))
        object.__setattr__(self, "big", size_range(self.big, "big"))

    def draw(self, frame: Frame, seed: int = 1, index: int = 0) -> list[int]:
        """Return the sizes for frame number `index`: draw until the next would pass the load.

        They depend on the arguments and the workload alone, so any packer, process or order of
        calls sees the same bursts.
        """
        seed, index = whole(seed, "seed", least=0), whole(index, "index", least=0)
        sizes: list[int] = []
        total, capacity, full = 0, frame.capacity(0), False
        stream = self._sizes(chance_for(self, seed, index))
        while True:
            size = next(stream)
            total += size
            if not full:  # bursts past a full frame would never get a map entry
                capacity = frame.capacity(min(len(sizes) + 1, frame.max_bursts))
                full = total > capacity
            if total > self.load * capacity:
                return sizes
            sizes.append(size)

    def _sizes(self, uniform: Callable[[], float]) -> Iterator[int]:
        share = small_share(self)
        while True:
            least, most = self.small if uniform() < share else self.big
            yield least + int(uniform() * (most - least + 1))


@dataclass(frozen=True)
class Awkward(Workload):
    """Sizes of a kind that the suite lacks, from 1 to 300 slots. They take no notice of the BSR."""

    kind: str = "heavy tail"

    def _sizes(self, uniform: Callable[[], float]) -> Iterator[int]:
        choose(self.kind, "kind of sizes", AWKWARD_KINDS)
        pool = PRIMES if self.kind == "primes" else [5 + int(96 * uniform()) for _ in range(3)]
        while True:
            if self.kind == "heavy tail":  # Pareto from 3 slots, with exponent 1
                yield min(int(3 / (1 - uniform())), 300)
            else:
                yield pool[int(uniform() * len(pool))]


def chance_for(workload: Workload, seed: int, index: int) -> Callable[[], float]:
    """Return one frame's source of numbers from 0 to 1."""
    # Python promises that random() gives the same stream in every version; randint does not.
    return Random(f"{seed}/{workload.load:.9g}/{workload.bsr:.9g}/{index}").random


def small_share(workload: Workload) -> float:
    """Return the chance that a burst is small, under either reading of eq. (6)."""
    bsr = workload.bsr
    return bsr if workload.bsr_reading == "share" else bsr / (1 + bsr)


def size_range(sizes: Sequence[int], name: str = "a size range") -> tuple[int, int]:
    """Return a checked pair of the least and the greatest size."""
    if isinstance(sizes, str) or not hasattr(sizes, "__len__") or len(sizes) != 2:
        raise ValueError(f"{name} must be the least and the greatest size, as [1, 20]: {sizes!r}")
    least = whole(sizes[0], f"the least size of {name}")
    return least, whole(sizes[1], f"the greatest size of {name}", least)
