"""The environment variables by which a command speaks to the notebooks that it runs."""

import os
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager

RUN_MARK = "OBBP_RUN"
"""A value that identifies one run. Every process of that run inherits it."""
WORKING_FOLDER = "OBBP_WORKING_FOLDER"
"""The folder where the command was given. A user's packer runs there, but its notebook does not."""
SHARED_FOLDER = "OBBP_SHARED_FOLDER"
"""Where the notebooks of one command keep the rows that several of them need."""
TABLE_NOTES = "OBBP_TABLE_NOTES"
"""The folder in which `save` notes what is declared about each table, such as its keys."""
JOBS = "OBBP_JOBS"
"""How many cores the user asks for. If it is set, the user's own code runs on those cores too."""
SPARE_CORES = "OBBP_SPARE_CORES"
"""A notebook's share of the cores, if the user gave no number. Only our own code uses them."""
SCHEDULER = "OBBP_SCHEDULER"
"""The address of the Dask cluster that the user asks for."""
PDF = "OBBP_PDF"
"""If it is not empty, figures are saved as PDF too."""
TWIN = "OBBP_TWIN"
"""For tests and benchmarks: "always" or "never" overrules the choice of OBBP's compiled twin."""


def variable(name: str, value: str) -> AbstractContextManager[None]:
    """Set an environment variable inside a `with` block. Processes started there inherit it."""
    return variables({name: value})


@contextmanager
def variables(values: Mapping[str, str | None]) -> Iterator[None]:
    """Set several environment variables inside a `with` block. A value of None unsets one."""
    before = {name: os.environ.get(name) for name in values}
    _set(values)
    try:
        yield
    finally:
        _set(before)


def _set(values: Mapping[str, str | None]) -> None:
    for name, value in values.items():
        if value is None:
            os.environ.pop(name, None)
        elif value != os.environ.get(name):
            os.environ[name] = value
