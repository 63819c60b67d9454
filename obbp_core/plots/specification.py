"""A specification curve: one result under every setting, in order, with the choices below."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from obbp_core._support.checks import names
from obbp_core.plots import style

NEAR, FAR = style.BLUE, "#b0b0b0"


def plot_specification(
    settings: pd.DataFrame,
    stated: Mapping[str, float],
    choices: Sequence[str],
    tolerance: float = 1.0,
) -> Figure:
    """Draw a panel for each column named in `stated`, and mark each row's `choices` below it."""
    choices = names(choices)
    options = [(name, value) for name in choices for value in settings[name].unique()]
    # A blank line parts one choice from the next.
    lines = [n + 0.6 * choices.index(name) for n, (name, _) in enumerate(options)]
    figure = style.Picture(figsize=(1.6 + 3.5 * len(stated), 6.6), layout="constrained")
    grid = figure.subplots(2, len(stated), sharex=True, squeeze=False, height_ratios=(1, 1.15))
    for (above, below), (column, paper) in zip(grid.T, stated.items(), strict=True):
        ranked = settings.sort_values(column, kind="stable")
        rank = np.arange(1, len(ranked) + 1)
        colours = np.where((ranked[column] - paper).abs() <= tolerance, NEAR, FAR)
        above.vlines(rank, ranked[f"{column}_low"], ranked[f"{column}_high"], colours, lw=0.5)
        above.scatter(rank, ranked[column], s=5, c=colours, lw=0, zorder=3)
        above.axhline(paper, ls=":", lw=1.5, color=style.HOST)
        above.set_title(f"{column.replace('_', ' ').capitalize()} (paper: {paper:g}%)")
        above.grid(axis="y")
        for line, (name, value) in zip(lines, options, strict=True):
            chosen = (ranked[name] == value).to_numpy()
            below.vlines(rank[chosen], line - 0.35, line + 0.35, colours[chosen], lw=1.1)
        below.set(ylim=(lines[-1] + 1, -1), yticks=[], xlabel="Settings, from lowest to highest")
    grid[0, 0].set_ylabel("Percent, with 95% intervals")
    grid[1, 0].set_yticks(lines, [f"{name}: {value}" for name, value in options])
    keys = [
        Line2D([], [], ls=":", lw=1.5, color=style.HOST, label="stated in the paper"),
        Line2D([], [], ls="", marker="o", color=NEAR, label=f"within {tolerance:g} of it"),
        Line2D([], [], ls="", marker="o", color=FAR, label="further off"),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=3)
    return figure
