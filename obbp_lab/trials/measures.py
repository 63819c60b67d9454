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
from obbp_lab.packers.rivals.admission import RIVALS, without_idle_admission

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
        self._rows_of_rivals: dict[str, Array] = {}

    def rows(self, measure: Measure) -> Array:
        """Return a row for each offer."""
        if not isinstance(measure, Trial):
            return np.array([measure(sizes, self._frame) for sizes in self._offers.lists], float)
        if measure.method:
            return space_left(self._offers, self._frame, measure.options, measure.method)
        if measure.algorithm in RIVALS and "widths" not in measure.options:
            return self._rows_of_a_rival(measure)
        return self._rows_of(measure)

    def _rows_of_a_rival(self, trial: Trial) -> Array:
        """Pack once for two trials that differ only in an `admit` that can change nothing."""
        name, options, _ = trial
        options = without_idle_admission(name, options, self._frame, self._admits_all)
        key = repr((name, options))
        if key not in self._rows_of_rivals:
            self._rows_of_rivals[key] = self._rows_of(Trial(name, options))
        return self._rows_of_rivals[key]

    def _rows_of(self, trial: Trial) -> Array:
        packings = self._pack(trial)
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

    @cached_property
    def _admits_all(self) -> bool:
        """Whether every burst is admitted, and would fit its frame alone."""
        largest = self._offers.sizes.max(initial=0)
        each_fits = all(largest <= frame.largest_burst for frame in self._frames.kinds)
        return each_fits and bool(self._is_admitted.all())
