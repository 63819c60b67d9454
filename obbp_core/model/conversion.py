"""Placements from whatever form a packer gave them in. None of this is in the paper."""

from collections.abc import Iterable, Sequence
from itertools import chain, repeat
from typing import Any

from ..checks import types_in, whole
from .placement import InvalidPackingError, Placement

FIELDS = Placement._fields


def as_placements(items: Any) -> tuple[Placement, ...]:
    """Return what a packer gave as placements of plain ints."""
    if _is_array_of_rows(items):
        return from_rows(items.tolist())
    if not isinstance(items, Iterable):
        raise InvalidPackingError(f"expected a list of placements, not {items!r}")
    if isinstance(items, list | tuple) and _are_plain_placements(items):
        return tuple(items)
    # Convert each item as it comes, since a generator may hand over one list again and again.
    return tuple(map(_as_placement, items))


def _is_array_of_rows(items: Any) -> bool:
    """Return whether this is a numpy array of ints, with a row for each placement."""
    shape: Sequence[int] = getattr(items, "shape", ())
    return len(shape) == 2 and shape[1] == len(FIELDS) and getattr(items, "dtype", None) == "int64"


def _are_plain_placements(items: Sequence[Any]) -> bool:
    return types_in(items) == {Placement} and types_in(chain.from_iterable(items)) == {int}


def from_rows(rows: Iterable[Sequence[int]]) -> tuple[Placement, ...]:
    """Return `Placement(*row)` for each row, in half the time that those calls would take."""
    new_tuple: Any = tuple.__new__  # new_tuple(Placement, row) skips the Python constructor
    return tuple(map(new_tuple, repeat(Placement), rows))


def _as_placement(item: Any) -> Placement:
    """Return a tuple, a dict or an object with the five fields as a placement."""
    try:
        named_values = zip(FIELDS, _values_in(item), strict=True)
        numbers = [whole(value, name, least=0) for name, value in named_values]
    except (TypeError, ValueError, KeyError, AttributeError) as error:
        raise InvalidPackingError(
            f"a placement is five whole numbers from 0 up ({', '.join(FIELDS)}), not {item!r}"
        ) from error
    return Placement(*numbers)


def _values_in(item: Any) -> Any:
    """Return an item's values in the order of a placement's fields."""
    if isinstance(item, dict):
        return [item[name] for name in FIELDS]
    if hasattr(item, "burst"):
        return [getattr(item, name) for name in FIELDS]
    return item
