"""Record the baseline of a table's gains, and the options that each packer had.

A gate, which is a user's check on a number in a saved table, reports them with its result.
"""

import inspect
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from obbp_core.checks import choose
from obbp_core.packer import Packer
from obbp_lab._support.arguments import names
from obbp_lab._support.table_notes import GainNote
from obbp_lab.experiment.sweeps import Packers, variants
from obbp_lab.packers import find_packer


@dataclass(frozen=True)
class Gain:
    """Tells `save` that some columns of a table are gains, and over what.

    A gate on one of those columns then names the baseline and each packer's options. The gate also
    fails if it selects only the baseline's own rows.
    """

    columns: str | Iterable[str]
    """The columns that hold the mean gains. Their `_low` and `_high` columns are included."""
    _: KW_ONLY
    over: str
    """The baseline's label."""
    packers: Packers | None = None
    """The packers with their options, as they were given to the sweep."""
    named_in: str = "packer"
    """The column that has each row's label."""


def note_on(gain: Gain, table_columns: list[str]) -> GainNote:
    """Return the note that is stored about a gain. Refuse a column that the table lacks."""
    columns = []
    for mean in names(gain.columns):
        choose(mean, "column of a gain", table_columns)
        columns += [name for name in (mean, f"{mean}_low", f"{mean}_high") if name in table_columns]
    packers = {} if gain.packers is None else variants(gain.packers)
    options = {str(label): _changed_options(*variant) for label, variant in packers.items()}
    return GainNote(columns, str(gain.over), gain.named_in, options)


def _changed_options(packer: str | Packer, options: Mapping[str, Any]) -> list[str]:
    """Return the options that are not the packer's defaults, each as name=value."""
    if not options:
        return []
    parameters = inspect.signature(find_packer(packer)).parameters
    defaults = {f"{name}={parameter.default!r}" for name, parameter in parameters.items()}
    given = [f"{name}={value!r}" for name, value in options.items()]
    return [option for option in given if option not in defaults]
