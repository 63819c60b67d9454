"""The paper's problem (§2, §3 and §5), in plain Python. `obbp_core.obbp` is its solution.

In the order that they build on each other:

    signalling  the bits of the control messages
    overhead    the slots that they take: eq. (5)
    boxes       what is left of a rectangle when another is cut out
    frame       the grid, with its overhead
    traffic     random bursts: eq. (6)
    area        what fits by area alone: §4.1a, and the ideal of §5
    shapes      the rectangles that a burst can take: §4.1b and c
    placement   one burst's rectangle
    rules       what makes placements valid
    packing     a valid packing, and its measures: eq. (4)
    space       the free rectangles: Figure 5

`rounding` and `sums` are arithmetic, and `conversion` reads what a packer returns.
"""

from obbp_core.model.area import admit
from obbp_core.model.boxes import carve
from obbp_core.model.frame import with_map_room
from obbp_core.model.shapes import least_padded_shapes, shapes_in_range
from obbp_core.model.space import why_unplaced

__all__ = [
    "admit",
    "carve",
    "least_padded_shapes",
    "shapes_in_range",
    "why_unplaced",
    "with_map_room",
]
