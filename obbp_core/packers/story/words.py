"""Phrases that the parts of a story share."""

from obbp_core._support.words import listed


def bursts_of(sizes: list[int]) -> str:
    """Return "the burst of 7" or "the bursts of 7 and 9"."""
    return f"the burst{'s' * (len(sizes) > 1)} of {listed(sizes)}"


def sentences(*parts: str) -> str:
    """Join those that are not empty, each with a capital letter."""
    return " ".join(part[0].upper() + part[1:] for part in parts if part)
