"""Checks on arguments that only the lab takes. The others are in `obbp_core.checks`."""

from collections.abc import Iterable

from obbp_core.checks import choose


def names(given: str | Iterable[str]) -> list[str]:
    """Return one name, or several, as a list."""
    return [given] if isinstance(given, str) else list(given)


def switch(value: object, name: str) -> bool:
    """Return an option that is on or off."""
    if value is not False and value is not True:
        choose(value, f"value of {name}", (False, True))
    return bool(value)
