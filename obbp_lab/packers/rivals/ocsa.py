"""OCSA (So-In, Jain and Al Tamimi, APCC 2009, doi:10.1109/APCC.2009.5375688).

It is built from the abstract and a summary of the steps, not from the full paper. Our choices: a
burst is padded until a pair of its factors fits the space at hand, not just the frame; and where a
burst is narrower than its strip, the space beside it is filled by the same rule, not given up.
"""

from collections.abc import Sequence
from functools import partial

from obbp_core.model.boxes import disjoint
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Placement
from obbp_core.model.space import Box
from obbp_lab.packers.rivals.map_room import in_turns
from obbp_lab.packers.rivals.remaining import Pool
from obbp_lab.packers.shapes import tight_shapes


def ocsa(sizes: Sequence[int], frame: Frame, *, admit: bool = False) -> list[Placement]:
    """Give the largest burst its narrowest exact shape at the bottom right; go up, then left."""
    return in_turns(sizes, frame, partial(_fill, sizes), admit)


def _fill(sizes: Sequence[int], bursts: Sequence[int], free: list[Box]) -> list[Placement]:
    pool = Pool(sizes, bursts)
    placements = []
    spaces = disjoint(free)[::-1]  # a stack, with the largest on top
    while spaces:
        top, left, bottom, right = spaces.pop()
        burst = pool.take((bottom - top) * (right - left))
        if burst is not None:
            shapes = tight_shapes(sizes[burst], bottom - top, right - left)
            height, width = min(shapes, key=lambda shape: (shape.height * shape.width, shape.width))
            row, column = bottom - height, right - width
            placements.append(Placement(burst, row, column, height, width))
            to_the_left = top, left, bottom, column
            above = top, column, row, right
            spaces += [to_the_left, above]
    return placements
