"""What a sweep measures, and how the measures of a batch of frames become rows of numbers."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from obbp_core.model.frame import Frame
from obbp_core.packer import Packer
from obbp_lab.packers.arrays.dispatch import Blaming, pack_offers
from obbp_lab.packers.arrays.offers import Array, Offers
from obbp_lab.packers.arrays.packings import Packings
from obbp_lab.packers.arrays.space_left import space_left

Variant = tuple[str | Packer, Mapping[str, Any]]
"""A packer and its options."""

COLUMNS: dict[str, type] = {
    "bursts": int,
    "offered": int,
    "placed": int,
    "payload": int,
    "padding": int,
    "overhead": int,
    "free": int,
    "efficiency": float,
    "ideal": float,
    "share_of_ideal": float,
    "goodput": float,
    "served_in_order": float,
    "reserved": int,
    "admitted_served": float,
    "mean_width": float,
}
SPACE_COLUMNS: dict[str, type] = {"regularity": float, "rectangles": int}

# The attribute of `Packings` that gives a column, where their names differ
_ATTRIBUTES = {
    "placed": "placed_bursts",
    "payload": "payload_slots",
    "padding": "padding_slots",
    "overhead": "overhead_slots",
    "free": "free_slots",
    "reserved": "reserved_slots",
}


class Trial(NamedTuple):
    """A packer and its options, to be measured by COLUMNS."""

    algorithm: str | Packer
    options: Mapping[str, Any]
    method: str = ""
    """If set, a method of `space_left`. The row then has SPACE_COLUMNS, for Stage II's bursts."""


Measure = Trial | Callable[[list[int], Frame], Sequence[float]]
"""A trial, or a function that gives a row for one frame."""


class Sample:
    """The bursts offered to a batch of frames. What several measures need is worked out once."""

    def __init__(self, offers: Offers, frame: Frame, blaming: Blaming) -> None:
        self._offers = offers
        self._frame = frame
        self._blaming = blaming
        self._frames = offers.set_columns_aside(frame)
        self._shared_columns = {
            "bursts": offers.bursts,
            "offered": offers.sums(offers.sizes),
            "ideal": offers.ideal_efficiency(frame),
        }

    def rows(self, measure: Measure) -> Array:
        """Return a row for each offer."""
        if not isinstance(measure, Trial):
            return np.array([measure(sizes, self._frame) for sizes in self._offers.lists], float)
        if measure.method:
            return space_left(self._offers, self._frame, measure.options, measure.method)
        packings = self._pack(measure)
        columns = [self._column(name, packings) for name in COLUMNS]
        return np.array(columns, float).T

    def _pack(self, trial: Trial) -> Packings:
        arrays = pack_offers(
            self._offers,
            self._frames,
            trial.algorithm,
            trial.options,
            demands={},
            blaming=self._blaming,
        )
        packings = Packings(self._frame, arrays)
        # Fill in two cached properties, which `Packings` would work out again for each packer.
        packings._frames = self._frames
        packings._is_admitted = self._is_admitted
        return packings

    def _column(self, name: str, packings: Packings) -> Array:
        if name in self._shared_columns:
            return self._shared_columns[name]
        column: Array = getattr(packings, _ATTRIBUTES.get(name, name))
        return column

    @cached_property
    def _is_admitted(self) -> Array:
        return self._offers.admit(self._frames)
