"""A `Packing` of placements that compiled code has checked, and that need no second check."""

from collections.abc import Iterable, Sequence

from obbp_core.checks import Values, Widths
from obbp_core.model.conversion import from_rows
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing


def already_checked(
    sizes: tuple[int, ...],
    frame: Frame,
    rows: Iterable[Sequence[int]],
    bound: float | None = None,
    widths: Widths | None = None,
    values: Values | None = None,
) -> Packing:
    """Return a `Packing` without checking it. Each row has the five fields of a `Placement`."""
    packing = object.__new__(Packing)
    packing._hold(sizes, frame, from_rows(rows), bound, widths, values)
    return packing
