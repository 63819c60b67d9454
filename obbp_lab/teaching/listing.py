"""The package's own source, as a notebook shows it."""

import inspect
import re
from collections.abc import Callable
from itertools import groupby
from textwrap import dedent
from typing import Any

from obbp_lab.plots.output import Markdown


def show_source(*functions: Callable[..., Any] | property) -> Markdown:
    """Return the source of functions, methods or properties, read from the installed code."""
    found: list[Any] = [f.fget if isinstance(f, property) else f for f in functions]
    blocks = []
    for module, its_own in groupby(found, key=lambda function: function.__module__):
        source = "\n\n".join(dedent(inspect.getsource(function)) for function in its_own)
        fence = "`" + max(["``", *re.findall("`+", source)], key=len)
        blocks.append(f"{fence}python\n# From {module}\n{source}{fence}")
    return Markdown("\n\n".join(blocks))
