"""Warnings to the user."""

import contextlib
import logging
from collections.abc import Iterator
from contextvars import ContextVar

# The warnings given so far inside `warning_once`, or None outside it
_said: ContextVar[set[str] | None] = ContextVar("said", default=None)


def warn(message: str) -> None:
    """Tell the user of something doubtful. It reaches standard error unless logging is set up."""
    said = _said.get()
    if said is not None:
        if message in said:
            return
        said.add(message)
    logging.getLogger("obbp").warning("%s", message)


@contextlib.contextmanager
def warning_once() -> Iterator[None]:
    """Give each warning only once in a `with` block, or in a call of a decorated function."""
    said = _said.get()
    token = _said.set(set() if said is None else said)
    try:
        yield
    finally:
        _said.reset(token)
