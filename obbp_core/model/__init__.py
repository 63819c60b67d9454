"""The paper's problem (§2, §3 and §5), in plain Python. `obbp_core.obbp` is its solution.

Read these in order, each as far as you need. The paper's idea comes first in every file.

    frame      the grid, and what its overhead leaves for data: §2.2
    overhead   the slots that the control messages take: eq. (5)
    placement  one burst's rectangle: §3
    packing    all of a frame's placements, and their efficiency: eq. (4)
    rules      what makes placements valid: §3.1
    traffic    random bursts: eq. (6)
    area       what fits by area alone: §4.1a, and the ideal of §5
    shapes     the rectangles that a burst can take: §4.1b and c
    space      the free rectangles: Figure 5

The rest can wait. `signalling` has the standard's fields, bit by bit. `boxes`, `rounding` and
`sums` are geometry and arithmetic, and `conversion` reads what a packer returns.
"""

from .area import admit
from .boxes import carve
from .frame import with_map_room
from .shapes import least_padded_shapes, shapes_in_range
from .space import why_unplaced

__all__ = [
    "admit",
    "carve",
    "least_padded_shapes",
    "shapes_in_range",
    "why_unplaced",
    "with_map_room",
]
