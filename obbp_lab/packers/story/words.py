"""Phrases that the parts of a story share."""

from obbp_lab._support.words import listed


def bursts_of(sizes: list[int]) -> str:
    """Return "the burst of 7" or "the bursts of 7 and 9"."""
    noun = "bursts" if len(sizes) > 1 else "burst"
    return f"the {noun} of {listed(sizes)}"


def sentences(*parts: str) -> str:
    """Join the parts that are not empty, and begin each with a capital letter."""
    return " ".join(part[0].upper() + part[1:] for part in parts if part)
