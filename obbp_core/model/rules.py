"""What makes placements valid (§3.1). This shares no logic with any packer."""

from collections.abc import Sequence

from ..checks import Widths
from .boxes import overlap
from .frame import Frame
from .placement import InvalidPackingError, Placement, box_of


def check(sizes: Sequence[int], frame: Frame, placements: Sequence[Placement]) -> None:
    """Raise InvalidPackingError for the first rule that the placements break."""
    overhead = frame.overhead_reach(len(placements))
    seen: set[int] = set()
    rows_in_use = [0] * frame.columns
    for placement in placements:
        burst = placement.burst
        if burst in seen:
            raise InvalidPackingError(f"burst {burst} is placed twice: {placement}", [burst])
        if fault := _fault(placement, sizes, frame, overhead):
            raise InvalidPackingError(f"burst {burst} {fault}: {placement}", [burst])
        if not _claim_slots(placement, rows_in_use):
            raise _overlap_error(placement, placements)
        seen.add(burst)
    _check_totals(frame, placements)


def _fault(placement: Placement, sizes: Sequence[int], frame: Frame, overhead: int) -> str | None:
    """Return what is wrong with a placement by itself, if anything is."""
    burst, row, column, height, width = placement
    if not 0 <= burst < len(sizes):
        return f"does not exist: there are {len(sizes)} bursts"
    if height < 1 or height * width < sizes[burst]:
        return f"has too few slots for its size of {sizes[burst]}"
    if row < 0 or column < 0 or row + height > frame.rows or column + width > frame.columns:
        return f"leaves the {frame.rows}x{frame.columns} frame"
    if frame.slots_before(row, column) < overhead:
        return f"covers the overhead, which takes {overhead} slots"
    if frame.is_reserved(box_of(placement)):
        return "covers a reserved region"
    return None


def _claim_slots(placement: Placement, rows_in_use: list[int]) -> bool:
    """Mark a placement's slots as used, and return whether all of them were free.

    `rows_in_use` has an int for each column, in which bit n is set if row n is used.
    """
    its_rows = _bits(placement.row, placement.height)
    for column in range(placement.column, placement.column + placement.width):
        if rows_in_use[column] & its_rows:
            return False
        rows_in_use[column] |= its_rows
    return True


def _bits(first: int, count: int) -> int:
    """Return the int that has `count` bits set, from bit number `first` up."""
    return ((1 << count) - 1) << first


def _overlap_error(placement: Placement, placements: Sequence[Placement]) -> InvalidPackingError:
    """Return the error that names this placement and the first one that it overlaps."""
    box = box_of(placement)
    other = next(earlier for earlier in placements if overlap(box_of(earlier), box))
    return InvalidPackingError(
        f"bursts {other.burst} and {placement.burst} overlap: {other} and {placement}",
        [other.burst, placement.burst],
    )


def _check_totals(frame: Frame, placements: Sequence[Placement]) -> None:
    """Raise InvalidPackingError if there are too many bursts, or they take too many slots."""
    bursts = [placement.burst for placement in placements]
    most = frame.max_bursts
    if len(bursts) > most:
        limit = "the burst limit is" if most == frame.burst_limit else "the DL-MAP can list"
        raise InvalidPackingError(
            f"{len(bursts)} bursts are placed, but {limit} {most}", bursts[most:]
        )
    slots = sum(placement.height * placement.width for placement in placements)
    capacity = frame.capacity(len(bursts))
    if slots > capacity:
        raise InvalidPackingError(
            f"the bursts take {slots} slots, but their overhead leaves {capacity}", sorted(bursts)
        )


def check_widths(widths: Widths, placements: Sequence[Placement]) -> None:
    """Raise InvalidPackingError if a burst is wider than its own limit."""
    for placement in placements:
        burst = placement.burst
        limit = widths[burst]
        if limit is not None and placement.width > limit:
            raise InvalidPackingError(
                f"burst {burst} is wider than its limit of {limit}: {placement}", [burst]
            )
