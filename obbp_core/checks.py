"""Checks on what users pass in. Each error names the value and what would be valid."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from difflib import get_close_matches
from numbers import Number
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
    if isinstance(value, bool) or not isinstance(value, Number) or isinstance(value, complex):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    number: Any = value
    if number != number or number in (math.inf, -math.inf) or number % 1 or number < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value}")
    return int(number)


def real(value: Any, name: str, least: float, most: float) -> float:
    """Return `value` as a float within the given bounds."""
    if isinstance(value, bool) or not isinstance(value, Number) or isinstance(value, complex):
        raise TypeError(f"{name} must be a number, not {value!r}")
    number: Any = value
    if not least <= number <= most:
        raise ValueError(f"{name} must be from {least:g} to {most:g}, not {value}")
    return float(number)


def unknown(what: str, value: object, choices: Collection[object]) -> str:
    """Return the message for a name that is not among `choices`, with the nearest one."""
    names = [str(choice) for choice in choices]
    nearest = get_close_matches(str(value).lower(), names, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest and nearest[0] != str(value) else ""
    return f"unknown {what} {value!r}.{hint} Valid choices: {', '.join(names) or 'none'}"


def choose(value: object, what: str, choices: Collection[object]) -> None:
    """Refuse a value that is not one of `choices`."""
    if value not in tuple(choices):
        raise ValueError(unknown(what, value, choices))


def burst_sizes(sizes: Iterable[Any]) -> tuple[int, ...]:
    """Return the sizes as positive ints, in the order given."""
    if type(sizes) in (list, tuple) and set(map(type, sizes)) == {int} and min(sizes) > 0:
        return tuple(sizes)
    dimensions = getattr(sizes, "ndim", 1)
    if dimensions != 1:
        raise ValueError(
            f"sizes must have one dimension, not {dimensions}. Of a table, give a column"
        )
    if isinstance(sizes, str | bytes | Mapping | Set) or not isinstance(sizes, Iterable):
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
    return tuple(
        None if width is None else whole(width, f"the width of burst {burst}")
        for burst, width in enumerate(_one_each(widths, "width", bursts))
    )


def burst_values(values: Iterable[Any] | None, bursts: int) -> tuple[float, ...] | None:
    """Return the values as numbers from 0 up. Ints stay ints."""
    if values is None:
        return None
    listed = _one_each(values, "value", bursts)
    numbers = [
        real(v, f"the value of burst {burst}", 0, MAX_VALUE) for burst, v in enumerate(listed)
    ]
    return tuple(v if type(v) is int else number for v, number in zip(listed, numbers, strict=True))


def _one_each(items: Iterable[Any], name: str, bursts: int) -> list[Any]:
    unordered = isinstance(items, str | bytes | Mapping | Set)
    if unordered or not isinstance(items, Iterable) or getattr(items, "ndim", 1) != 1:
        raise TypeError(f"{name}s must be a list with a {name} for each burst, not {items!r:.60}")
    listed = list(items.tolist() if hasattr(items, "tolist") else items)
    if len(listed) != bursts:
        fault = (
            f"burst {len(listed)} has none"
            if len(listed) < bursts
            else f"there is no burst {bursts}"
        )
        raise ValueError(f"{name}s has {len(listed)} items for {bursts} bursts: {fault}")
    return listed
