"""Counts and lists in plain English, and the words of a command that a message suggests."""

import shlex
import sys
from collections.abc import Iterable

LONGEST_LIST = 12
SHOWN_OF_A_LONG_LIST = 10


def count(number: int, one: str, many: str = "") -> str:
    """Return "1 burst" or "2 bursts". `many` is for a plural that is not made with an s."""
    if number == 1:
        return f"1 {one}"
    plural = many or f"{one}s"
    return f"{number:,} {plural}"


def listed(items: Iterable[object], last_word: str = "and") -> str:
    """Return "a, b and c". A long list is cut short, and ends like "j and 5 more"."""
    words = [str(item) for item in items]
    if len(words) > LONGEST_LIST:
        left_out = len(words) - SHOWN_OF_A_LONG_LIST
        words = [*words[:SHOWN_OF_A_LONG_LIST], f"{left_out:,} more"]
    *first, last = words
    return f"{', '.join(first)} {last_word} {last}" if first else last


def quoted(word: str) -> str:
    """Return one word of a command, as this machine's shell needs it."""
    for_unix = shlex.quote(word)
    if sys.platform != "win32" or for_unix == word:
        return for_unix
    escaped = word.replace('"', r"\"")
    return f'"{escaped}"'  # cmd.exe knows no single quotes
