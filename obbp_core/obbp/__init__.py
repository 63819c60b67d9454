"""Orientation-Based Burst Packing: §4 of the paper. Read the files in this order.

    algorithm     §4      the three stages, one after the other
    prepacking    §4.1    Stage I: admit bursts, and find their shapes; eq. (1)
    packing_sets  §4.2    Stage II: select, arrange and stuff, with the help of
      direction   §4.1d     vertical or horizontal
      matrix      §4.2.1    the heaviest column
      subset_sum  §4.2.1    eq. (2)
    best_fit      §4.3    Stage III: the rest, one by one; eq. (3)

Each stage has one decision that a function of your own can take, and `own_rule` checks its
answers. The paper's are `orientation_factors`, `papers_set` and `papers_rule`.

`trace` runs the stages, and keeps what each did. `reasons` says why it left a burst out, and
`options` gathers its options for other code. `conventional` is the method that Figure 3 compares
OBBP with.
"""

from ..model.shapes import Shape, exact_shapes
from .algorithm import Trace, trace
from .best_fit import (
    Fit,
    Move,
    fill_gaps,
    fit_in_turn,
    in_the_corner,
    largest_first,
    neatness,
    papers_rule,
    tightest_fits,
)
from .matrix import Matrix
from .options import READINGS
from .packing_sets import (
    PackingSet,
    Stairs,
    arrange,
    build_stairs,
    papers_set,
    select_sets,
    stuff,
    take_sets,
)
from .prepacking import Prepacked, of_matrix, orientation_factors, prepack
from .reasons import why_passed_over
from .subset_sum import fullest_by_table, fullest_subset

__all__ = [
    "READINGS",
    "Fit",
    "Matrix",
    "Move",
    "PackingSet",
    "Prepacked",
    "Shape",
    "Stairs",
    "Trace",
    "arrange",
    "build_stairs",
    "exact_shapes",
    "fill_gaps",
    "fit_in_turn",
    "fullest_by_table",
    "fullest_subset",
    "in_the_corner",
    "largest_first",
    "neatness",
    "of_matrix",
    "orientation_factors",
    "papers_rule",
    "papers_set",
    "prepack",
    "select_sets",
    "stuff",
    "take_sets",
    "tightest_fits",
    "trace",
    "why_passed_over",
]
