"""The package's own source, as a notebook shows it."""

import inspect
from collections.abc import Callable
from itertools import groupby
from textwrap import dedent
from typing import Any

from obbp_lab.plots.output import Markdown


def show_source(*functions: Callable[..., Any] | property) -> Markdown:
    """Return the source of functions, methods or properties, read from the installed code."""
    unwrapped: list[Any] = [each.fget if isinstance(each, property) else each for each in functions]
    blocks = []
    for module, its_functions in groupby(unwrapped, key=lambda function: function.__module__):
        source = "\n\n".join(dedent(inspect.getsource(function)) for function in its_functions)
        fence = _fence_for(source)
        blocks.append(f"{fence}python\n# From {module}\n{source}{fence}")
    return Markdown("\n\n".join(blocks))


def _fence_for(source: str) -> str:
    """Return a Markdown fence that is longer than any run of backticks in the source."""
    fence = "```"
    while fence in source:
        fence += "`"
    return fence
