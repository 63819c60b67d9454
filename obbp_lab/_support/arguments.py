"""Checks on arguments that only the lab needs. The shared checks are in `obbp_core.checks`."""

from collections.abc import Iterable

from obbp_core.checks import choose


def names(given: str | Iterable[str]) -> list[str]:
    """Return one name, or several, as a list."""
    return [given] if isinstance(given, str) else list(given)


def switch(value: object, name: str) -> bool:
    """Return an on/off option as a bool. Refuse a value that equals neither True nor False."""
    if not isinstance(value, bool):
        choose(value, f"value of {name}", (False, True))
    return bool(value)
