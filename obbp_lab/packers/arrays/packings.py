"""The packings of many frames of one size, kept as arrays."""

from collections.abc import Callable, Sequence
from functools import cached_property, wraps
from operator import index as as_index
from typing import NamedTuple, overload

import numpy as np

from obbp_core.checks import Values, Widths
from obbp_core.model.area import set_columns_aside
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing
from obbp_lab.packers.arrays.offers import Array, Frames, Offers, starts_of, sums
from obbp_lab.packers.checked import already_checked
from obbp_lab.packers.compiled.placements import HEIGHT, WIDTH


class Arrays(NamedTuple):
    """Some frames' bursts and placements, end to end. Every packing in them has been checked."""

    sizes: Array
    bursts: Array
    """How many of the sizes each frame has."""
    placements: Array
    """A row for each placed burst: burst, row, column, height and width."""
    placed: Array
    """How many of the placements each frame has."""
    bounds: Array
    """Each frame's `Packing.bound`."""

    @classmethod
    def joined(cls, parts: Sequence["Arrays"]) -> "Arrays":
        """Return the frames of all the parts, in their order."""
        return cls(
            sizes=np.concatenate([part.sizes for part in parts]),
            bursts=np.concatenate([part.bursts for part in parts]),
            placements=np.concatenate([part.placements for part in parts]),
            placed=np.concatenate([part.placed for part in parts]),
            bounds=np.concatenate([part.bounds for part in parts]),
        )


def _shares(parts: Array, wholes: Array) -> Array:
    """Return parts ÷ wholes, with 1 wherever the whole is 0."""
    return np.asarray(np.divide(parts, wholes, out=np.ones(len(parts)), where=wholes > 0))


def _measure(compute: Callable[["Packings"], Array]) -> "cached_property[Array]":
    """Turn a method into a property that computes its array once, and makes it read-only.

    The method must have the name of the attribute of `Packing` that it computes for every frame.
    """

    @wraps(compute)
    def measure(self: "Packings") -> Array:
        numbers = compute(self)
        numbers.flags.writeable = False
        return numbers

    measure.__doc__ = f"Each frame's `Packing.{compute.__name__}`."
    return cached_property(measure)


class Packings(Sequence[Packing]):
    """What `pack_many` returns. `many[n]` builds a `Packing`; each measure is an array."""

    def __init__(
        self,
        frame: Frame,
        arrays: Arrays,
        widths: Sequence[Widths | None] | None = None,
        values: Sequence[Values | None] | None = None,
    ) -> None:
        self.frame = frame
        self._arrays = arrays
        self._widths = widths
        self._values = values
        self._bursts_at = starts_of(arrays.bursts)
        self._placed_at = starts_of(arrays.placed)

    def __len__(self) -> int:
        return len(self._arrays.bursts)

    @overload
    def __getitem__(self, index: int) -> Packing: ...
    @overload
    def __getitem__(self, index: slice) -> list[Packing]: ...
    def __getitem__(self, index: int | slice) -> Packing | list[Packing]:
        if isinstance(index, slice):
            return [self[number] for number in range(len(self))[index]]
        if not -len(self) <= as_index(index) < len(self):
            raise IndexError(f"there is no frame {index} among {len(self)}")
        number = as_index(index) % len(self)
        own_bursts = slice(self._bursts_at[number], self._bursts_at[number + 1])
        own_placements = slice(self._placed_at[number], self._placed_at[number + 1])
        sizes = tuple(self._arrays.sizes[own_bursts].tolist())
        return already_checked(
            sizes,
            set_columns_aside(sizes, self.frame),
            self._arrays.placements[own_placements].tolist(),
            bound=self._arrays.bounds[number],
            widths=self._widths[number] if self._widths else None,
            values=self._values[number] if self._values else None,
        )

    def __repr__(self) -> str:
        return f"<{len(self):,} packings of {self.frame.rows}x{self.frame.columns}>"

    @cached_property
    def placed_bursts(self) -> Array:
        """How many bursts each frame carries."""
        return np.diff(self._placed_at)

    @_measure
    def payload_slots(self) -> Array:
        return self._slots_of(self._is_placed)

    @_measure
    def padding_slots(self) -> Array:
        placements = self._arrays.placements
        slots = placements[:, HEIGHT].astype(np.int64) * placements[:, WIDTH]
        return np.asarray(sums(slots, self._placed_at) - self.payload_slots)

    @_measure
    def overhead_slots(self) -> Array:
        return self._frames.overhead_slots(self._arrays.placed)

    @_measure
    def reserved_slots(self) -> Array:
        return np.full(len(self), self.frame.reserved_slots)

    @_measure
    def free_slots(self) -> Array:
        return np.asarray(self._capacity - self.payload_slots - self.padding_slots)

    @_measure
    def value(self) -> Array:
        if self._values:
            return np.array([packing.value for packing in self])
        return self.payload_slots

    @_measure
    def efficiency(self) -> Array:
        return _shares(self.payload_slots, self._capacity)

    @_measure
    def goodput(self) -> Array:
        return self.payload_slots / (self.frame.slots - self.frame.reserved_slots)

    @_measure
    def share_of_ideal(self) -> Array:
        offered = sums(self._sizes, self._bursts_at)
        return _shares(self.payload_slots, np.minimum(offered, self._capacity))

    @_measure
    def served_in_order(self) -> Array:
        left_out_so_far = self._offers.so_far(~self._is_placed)
        served = self._slots_of(left_out_so_far == 0)
        return _shares(served, self._slots_of(self._is_admitted))

    @_measure
    def admitted_served(self) -> Array:
        served = sums(self._is_admitted & self._is_placed, self._bursts_at)
        return _shares(served, sums(self._is_admitted, self._bursts_at))

    @_measure
    def mean_width(self) -> Array:
        widths = sums(self._arrays.placements[:, WIDTH], self._placed_at)
        return np.asarray(widths / np.maximum(self._arrays.placed, 1))

    def _slots_of(self, is_chosen: Array) -> Array:
        """Return the slots of each frame's chosen bursts."""
        # Multiplying by the mask is quicker than `np.where`.
        return sums(self._sizes * is_chosen, self._bursts_at)

    @property
    def _capacity(self) -> Array:
        return self.frame.slots - self.frame.reserved_slots - self.overhead_slots

    @cached_property
    def _offers(self) -> Offers:
        return Offers(self._arrays.sizes, self._arrays.bursts)

    @cached_property
    def _frames(self) -> Frames:
        return self._offers.set_columns_aside(self.frame)

    # The arrays below have an item for each burst, not for each frame.

    @property
    def _sizes(self) -> Array:
        return self._offers.slots(self.frame)

    @cached_property
    def _is_placed(self) -> Array:
        return self._offers.among(self._arrays.placements, self._arrays.placed)

    @cached_property
    def _is_admitted(self) -> Array:
        return self._offers.admit(self._frames)
