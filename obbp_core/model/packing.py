"""A packing says where each burst went. The paper judges it by one number:

efficiency = (slots allocated − padding) ÷ (slots in the frame − overhead)        eq. (4)
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from math import fsum
from typing import Any

from .. import bridge
from ..checks import Values, Widths, burst_sizes, burst_values, burst_widths, types_in
from .area import admit, set_columns_aside
from .conversion import as_placements
from .frame import Frame
from .placement import InvalidPackingError as InvalidPackingError
from .placement import Placement as Placement
from .rules import check, check_widths


@dataclass(frozen=True, init=False, repr=False)
class Packing:
    """Bursts of the given sizes, placed in a frame. Each is either placed once or unplaced.

    Placements raise `InvalidPackingError` if they overlap, leave the frame, cover the overhead or
    a reserved region, pass the burst limit or a burst's width, or give a burst too few slots.

    The payload, padding, overhead, reserved and free slots add up to the frame. Measures are from
    0 to 1, but for `mean_width`. In a notebook a packing draws itself.
    """

    sizes: tuple[int, ...]
    """The slots that each burst needs, most urgent first. A burst is its index here."""
    frame: Frame
    placements: tuple[Placement, ...]
    bound: float | None
    """A `value` that no packing of these bursts can pass, if the packer has proved one."""
    widths: Widths | None = field(default=None, compare=False)
    """The most columns that each burst may have, if there are such limits."""
    values: Values | None = field(default=None, compare=False)
    """What each burst is worth, if that is not its size."""

    def __init__(
        self,
        sizes: Iterable[int],
        frame: Frame,
        placements: Iterable[Any],
        *,
        bound: float | None = None,
        widths: Widths | None = None,
        values: Values | None = None,
    ) -> None:
        sizes = burst_sizes(sizes)
        placed = as_placements(placements)
        frame = set_columns_aside(sizes, frame)
        check(sizes, frame, placed)
        widths = burst_widths(widths, len(sizes))
        if widths:
            check_widths(widths, placed)
        values = burst_values(values, len(sizes))
        self._hold(sizes, frame, placed, bound, widths, values)

    @property
    def efficiency(self) -> float:
        """The share of the slots beside the overhead that carry data: eq. (4)."""
        return self.payload_slots / self._capacity

    @cached_property
    def unplaced(self) -> tuple[int, ...]:
        """The indices of the bursts that were left out, in priority order."""
        placed = {placement.burst for placement in self.placements}
        return tuple(burst for burst in range(len(self.sizes)) if burst not in placed)

    @cached_property
    def payload_slots(self) -> int:
        """The slots that carry data."""
        return sum(self.sizes[placement.burst] for placement in self.placements)

    @property
    def value(self) -> float:
        """The sum of the placed bursts' values. Without values, it is the payload."""
        if self.values is None:
            return self.payload_slots
        return total_value([self.values[placement.burst] for placement in self.placements])

    @property
    def padding_slots(self) -> int:
        """The slots that only make a burst rectangular."""
        allocated = sum(placement.height * placement.width for placement in self.placements)
        return allocated - self.payload_slots

    @property
    def overhead_slots(self) -> int:
        """The preamble, FCH and maps for the bursts placed: eq. (5)."""
        return self.frame.overhead_slots(len(self.placements))

    @property
    def reserved_slots(self) -> int:
        """The slots that were taken beforehand. No measure counts them as lost."""
        return self.frame.reserved_slots

    @property
    def free_slots(self) -> int:
        """The slots that nothing uses."""
        return self._capacity - self.payload_slots - self.padding_slots

    @property
    def goodput(self) -> float:
        """Payload ÷ frame slots. Unlike efficiency, it charges for a long map."""
        return self.payload_slots / (self.frame.slots - self.reserved_slots)

    @property
    def share_of_ideal(self) -> float:
        """Payload ÷ the lesser of the slots offered and the slots beside the overhead."""
        if not self.sizes:
            return 1.0
        return self.payload_slots / min(sum(self.sizes), self._capacity)

    @property
    def served_in_order(self) -> float:
        """Slots ahead of the first burst left out ÷ those of the longest prefix to fit by area."""
        admitted = admit(self.sizes, self.frame)
        if admitted == 0:
            return 1.0
        first_left_out = min(self.unplaced, default=len(self.sizes))
        return sum(self.sizes[:first_left_out]) / sum(self.sizes[:admitted])

    @property
    def admitted_served(self) -> float:
        """Of the bursts in the longest prefix to fit by area, the share that is placed."""
        admitted = admit(self.sizes, self.frame)
        if admitted == 0:
            return 1.0
        served = [placement for placement in self.placements if placement.burst < admitted]
        return len(served) / admitted

    @property
    def mean_width(self) -> float:
        """The columns of a placed burst, on average: how long a receiver must stay awake."""
        if not self.placements:
            return 0.0
        return sum(placement.width for placement in self.placements) / len(self.placements)

    @property
    def proved_optimal(self) -> bool:
        """Whether the value reaches the packer's bound."""
        return self.value == self.bound

    @property
    def _capacity(self) -> int:
        return self.frame.capacity(len(self.placements))

    def _hold(self, *fields: object) -> None:
        """Set the fields, in their order, though the class is frozen."""
        vars(self).update(zip(self.__dataclass_fields__, fields, strict=True))

    def __repr__(self) -> str:
        proof = ""
        if self.bound is not None:
            aim = "payload" if self.values is None else "value"
            proof = f", {aim} {self.value} of at most {self.bound}"
        return (
            f"<Packing of {len(self.placements)} of {len(self.sizes)} bursts in "
            f"{self.frame.rows}x{self.frame.columns}, efficiency {self.efficiency:.1%}{proof}>"
        )

    def _repr_png_(self) -> bytes:
        return bridge.picture_of(self)


def total_value(values: Values) -> float:
    """Return a sum that does not depend on the order. Ints give an int."""
    all_ints = types_in(values) <= {int}
    return sum(values) if all_ints else fsum(values)
