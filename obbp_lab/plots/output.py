"""Where a notebook's figures and their numbers go."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from obbp_core.checks import choose
from obbp_lab._support.arguments import names
from obbp_lab._support.environment import PDF
from obbp_lab._support.table_notes import TableNote, leave_note
from obbp_lab._support.writing import write_whole
from obbp_lab.experiment.gain import Gain, note_on
from obbp_lab.experiment.text import as_csv
from obbp_lab.plots.style import layout_as_it_is, render

# Relative to the notebook's working folder, and never the committed figures/.
FIGURES = Path("out", "figures")


def save(
    figure: Figure,
    name: str,
    numbers: pd.DataFrame | None = None,
    *,
    keys: str | Iterable[str] | None = None,
    gains: Gain | Iterable[Gain] | None = None,
) -> Figure:
    """Write out/figures/NAME as PNG and SVG, and a chart's numbers as CSV. Return the figure.

    `figure` is any matplotlib figure, `name` has no ending, and `numbers` is a table. `keys` are
    the columns that tell its rows apart, by which a batch matches them with earlier results.
    `gains` says which columns are gains, and over which baseline. A table from `summarise` knows
    its own baseline, so it needs `gains` only to record the packers' options.
    """
    if numbers is not None:
        leave_note(name, _note(numbers, keys, gains))
    write_whole(FIGURES / f"{name}.png", render(figure, "png", dpi=150))
    with layout_as_it_is(figure):  # so that the other formats keep the PNG's layout
        write_whole(FIGURES / f"{name}.svg", render(figure, "svg"))
        if os.environ.get(PDF):
            write_whole(FIGURES / f"{name}.pdf", render(figure, "pdf"))
    if numbers is not None:
        write_whole(FIGURES / f"{name}.csv", as_csv(numbers))
    return figure


def _note(
    numbers: pd.DataFrame, keys: str | Iterable[str] | None, gains: Gain | Iterable[Gain] | None
) -> TableNote:
    """Return a note of a table's keys and gains, after checking that it has those columns."""
    columns = [str(column) for column in numbers.columns]
    if keys is not None:
        keys = names(keys)
        for key in keys:
            choose(key, "key", columns)
    if gains is None and "baseline" in numbers.attrs and "gain" in columns:
        gains = Gain("gain", over=numbers.attrs["baseline"])
    if isinstance(gains, Gain):
        gains = [gains]
    return TableNote(keys, [note_on(gain, columns) for gain in gains or ()])


class Markdown(NamedTuple):
    """Text that a notebook shows as Markdown, which sites such as GitHub can display too."""

    text: str

    def _repr_markdown_(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return self.text
