"""A chart of each packer's goodput with whole bursts, and when bursts may be cut."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from obbp_lab.plots import style


def plot_before_and_after(means: pd.DataFrame, *, title: str = "") -> Figure:
    """Draw a panel for each `setting`, with a line from each packer's `whole` to its `goodput`."""
    settings = list(means.groupby("setting", sort=False))
    labels = [str(label) for label in means["packer"].unique()]
    colours = style.colours_for(labels)
    size = (7.0, 0.55 + 0.19 * len(labels))
    figure, axes = style.panels(len(settings), size=size, columns=1, sharex=True)
    for ax, (setting, part) in zip(axes, settings, strict=True):
        for row in part.to_dict("records"):
            name = style.shown(row["packer"])
            colour = colours[str(row["packer"])]
            if row["whole"]:  # this is 0 for the control, which places no burst whole
                ax.plot([row["whole"], row["goodput"]], [name, name], color=colour, lw=1, alpha=0.5)
                ax.plot(row["whole"], [name], "o", color=colour, mfc="white", ms=6)
            style.draw_estimate(ax, name, row, "goodput", colour)
        ax.axvline(part["bound"].mean(), color=style.INK, lw=1, ls="--")
        ax.set_title(str(setting), loc="left")
        ax.set_ylim(len(labels) - 0.4, -0.6)
        ax.xaxis.set_major_formatter(style.as_percent)
        ax.grid(True, axis="x")
    axes[-1].set_xlabel("Goodput (share of all slots)")
    keys = [
        Line2D([], [], marker="o", ls="", color=style.INK, mfc="white", label="whole bursts"),
        Line2D([], [], marker="o", ls="", color=style.INK, label="with cuts"),
        Line2D([], [], ls="--", lw=1, color=style.INK, label="upper bound"),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
    figure.suptitle(title)
    return figure
