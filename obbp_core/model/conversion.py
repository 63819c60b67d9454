"""Placements from whatever form a packer gave them in. None of this is in the paper."""

from collections.abc import Iterable, Sequence
from itertools import chain, repeat
from typing import Any

from ..checks import whole
from .placement import InvalidPackingError, Placement


def as_placements(items: Any) -> tuple[Placement, ...]:
    """Return what a packer gave as placements of plain ints."""
    if getattr(items, "shape", ())[1:] == (5,) and getattr(items, "dtype", None) == "int64":
        return from_rows(items.tolist())
    if not isinstance(items, Iterable):
        raise InvalidPackingError(f"expected a list of placements, not {items!r}")
    if not isinstance(items, list | tuple):  # a generator may hand over one list again and again
        return tuple(map(_as_placement, items))
    found = tuple(items)
    if set(map(type, found)) == {Placement} and set(map(type, chain(*found))) == {int}:
        return found
    return tuple(map(_as_placement, found))


def from_rows(rows: Iterable[Sequence[int]]) -> tuple[Placement, ...]:
    """Return `Placement(*row)` for each row, in half the time that those calls would take."""
    new_tuple: Any = tuple.__new__
    return tuple(map(new_tuple, repeat(Placement), rows))


def _as_placement(item: Any) -> Placement:
    """Return a tuple, a dict or an object with the five fields as a placement."""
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
