"""The three stages, one after the other."""

from collections.abc import Iterable
from typing import NamedTuple

from ..model.frame import Frame
from ..model.packing import Packing, Placement
from .best_fit import Move, fill_gaps
from .matrix import Equal
from .packing_sets import Direction, Overflow, Sets, Stairs, build_stairs
from .prepacking import Factors, Prepacked, prepack
from .subset_sum import Prefer


class Trace(NamedTuple):
    """The result of each stage: `prepacked`, `stairs` and `moves`. A packer may return one."""

    prepacked: Prepacked
    stairs: Stairs
    moves: list[Move]

    @property
    def placements(self) -> list[Placement]:
        """Every placement, in the order made."""
        in_the_gaps = [move.placement for move in self.moves if move.placement]
        return self.stairs.placements + in_the_gaps

    def packing(self, moves: int | None = None) -> Packing:
        """Return the frame at the end, or after this many of Stage III's moves."""
        so_far = self._replace(moves=self.moves[:moves])
        return Packing(self.prepacked.sizes, self.prepacked.frame, so_far.placements)


def trace(
    sizes: Iterable[int],
    frame: Frame,
    *,
    direction: Direction = "vertical",
    prefer: Prefer = "fewest",
    factors: Factors = "listing",
    overflow: Overflow = "stage3",
    equal: Equal = "all",
    sets: Sets = "all",
) -> Trace:
    """Run OBBP (§4), and return what each stage did."""
    prepacked = prepack(sizes, frame, factors)  # Stage I
    stairs = build_stairs(prepacked, direction, prefer, overflow, equal, sets)  # Stage II
    moves = fill_gaps(prepacked, stairs)  # Stage III
    return Trace(prepacked, stairs, moves)
