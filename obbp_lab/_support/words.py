"""Counts, lists and sentences in plain English."""

from collections.abc import Iterable

LONGEST_LIST = 12


def count(number: int, one: str, many: str = "") -> str:
    """Return "1 burst" or "2 bursts"."""
    return f"1 {one}" if number == 1 else f"{number:,} {many or one + 's'}"


def listed(items: Iterable[object], last_word: str = "and") -> str:
    """Return "a, b and c". A long list is cut short, and says by how much."""
    words = list(map(str, items))
    if len(words) > LONGEST_LIST:
        words[LONGEST_LIST - 2 :] = [f"{len(words) - LONGEST_LIST + 2:,} more"]
    *first, last = words
    return f"{', '.join(first)} {last_word} {last}" if first else last


def bursts_of(sizes: list[int]) -> str:
    """Return "the burst of 7" or "the bursts of 7 and 9"."""
    return f"the burst{'s' * (len(sizes) > 1)} of {listed(sizes)}"


def sentences(*parts: str) -> str:
    """Join those that are not empty, each with a capital letter."""
    return " ".join(part[0].upper() + part[1:] for part in parts if part)
