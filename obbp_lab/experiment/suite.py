"""The 36 cells on which packers are compared."""

from typing import NamedTuple

from obbp_core.model.frame import Frame
from obbp_core.model.traffic import Workload

GRIDS = ("60x28", "60x14", "30x12")
BIG_SIZES = ((21, 100), (21, 300))
BSRS = (0.0, 0.5, 0.9)
LOADS = (1.0, 2.0)


class Cell(NamedTuple):
    grid: str
    workload: Workload

    @property
    def frame(self) -> Frame:
        return Frame.parse(self.grid)

    @property
    def keys(self) -> dict[str, object]:
        """The columns that name this cell in a table."""
        workload = self.workload
        return {
            "grid": self.grid,
            "big": workload.big[1],
            "load": workload.load,
            "bsr": workload.bsr,
        }


SUITE = [
    Cell(grid, Workload(load, bsr, big=big))
    for grid in GRIDS
    for big in BIG_SIZES
    for load in LOADS
    for bsr in BSRS
]

# The slow packers take one frame in this many.
SLOWNESS = {"lff": 10, "lff, admit": 10, "exact": 100}


def frames_for(label: str, frames: int) -> int:
    """Return how many of a cell's frames a packer gets: the first ones, and at least two."""
    return min(frames, max(frames // SLOWNESS.get(label, 1), 2))
