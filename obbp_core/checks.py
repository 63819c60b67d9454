"""Checks on what users pass in. Each error names the value and what would be valid."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from difflib import get_close_matches
from numbers import Number, Rational
from typing import Any

Widths = Sequence[int | None]
"""For each burst, the most columns that it may have, or None if it has no limit."""
Values = Sequence[float]
"""For each burst, what it is worth to the scheduler."""

MAX_VALUE = 1e300  # so that a sum of values is still a float


def whole(value: Any, name: str, least: int = 1) -> int:
    """Return `value` as an int. 12.0 passes, since numpy and MATLAB store counts that way."""
    if type(value) is int and value >= least:
        return value
    if not _is_real(value):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not _is_finite(value) or value % 1 != 0 or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value}")
    return int(value)


def real(value: Any, name: str, least: float, most: float) -> float:
    """Return `value` as a float within the given bounds."""
    if not _is_real(value):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not least <= value <= most:
        raise ValueError(f"{name} must be from {least:g} to {most:g}, not {value}")
    return float(value)


def _is_real(value: object) -> bool:
    return isinstance(value, Number) and not isinstance(value, (bool, complex))


def _is_finite(number: Any) -> bool:
    # An int or a fraction always is, and may be too large for the float that `isfinite` makes.
    return isinstance(number, Rational) or math.isfinite(number)


def unknown(what: str, value: object, choices: Collection[object]) -> str:
    """Return the message for a name that is not among `choices`, with the nearest one."""
    names = [str(choice) for choice in choices]
    message = f"unknown {what} {value!r}."
    nearest = get_close_matches(str(value).lower(), names, n=1)
    if nearest and nearest[0] != str(value):
        message += f" Did you mean {nearest[0]!r}?"
    return f"{message} Valid choices: {', '.join(names) or 'none'}"


def choose(value: object, what: str, choices: Collection[object]) -> None:
    """Refuse a value that is not one of `choices`."""
    if value not in tuple(choices):
        raise ValueError(unknown(what, value, choices))


def types_in(items: Iterable[object]) -> set[type]:
    """Return the exact types of the items. This is much quicker than a test of each."""
    return set(map(type, items))


def burst_sizes(sizes: Iterable[Any]) -> tuple[int, ...]:
    """Return the sizes as positive ints, in the order given."""
    if type(sizes) in (list, tuple) and types_in(sizes) == {int} and min(sizes) > 0:
        return tuple(sizes)  # the usual case, in which there is nothing to convert
    dimensions = getattr(sizes, "ndim", 1)
    if dimensions != 1:
        raise ValueError(
            f"sizes must have one dimension, not {dimensions}. Of a table, give a column"
        )
    if not _is_list_like(sizes):
        raise TypeError(
            "sizes must be a list, tuple or array of slot counts in priority order, "
            f"not {type(sizes).__name__}"
        )
    values = sizes.tolist() if hasattr(sizes, "tolist") else sizes
    return tuple(whole(size, f"the size of burst {burst}") for burst, size in enumerate(values))


def burst_widths(widths: Iterable[Any] | None, bursts: int) -> tuple[int | None, ...] | None:
    """Return the limits on width as positive ints, with None for a burst that has none."""
    if widths is None:
        return None
    listed = _one_for_each_burst(widths, "width", bursts)
    return tuple(
        None if width is None else whole(width, f"the width of burst {burst}")
        for burst, width in enumerate(listed)
    )


def burst_values(values: Iterable[Any] | None, bursts: int) -> tuple[float, ...] | None:
    """Return the values as numbers from 0 up. Ints stay ints."""
    if values is None:
        return None
    checked = []
    for burst, value in enumerate(_one_for_each_burst(values, "value", bursts)):
        number = real(value, f"the value of burst {burst}", 0, MAX_VALUE)
        checked.append(value if type(value) is int else number)
    return tuple(checked)


def _one_for_each_burst(items: Iterable[Any], name: str, bursts: int) -> list[Any]:
    """Return the items as a list, having checked that there are as many as there are bursts."""
    if not _is_list_like(items) or getattr(items, "ndim", 1) != 1:
        raise TypeError(f"{name}s must be a list with a {name} for each burst, not {items!r:.60}")
    listed = list(items.tolist() if hasattr(items, "tolist") else items)
    if len(listed) == bursts:
        return listed
    if len(listed) < bursts:
        fault = f"burst {len(listed)} has none"
    else:
        fault = f"there is no burst {bursts}"
    raise ValueError(f"{name}s has {len(listed)} items for {bursts} bursts: {fault}")


def _is_list_like(items: object) -> bool:
    """Return whether this gives items in an order of the user's, and is not a text."""
    return isinstance(items, Iterable) and not isinstance(items, str | bytes | Mapping | Set)
