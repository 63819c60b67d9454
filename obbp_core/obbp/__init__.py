"""Orientation-Based Burst Packing: §4 of the paper, a file for each stage."""

from obbp_core.model.shapes import Shape, exact_shapes
from obbp_core.obbp.algorithm import Trace, trace
from obbp_core.obbp.best_fit import Move, fill_gaps
from obbp_core.obbp.packing_sets import (
    PackingSet,
    Stairs,
    arrange,
    build_stairs,
    select_sets,
    stuff,
)
from obbp_core.obbp.prepacking import Prepacked, of_matrix, orientation_factors, prepack
from obbp_core.obbp.subset_sum import fullest_subset

__all__ = [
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
    "fullest_subset",
    "of_matrix",
    "orientation_factors",
    "prepack",
    "select_sets",
    "stuff",
    "trace",
]
