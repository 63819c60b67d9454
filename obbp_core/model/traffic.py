"""The paper's traffic (§5): random bursts, each small or big, up to an offered load.

BSR = small bursts ÷ big bursts        eq. (6), which by default we read as small ÷ all
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from random import Random
from typing import Literal, get_args

from ..checks import choose, real, whole
from .frame import Frame

BsrReading = Literal["share", "ratio"]
MAX_LOAD = 1000
MAX_RATIO = 1e6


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
        seed = whole(seed, "seed", least=0)
        index = whole(index, "index", least=0)
        chance = chance_for(self, seed, index)
        sizes: list[int] = []
        total = 0
        frame_is_full = False
        for size in self._sizes(chance.random):
            total += size
            # Each burst's map entry lessens the capacity, but those past a full frame get none.
            if not frame_is_full:
                entries = min(len(sizes) + 1, frame.max_bursts)
                capacity = frame.capacity(entries)
                frame_is_full = total > capacity
            if total > self.load * capacity:
                break
            sizes.append(size)
        return sizes

    def _sizes(self, uniform: Callable[[], float]) -> Iterator[int]:
        """Yield random sizes without end. `uniform` draws a number from 0 up to 1."""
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


def _check_fields(workload: Workload) -> None:
    """Refuse a bad field, and store each good one in its plain form, though it is frozen."""
    choose(workload.bsr_reading, "value of bsr_reading", get_args(BsrReading))
    most_bsr = 1 if workload.bsr_reading == "share" else MAX_RATIO
    load = real(workload.load, "load", 0, MAX_LOAD)
    bsr = real(workload.bsr, "bsr (a fraction)", 0, most_bsr)
    # `abs` turns -0.0 into 0.0, which would otherwise seed other frames.
    object.__setattr__(workload, "load", abs(load))
    object.__setattr__(workload, "bsr", abs(bsr))
    object.__setattr__(workload, "small", size_range(workload.small, "small"))
    object.__setattr__(workload, "big", size_range(workload.big, "big"))


def size_range(sizes: Sequence[int], name: str = "a size range") -> tuple[int, int]:
    """Return a checked pair of the least and the greatest size."""
    if isinstance(sizes, str) or not hasattr(sizes, "__len__") or len(sizes) != 2:
        raise ValueError(f"{name} must be the least and the greatest size, as [1, 20]: {sizes!r}")
    least = whole(sizes[0], f"the least size of {name}")
    greatest = whole(sizes[1], f"the greatest size of {name}", least)
    return least, greatest
