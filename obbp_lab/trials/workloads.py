"""Traffic that is not the paper's: awkward sizes, and sizes that were seen in a user's file."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from obbp_core.checks import choose
from obbp_core.model.traffic import Workload, size_range, small_share

SizeCounts = tuple[tuple[int, int], ...]
"""Sizes in ascending order, each with how often it occurs."""

AWKWARD_KINDS = ("heavy tail", "three sizes", "primes")

LARGEST_AWKWARD = 300  # slots
LEAST_OF_THE_TAIL = 3
THREE_SIZES_FROM = range(5, 101)


def _is_prime(number: int) -> bool:
    return all(number % divisor != 0 for divisor in range(2, number))


PRIMES = [number for number in range(2, LARGEST_AWKWARD) if _is_prime(number)]


@dataclass(frozen=True)
class Awkward(Workload):
    """Sizes of up to 300 slots, of one of the AWKWARD_KINDS. The BSR has no effect on them."""

    kind: str = "heavy tail"

    def _sizes(self, uniform: Callable[[], float]) -> Iterator[int]:
        choose(self.kind, "kind of sizes", AWKWARD_KINDS)
        pool = PRIMES
        if self.kind != "primes":
            # Only "three sizes" uses this pool. "heavy tail" draws it too, since skipping the
            # three draws would change the sizes that each seed gives.
            pool = [THREE_SIZES_FROM[int(uniform() * len(THREE_SIZES_FROM))] for _ in range(3)]
        while True:
            if self.kind == "heavy tail":  # a Pareto distribution with exponent 1
                yield min(int(LEAST_OF_THE_TAIL / (1 - uniform())), LARGEST_AWKWARD)
            else:
                yield pool[int(uniform() * len(pool))]


class _Pool(NamedTuple):
    """Sizes to draw from, in ascending order, with the cumulative count of bursts at each size."""

    sizes: list[int]
    running_counts: list[int]

    @classmethod
    def of(cls, counts: Sequence[tuple[int, int]]) -> "_Pool":
        sizes = [size for size, _ in counts]
        return cls(sizes, list(accumulate(count for _, count in counts)))


@dataclass(frozen=True)
class Observed(Workload):
    """Sizes that were seen in real traffic, each drawn as often as it was seen.

    The BSR still sets the mix. A size counts as small up to the upper end of the range `small`.
    """

    counts: SizeCounts = field(default=(), repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        share = small_share(self)
        small, big = self._pools
        if share > 0 and not small.sizes:
            raise self._none_to_draw("up to", usable_bsr=0)
        if share < 1 and not big.sizes:
            raise self._none_to_draw("more than", usable_bsr=1)

    def _none_to_draw(self, relation: str, usable_bsr: int) -> ValueError:
        _, threshold = self.small
        return ValueError(
            f"a BSR of {self.bsr:g} needs bursts of {relation} {threshold} slots, and the file "
            f"has none that fits the frame. Use only a BSR of {usable_bsr}, or move the "
            "threshold, which is the greatest size in `small`"
        )

    @classmethod
    def as_seen(cls, load: float, counts: SizeCounts, small: Sequence[int]) -> "Observed":
        """Return traffic that keeps the observed mix: its BSR is the share of small bursts seen."""
        _, threshold = size_range(small, "small")
        small_bursts = sum(count for size, count in counts if size <= threshold)
        all_bursts = sum(count for _, count in counts)
        return cls(load, small_bursts / all_bursts, counts, small=small)

    @cached_property
    def _pools(self) -> tuple[_Pool, _Pool]:
        """The small sizes, and the big ones."""
        _, threshold = self.small
        small = [(size, count) for size, count in self.counts if size <= threshold]
        big = [(size, count) for size, count in self.counts if size > threshold]
        return _Pool.of(small), _Pool.of(big)

    def _sizes(self, uniform: Callable[[], float]) -> Iterator[int]:
        share = small_share(self)
        small, big = self._pools
        while True:
            sizes, running_counts = small if uniform() < share else big
            total = running_counts[-1]
            yield sizes[bisect_right(running_counts, uniform() * total)]
