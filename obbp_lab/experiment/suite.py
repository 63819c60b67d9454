"""The suite on which packers are compared: 36 cells, each a grid with one kind of traffic."""

from typing import NamedTuple

from obbp_core.model.frame import Frame
from obbp_core.model.traffic import Workload
from obbp_core.packer import Packer, name_of
from obbp_lab.packers import is_ours

GRIDS = ("60x28", "60x14", "30x12")
BIG_SIZES = ((21, 100), (21, 300))
BSRS = (0.0, 0.5, 0.9)
LOADS = (1.0, 2.0)


class Cell(NamedTuple):
    """A grid, and one kind of traffic on it."""

    grid: str
    workload: Workload

    @property
    def frame(self) -> Frame:
        return Frame.parse(self.grid)

    @property
    def keys(self) -> dict[str, object]:
        """The columns that name this cell in a table."""
        _, largest = self.workload.big
        return {
            "grid": self.grid,
            "big": largest,
            "load": self.workload.load,
            "bsr": self.workload.bsr,
        }


SUITE = [
    Cell(grid, Workload(load, bsr, big=big))
    for grid in GRIDS
    for big in BIG_SIZES
    for load in LOADS
    for bsr in BSRS
]

# Our slow packers. Each gets only the number of frames divided by this.
SLOWNESS = {"lff": 10, "exact": 100}
# Their entries in the published league: each one's label, and the packer that it stands for
SLOW_ENTRIES = {"lff": "lff", "lff, admit": "lff", "exact": "exact"}
FEWEST_FRAMES = 2  # a confidence interval needs at least two


def frames_for(label: str, frames: int, algorithm: str | Packer) -> int:
    """Return how many of a cell's first frames a packer gets.

    A slow packer gets fewer frames if its label is one of the SLOW_ENTRIES. Under any other label
    it gets them all, as every other packer does.
    """
    if label not in SLOW_ENTRIES:
        return frames
    slow_packer = SLOW_ENTRIES[label]
    if not is_ours(algorithm) or name_of(algorithm) != slow_packer:
        return frames
    share = frames // SLOWNESS[slow_packer]
    return min(frames, max(share, FEWEST_FRAMES))
