"""The paper's traffic (§5): random bursts, each small or big, up to an offered load.

BSR = small bursts ÷ big bursts        eq. (6), which by default we read as small ÷ all
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from itertools import accumulate
from random import Random
from typing import Literal, get_args

from obbp_core._support.checks import choose, real, whole
from obbp_core.model.frame import Frame

BsrReading = Literal["share", "ratio"]
SizeCounts = tuple[tuple[int, int], ...]
"""Sizes in ascending order, each with how often it occurs."""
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
        _check_fields(self)

    def draw(self, frame: Frame, seed: int = 1, index: int = 0) -> list[int]:
        """Return the sizes for frame number `index`: draw until the next would pass the load.

        They depend on the arguments and the workload alone, so any packer, process or order of
        calls sees the same bursts.
        """
        seed, index = whole(seed, "seed", least=0), whole(index, "index", least=0)
        sizes: list[int] = []
        total, capacity, full = 0, frame.capacity(0), False
        stream = self._sizes(chance_for(self, seed, index).random)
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


def small_share(workload: Workload) -> float:
    """Return the chance that a burst is small, under either reading of eq. (6)."""
    bsr = workload.bsr
    return bsr if workload.bsr_reading == "share" else bsr / (1 + bsr)


def chance_for(workload: Workload, seed: int, index: int) -> Random:
    """Return one frame's source of chance."""
    # Python promises that random() gives the same stream in every version; randint does not.
    return Random(f"{seed}/{workload.load:.9g}/{workload.bsr:.9g}/{index}")


@dataclass(frozen=True)
class Awkward(Workload):
    """Not the paper's: sizes of other kinds, from 1 to 300 slots. They ignore the BSR."""

    kind: str = "heavy tail"

    def _sizes(self, uniform: Callable[[], float]) -> Iterator[int]:
        choose(self.kind, "kind of sizes", AWKWARD_KINDS)
        pool = PRIMES if self.kind == "primes" else [5 + int(96 * uniform()) for _ in range(3)]
        while True:
            if self.kind == "heavy tail":  # Pareto from 3 slots, with exponent 1
                yield min(int(3 / (1 - uniform())), 300)
            else:
                yield pool[int(uniform() * len(pool))]


@dataclass(frozen=True)
class Observed(Workload):
    """Sizes that were seen in real traffic, each drawn as often as it was seen.

    The BSR still sets the mix. A size is small if it is at most the greatest of `small`.
    """

    counts: SizeCounts = field(default=(), repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        share, threshold = small_share(self), self.small[1]
        for (sizes, _), is_needed, kind, bsr in zip(
            self._kinds, (share > 0, share < 1), ("up to", "more than"), (0, 1), strict=True
        ):
            if is_needed and not sizes:
                raise ValueError(
                    f"a BSR of {self.bsr:g} needs bursts of {kind} {threshold} slots, and the file "
                    f"has none that fits the frame. Use only a BSR of {bsr}, or move the "
                    "threshold, which is the greatest size in `small`"
                )

    @classmethod
    def as_seen(cls, load: float, counts: SizeCounts, small: Sequence[int]) -> "Observed":
        """Return the traffic with the mix that the sizes have. The BSR is then their own."""
        _, threshold = size_range(small, "small")
        share = sum(n for size, n in counts if size <= threshold) / sum(n for _, n in counts)
        return cls(load, share, counts, small=small)

    @cached_property
    def _kinds(self) -> list[tuple[list[int], list[int]]]:
        """The small sizes, and then the big ones, each with a running count."""
        cut = bisect_right(self.counts, self.small[1], key=lambda pair: pair[0])
        parts = self.counts[:cut], self.counts[cut:]
        return [([s for s, _ in part], list(accumulate(n for _, n in part))) for part in parts]

    def _sizes(self, uniform: Callable[[], float]) -> Iterator[int]:
        share, (small, big) = small_share(self), self._kinds
        while True:
            sizes, so_far = small if uniform() < share else big
            yield sizes[bisect_right(so_far, uniform() * so_far[-1])]


def _check_fields(workload: Workload) -> None:
    choose(workload.bsr_reading, "value of bsr_reading", get_args(BsrReading))
    most = 1 if workload.bsr_reading == "share" else 1e6
    # Adding 0.0 turns -0.0 into 0.0, which would otherwise seed other frames.
    object.__setattr__(workload, "load", real(workload.load, "load", 0, MAX_LOAD) + 0.0)
    object.__setattr__(workload, "bsr", real(workload.bsr, "bsr (a fraction)", 0, most) + 0.0)
    object.__setattr__(workload, "small", size_range(workload.small, "small"))
    object.__setattr__(workload, "big", size_range(workload.big, "big"))


def size_range(sizes: Sequence[int], name: str = "a size range") -> tuple[int, int]:
    """Return a checked pair of the least and the greatest size."""
    if isinstance(sizes, str) or not hasattr(sizes, "__len__") or len(sizes) != 2:
        raise ValueError(f"{name} must be the least and the greatest size, as [1, 20]: {sizes!r}")
    least = whole(sizes[0], f"the least size of {name}")
    return least, whole(sizes[1], f"the greatest size of {name}", least)
