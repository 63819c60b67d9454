"""Slots, bytes and columns come whole, so most divisions here round up."""


def divide_up(amount: int, unit: int) -> int:
    """Return ⌈amount ÷ unit⌉, exactly, however large the numbers."""
    return (amount + unit - 1) // unit
