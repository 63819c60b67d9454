"""Slots, bytes and bursts come whole, so what is needed rounds up, and what fits rounds down."""

from bisect import bisect_left
from collections.abc import Callable


def divide_up(amount: int, unit: int) -> int:
    """Return ⌈amount ÷ unit⌉, exactly, however large the numbers."""
    return (amount + unit - 1) // unit


def largest_count(most: int, too_many: Callable[[int], bool]) -> int:
    """Return the largest count from 1 to `most` that is not too many, or else 0.

    Once a count is too many, so are all larger ones. So a binary search can find the first that
    is, and its index among 1, 2, 3, … is the count just before it.
    """
    return bisect_left(range(1, most + 1), True, key=too_many)
