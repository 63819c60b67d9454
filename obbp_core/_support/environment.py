"""The environment variables by which a command speaks to the notebooks that it runs."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

RUN_MARK = "OBBP_RUN"
"""Names one run. Every process of that run inherits it."""
WORKING_FOLDER = "OBBP_WORKING_FOLDER"
"""Where the command was given. A user's packer runs there, though its notebook does not."""
SHARED_FOLDER = "OBBP_SHARED_FOLDER"
"""Where the notebooks of one command keep the rows that several of them need."""
PDF = "OBBP_PDF"
"""If it is not empty, figures are saved as PDF too."""
TWIN = "OBBP_TWIN"
"""For tests and benchmarks: "always" or "never" overrules the choice of OBBP's compiled twin."""


@contextmanager
def variable(name: str, value: str) -> Iterator[None]:
    """Set one for a while, here and in any process started meanwhile."""
    before, os.environ[name] = os.environ.get(name), value
    try:
        yield
    finally:
        del os.environ[name]
        if before is not None:
            os.environ[name] = before
