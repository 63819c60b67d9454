"""The conventional method of Figure 3b: best fit, one burst at a time, with no packing sets."""

from collections.abc import Sequence
from typing import Literal, get_args

from obbp_core._support.checks import choose
from obbp_core.model.frame import Frame
from obbp_core.model.space import FreeSpace
from obbp_core.obbp.algorithm import Trace
from obbp_core.obbp.best_fit import fill_gaps, fit_in_turn
from obbp_core.obbp.packing_sets import Stairs
from obbp_core.obbp.prepacking import Factors, prepack

Order = Literal["priority", "size"]


def best_fit(
    sizes: Sequence[int], frame: Frame, *, order: Order = "priority", factors: Factors = "listing"
) -> Trace:
    """Place each burst by Stage III's rule, as it comes or largest first.

    It has OBBP's shapes and OBBP's rule, so the two differ in Stage II alone.
    """
    choose(order, "value of order", get_args(Order))
    prepacked, no_stairs = prepack(sizes, frame, factors), Stairs(sets=[], placements=[], steps=[])
    if order == "size":
        moves = fill_gaps(prepacked, no_stairs)
    else:
        space = FreeSpace(prepacked.frame)
        moves = fit_in_turn(prepacked, space, prepacked.admitted, prepacked.waiting)
    return Trace(prepacked, no_stairs, moves)
