"""The conventional method of Figure 3b: best fit, one burst at a time, with no packing sets."""

from collections.abc import Sequence
from typing import Literal, get_args

from ..checks import choose
from ..model.frame import Frame
from ..model.space import FreeSpace
from .algorithm import Trace
from .best_fit import fill_gaps, fit_in_turn
from .packing_sets import Stairs
from .prepacking import Factors, prepack

Order = Literal["priority", "size"]


def best_fit(
    sizes: Sequence[int], frame: Frame, *, order: Order = "priority", factors: Factors = "listing"
) -> Trace:
    """Place each burst by Stage III's rule, as it comes or largest first.

    It has OBBP's shapes and OBBP's rule, so the two differ in Stage II alone.
    """
    choose(order, "value of order", get_args(Order))
    prepacked = prepack(sizes, frame, factors)
    no_stairs = Stairs(sets=[], placements=[], steps=[])
    if order == "size":
        moves = fill_gaps(prepacked, no_stairs)
    else:
        space = FreeSpace(prepacked.frame)
        moves = fit_in_turn(prepacked, space, prepacked.admitted, prepacked.waiting)
    return Trace(prepacked, no_stairs, moves)
