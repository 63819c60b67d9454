"""Charts that compare packers with each other."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from obbp_lab._support.arguments import names
from obbp_lab.experiment.columns import AXIS_LABELS, PERCENT, is_share
from obbp_lab.plots import style
from obbp_lab.plots.curves import label_axes
from obbp_lab.plots.point_names import name_points


def plot_league(league: pd.DataFrame, measures: Sequence[str], colour: str | None = None) -> Figure:
    """Draw a panel for each measure, with each packer's mean and its 95% interval, if any."""
    measures = names(measures)
    labels = [str(label) for label in league["packer"]]
    colours = dict.fromkeys(labels, colour) if colour else style.colours_for(labels)
    least_width = 3.5 if len(measures) < 4 else 2.7
    width = max(least_width, 6.5 / len(measures))
    height = 0.9 + 0.3 * len(labels)
    figure, axes = style.panels(len(measures), size=(width, height), sharey=True)
    for ax, measure in zip(axes, measures, strict=True):
        for label, row in zip(labels, league.to_dict("records"), strict=True):
            style.draw_estimate(ax, style.shown(label), row, measure, colours[label])
        if is_share(league, measure):
            ax.xaxis.set_major_formatter(style.as_percent)
        ax.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])
        ax.set(xlabel=AXIS_LABELS[measure], ylim=(len(labels) - 0.5, -0.5))
        ax.grid(True)
    return figure


def plot_cells(cells: pd.DataFrame, measure: str = "share_of_ideal") -> Figure:
    """Draw a measure for every packer in every cell of the suite, with a panel for each grid.

    A cell is one kind of traffic on one grid.
    """
    grids = list(cells.groupby("grid", sort=False))
    labels = [str(label) for label in cells["packer"].unique()]
    size = (9.5, 0.95 + 0.24 * len(labels))
    figure, axes = style.panels(len(grids), size=size, columns=1)
    for ax, (grid, part) in zip(axes, grids, strict=True):
        part = part.astype({"packer": str})
        wide = 100 * part.pivot(index="packer", columns=["big", "load", "bsr"], values=measure)
        headings = [
            f"≤{cell.big}\nload {cell.load:g}\nBSR {cell.bsr:.0%}"
            for cell in wide.columns.to_frame().itertuples()
        ]
        style.heatmap(
            ax,
            wide.reindex(labels),
            annot=True,
            fmt=".1f",
            cmap="Blues",
            vmin=100 * cells[measure].quantile(0.05),
            vmax=100,
            xticklabels=headings,
            yticklabels=[style.shown(label) for label in labels],
        )
        grid_name = str(grid).replace("x", "×")
        ax.set(title=f"{AXIS_LABELS[measure]} (%) on {grid_name}", xlabel="", ylabel="")
        ax.tick_params(labelsize=8)
    return figure


def plot_trade_off(
    league: pd.DataFrame, ax: Axes | None = None, x: str = "served_in_order"
) -> Figure:
    """Draw share of ideal against another measure, with each packer named beside its point."""
    figure, ax = style.canvas(ax, (6.6, 4.4))
    y = "share_of_ideal"
    rows = league.to_dict("records")
    colours = style.colours_for([str(label) for label in league["packer"]])
    for row in rows:
        label = str(row["packer"])
        colour = colours[label]
        # The two intervals make a cross through the point.
        ax.plot([row[f"{x}_low"], row[f"{x}_high"]], [row[y], row[y]], color=colour, lw=1.2)
        ax.plot([row[x], row[x]], [row[f"{y}_low"], row[f"{y}_high"]], color=colour, lw=1.2)
        face = "white" if label.endswith(", narrow") else colour
        ax.plot(row[x], row[y], "o", color=colour, mfc=face, ms=7)
    label_axes(ax, x, y)
    if x in PERCENT:  # the axis ends just past 100%, and leaves room for names at the left
        least = league[x].min()
        span = 1.02 - least
        ax.set_xlim(max(least - 0.2 * span, 0), 1 + 0.04 * span)
    else:
        ax.margins(x=0.12)
    ax.set_ylim(None, 1.003)
    names_shown = [style.shown(row["packer"]) for row in rows]
    name_points(ax, names_shown, [(row[x], row[y]) for row in rows])
    return figure
