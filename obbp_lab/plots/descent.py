"""Goodput at each step from the paper's frame to a real one."""

from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from obbp_lab.experiment.columns import AXIS_LABELS
from obbp_lab.plots import style


def plot_descent(table: pd.DataFrame, ax: Axes | None = None, *, title: str = "") -> Figure:
    """Draw each `packer`'s `goodput` at each `step`, from the top down, with its 95% interval."""
    figure, ax = style.canvas(ax, (8.0, 4.4))
    parts = {str(label): part for label, part in table.groupby("packer", sort=False, observed=True)}
    colours = style.colours_for(list(parts))
    for (label, part), marker in zip(parts.items(), cycle("osD^vP")):
        names = [f"{row.step}\n({row.source})" for row in part.itertuples()]
        colour = colours[label]
        ax.plot(
            part["goodput"],
            names,
            marker=marker,
            ms=5,
            lw=1.2,
            ls="--" if label in style.DASHED else "-",
            color=colour,
            label=style.shown(label),
        )
        ax.hlines(names, part["goodput_low"], part["goodput_high"], colour, lw=1.2)
    ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.set(xlabel=AXIS_LABELS["goodput"], title=title)
    ax.set_xlim(right=1)
    ax.invert_yaxis()
    ax.grid(True)
    figure.legend(loc="outside lower center", ncols=min(len(parts), 3))
    return figure
