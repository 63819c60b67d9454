"""A packing: where each burst went. One that breaks a rule cannot be built."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import chain, repeat
from math import fsum
from typing import Any, NamedTuple

from obbp_core._support.checks import Values, Widths, burst_sizes, burst_values, burst_widths, whole
from obbp_core.model.area import admit, set_columns_aside
from obbp_core.model.boxes import overlap
from obbp_core.model.frame import Frame

SMALL_FRAME = 2048  # slots


class Placement(NamedTuple):
    """One burst's rectangle. `burst` is its index in the sizes; (0, 0) is the top left."""

    burst: int
    row: int
    column: int
    height: int
    width: int


_NEW_TUPLE: Any = tuple.__new__  # Placement's own constructor takes twice as long


class InvalidPackingError(ValueError):
    """Placements that break a rule. `bursts` holds the indices of those at fault."""

    def __init__(self, message: str, bursts: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.bursts = tuple(bursts)


@dataclass(frozen=True, init=False, repr=False)
class Packing:
    """Bursts of the given sizes, placed in a frame. Each is either placed once or unplaced."""

    sizes: tuple[int, ...]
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
        sizes, rows = burst_sizes(sizes), _rows_of(placements)
        frame = set_columns_aside(sizes, frame)
        checked = tuple(map(_NEW_TUPLE, repeat(Placement), rows))
        if not _plainly_valid(sizes, frame, rows):
            _check(sizes, frame, checked)
        self.__dict__.update(sizes=sizes, frame=frame, placements=checked, bound=bound)
        if widths := burst_widths(widths, len(sizes)):
            _check_widths(widths, checked)
        self.__dict__.update(widths=widths, values=burst_values(values, len(sizes)))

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
        return sum(p.height * p.width for p in self.placements) - self.payload_slots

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
    def efficiency(self) -> float:
        """Payload ÷ (frame slots − overhead): eq. (4)."""
        return self.payload_slots / self._capacity

    @property
    def goodput(self) -> float:
        """Payload ÷ frame slots. Unlike efficiency, it charges for a long map."""
        return self.payload_slots / (self.frame.slots - self.reserved_slots)

    @property
    def share_of_ideal(self) -> float:
        """Payload ÷ the lesser of the slots offered and the slots beside the overhead."""
        return self.payload_slots / min(sum(self.sizes), self._capacity) if self.sizes else 1.0

    @property
    def served_in_order(self) -> float:
        """Slots ahead of the first burst left out ÷ those of the longest prefix to fit by area."""
        possible = sum(self.sizes[: admit(self.sizes, self.frame)])
        served = sum(self.sizes[: min(self.unplaced, default=len(self.sizes))])
        return served / possible if possible else 1.0

    @property
    def admitted_served(self) -> float:
        """Of the bursts in the longest prefix to fit by area, the share that is placed."""
        admitted = admit(self.sizes, self.frame)
        return sum(p.burst < admitted for p in self.placements) / admitted if admitted else 1.0

    @property
    def mean_width(self) -> float:
        """The columns of a placed burst, on average: how long a receiver must stay awake."""
        return sum(p.width for p in self.placements) / max(len(self.placements), 1)

    @property
    def proved_optimal(self) -> bool:
        """Whether the value reaches the packer's bound."""
        return self.value == self.bound

    @property
    def _capacity(self) -> int:
        return self.frame.capacity(len(self.placements))

    def __repr__(self) -> str:
        aim = "payload" if self.values is None else "value"
        proof = "" if self.bound is None else f", {aim} {self.value} of at most {self.bound}"
        return (
            f"<Packing of {len(self.placements)} of {len(self.sizes)} bursts in "
            f"{self.frame.rows}x{self.frame.columns}, efficiency {self.efficiency:.1%}{proof}>"
        )

    def _repr_png_(self) -> bytes:
        # The one import against the grain, made only when a notebook asks for the picture.
        from obbp_core.plots.frames import packing_png

        return packing_png(self)


def total_value(values: Values) -> float:
    """Return a sum that does not depend on the order. Ints give an int."""
    return sum(values) if set(map(type, values)) <= {int} else fsum(values)


def already_checked(
    sizes: tuple[int, ...],
    frame: Frame,
    numbers: Iterable[int],
    bound: float | None = None,
    widths: Widths | None = None,
    values: Values | None = None,
) -> Packing:
    """Return a packing that has passed a check elsewhere, from five numbers for each placement."""
    packing, fives = object.__new__(Packing), [iter(numbers)] * 5
    placements = tuple(map(_NEW_TUPLE, repeat(Placement), zip(*fives, strict=True)))
    packing.__dict__.update(
        sizes=sizes, frame=frame, placements=placements, bound=bound, widths=widths, values=values
    )
    return packing


def _rows_of(items: Any) -> Sequence[Sequence[int]]:
    """Return the placements as rows of five ints."""
    if getattr(items, "shape", ())[1:] == (5,) and getattr(items, "dtype", None) == "int64":
        return list(items.tolist())
    if not isinstance(items, Iterable):
        raise InvalidPackingError(f"expected a list of placements, not {items!r}")
    found = tuple(items)
    if set(map(type, found)) == {Placement}:
        rows = [placement[:] for placement in found]  # plain tuples unpack faster
        if set(map(type, chain(*rows))) == {int}:
            return rows
    return tuple(map(_as_placement, found))


def _as_placement(item: Any) -> Placement:
    fields = Placement._fields
    try:
        if isinstance(item, dict):
            values = [item[name] for name in fields]
        else:
            values = [getattr(item, name) for name in fields] if hasattr(item, "burst") else item
        return Placement(*(whole(v, name, 0) for name, v in zip(fields, values, strict=True)))
    except (TypeError, ValueError, KeyError, AttributeError) as error:
        raise InvalidPackingError(
            f"a placement is five whole numbers from 0 up ({', '.join(fields)}), not {item!r}"
        ) from error


@lru_cache(maxsize=64)
def _blocks(rows: int, columns: int) -> list[list[int]]:
    """Return, by height and width, the slots of a rectangle at the top left as bits of an int."""
    tops = [sum(1 << column * rows for column in range(width)) for width in range(columns + 1)]
    return [[top * ((1 << height) - 1) for top in tops] for height in range(rows + 1)]


def _plainly_valid(sizes: Sequence[int], frame: Frame, placements: Sequence[Sequence[int]]) -> bool:
    """Return True if a small frame passes the rules of `_check`. This way is much quicker."""
    rows, columns, count = frame.rows, frame.columns, len(placements)
    if rows * columns > SMALL_FRAME or count > frame.max_bursts or frame.reserved:
        return False
    blocks, needs, known = _blocks(rows, columns), list(sizes), len(sizes)
    reach, area = frame.overhead_reach(count), 0
    painted = (1 << reach) - 1
    for burst, row, column, height, width in placements:
        slots = height * width
        if not (
            0 <= burst < known
            and slots >= needs[burst]
            and 0 <= row < row + height <= rows
            and 0 <= column <= columns - width
        ):
            return False
        needs[burst] = SMALL_FRAME + 1  # so that it cannot be placed again
        painted |= blocks[height][width] << column * rows + row
        area += slots
    return painted.bit_count() == reach + area and area <= frame.capacity(count)


def _check(sizes: Sequence[int], frame: Frame, placements: Sequence[Placement]) -> None:
    rows, columns = frame.rows, frame.columns
    overhead = frame.overhead_reach(len(placements))
    painted = [0] * columns  # a bit for each row
    reserved, seen = frame.reserved_boxes, set()
    for placement in placements:
        burst, row, column, height, width = placement
        if not 0 <= burst < len(sizes):
            fault = f"does not exist: there are {len(sizes)} bursts"
        elif burst in seen:
            fault = "is placed twice"
        elif height < 1 or height * width < sizes[burst]:
            fault = f"has too few slots for its size of {sizes[burst]}"
        elif row < 0 or column < 0 or row + height > rows or column + width > columns:
            fault = f"leaves the {rows}x{columns} frame"
        elif column * rows + row < overhead:
            fault = f"covers the overhead, which takes {overhead} slots"
        elif any(overlap((row, column, row + height, column + width), b) for b in reserved):
            fault = "covers a reserved region"
        else:
            seen.add(burst)
            stripe = ((1 << height) - 1) << row
            for index in range(column, column + width):
                if painted[index] & stripe:
                    raise _overlap(placement, placements)
                painted[index] |= stripe
            continue
        raise InvalidPackingError(f"burst {burst} {fault}: {placement}", [burst])
    if len(placements) > frame.max_bursts:
        limit = (
            "the burst limit is" if frame.max_bursts == frame.burst_limit else "the DL-MAP can list"
        )
        raise InvalidPackingError(
            f"{len(placements)} bursts are placed, but {limit} {frame.max_bursts}",
            [placement.burst for placement in placements[frame.max_bursts :]],
        )
    area, capacity = sum(p.height * p.width for p in placements), frame.capacity(len(placements))
    if area > capacity:
        raise InvalidPackingError(
            f"the bursts take {area} slots, but their overhead leaves {capacity}", sorted(seen)
        )


def _check_widths(widths: Widths, placements: Sequence[Placement]) -> None:
    for placement in placements:
        burst, limit = placement.burst, widths[placement.burst]
        if limit is not None and placement.width > limit:
            raise InvalidPackingError(
                f"burst {burst} is wider than its limit of {limit}: {placement}", [burst]
            )


def _overlap(late: Placement, placements: Sequence[Placement]) -> InvalidPackingError:
    early = next(
        p
        for p in placements
        if -p.height < p.row - late.row < late.height
        and -p.width < p.column - late.column < late.width
    )
    return InvalidPackingError(
        f"bursts {early.burst} and {late.burst} overlap: {early} and {late}",
        [early.burst, late.burst],
    )
