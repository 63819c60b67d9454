"""Burst packing for IEEE 802.16e, after the OBBP paper (doi:10.5402/2011/734297).

`model` is the paper's problem: frames, bursts and packings. `obbp` is its algorithm, with a file
for each stage. `packer` has `pack`, which runs a packer and checks what it returns.

This folder needs only the standard library, and a copy of it works under any name. All that runs,
draws, measures or goes beyond the paper is in `obbp_lab`. The file `bridge` leads there.
"""

from typing import TYPE_CHECKING

from . import bridge
from .model.area import ideal_efficiency
from .model.frame import Frame, Overhead
from .model.packing import InvalidPackingError, Packing, Placement
from .model.space import Rectangle, free_rectangles, regularity
from .model.traffic import Workload
from .packer import pack
from .version import VERSION

if TYPE_CHECKING:
    from .bridge import Fragments, Packings, pack_fragments, pack_many

__version__ = VERSION
__all__ = [
    "Frame",
    "InvalidPackingError",
    "Overhead",
    "Packing",
    "Placement",
    "Rectangle",
    "Workload",
    "free_rectangles",
    "ideal_efficiency",
    "pack",
    "regularity",
]
if bridge.HAS_THE_LAB:
    __all__ += ["Fragments", "Packings", "pack_fragments", "pack_many"]

bridge.forward_to_the_lab()


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
