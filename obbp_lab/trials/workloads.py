"""Traffic that is not the paper's: awkward sizes, and sizes that were seen in a user's file."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

from obbp_core.checks import choose
from obbp_core.model.traffic import Workload, size_range, small_share

SizeCounts = tuple[tuple[int, int], ...]
"""Sizes in ascending order, each with how often it occurs."""

AWKWARD_KINDS = ("heavy tail", "three sizes", "primes")

PRIMES = [n for n in range(2, 300) if all(n % divisor for divisor in range(2, n))]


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
