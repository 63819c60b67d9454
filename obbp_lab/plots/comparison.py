"""Packers against each other."""

from collections.abc import Sequence

import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from obbp_lab._support.arguments import names
from obbp_lab.experiment.columns import AXIS_LABELS, PERCENT, is_share
from obbp_lab.plots import style
from obbp_lab.plots.curves import label_axes


def plot_league(league: pd.DataFrame, measures: Sequence[str], colour: str | None = None) -> Figure:
    """Draw a panel for each measure, with each packer's mean and any 95% interval."""
    measures = names(measures)
    labels = [str(label) for label in league["packer"]]
    colours = dict.fromkeys(labels, colour) if colour else style.colours_for(labels)
    figure, axes = style.panels(
        len(measures),
        size=(max(3.5 if len(measures) < 4 else 2.7, 6.5 / len(measures)), 0.9 + 0.3 * len(labels)),
        sharey=True,
    )
    for ax, measure in zip(axes, measures, strict=True):
        for label, row in zip(labels, league.to_dict("records"), strict=True):
            style.draw_estimate(ax, style.shown(label), row, measure, colours[label])
        if is_share(league, measure):
            ax.xaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
        ax.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])
        ax.set(xlabel=AXIS_LABELS[measure], ylim=(len(labels) - 0.5, -0.5))
        ax.grid(True)
    return figure


def plot_cells(cells: pd.DataFrame, measure: str = "share_of_ideal") -> Figure:
    """Draw a measure for every packer and cell, with a panel for each grid."""
    grids = list(cells.groupby("grid", sort=False))
    labels = [str(label) for label in cells["packer"].unique()]
    size = (9.5, 0.95 + 0.24 * len(labels))
    figure, axes = style.panels(len(grids), size=size, columns=1)
    for ax, (grid, part) in zip(axes, grids, strict=True):
        wide = 100 * part.astype({"packer": str}).pivot(
            index="packer", columns=["big", "load", "bsr"], values=measure
        )
        style.heatmap(
            ax,
            wide.reindex(labels),
            annot=True,
            fmt=".1f",
            cmap="Blues",
            vmin=100 * cells[measure].quantile(0.05),
            vmax=100,
            xticklabels=[
                f"≤{c.big}\nload {c.load:g}\nBSR {c.bsr:.0%}"
                for c in wide.columns.to_frame().itertuples()
            ],
            yticklabels=list(map(style.shown, labels)),
        )
        ax.set(
            title=f"{AXIS_LABELS[measure]} (%) on {str(grid).replace('x', '×')}",
            xlabel="",
            ylabel="",
        )
        ax.tick_params(labelsize=8)
    return figure


def plot_trade_off(
    league: pd.DataFrame, ax: Axes | None = None, x: str = "served_in_order"
) -> Figure:
    """Draw share of ideal against another measure, with each packer named beside its point."""
    figure, ax = style.canvas(ax, (6.6, 4.4))
    y, points = "share_of_ideal", league.to_dict("records")
    colours = style.colours_for([str(label) for label in league["packer"]])
    for point in points:
        colour = colours[str(point["packer"])]
        ax.plot([point[f"{x}_low"], point[f"{x}_high"]], [point[y]] * 2, color=colour, lw=1.2)
        ax.plot([point[x]] * 2, [point[f"{y}_low"], point[f"{y}_high"]], color=colour, lw=1.2)
        face = "white" if str(point["packer"]).endswith(", narrow") else colour
        ax.plot(point[x], point[y], "o", color=colour, mfc=face, ms=7)
    label_axes(ax, x, y)
    least = league[x].min()
    if x in PERCENT:
        ax.set_xlim(max(least - 0.2 * (1.02 - least), 0), 1 + 0.04 * (1.02 - least))
    else:
        ax.margins(x=0.12)
    ax.set_ylim(None, 1.003)
    _name_points(ax, [(style.shown(p["packer"]), p[x], p[y]) for p in points])
    return figure


def _name_points(ax: Axes, points: list[tuple[str, float, float]]) -> None:
    """Put each name on the first side of its point that is clear of the edge and of the others."""
    # In shares of the axes: about a letter's width, a line's height and a marker's radius
    width, height = (72 * side / ax.figure.dpi for side in ax.get_window_extent().bounds[2:])
    size = rcParams["font.size"]
    letter, line, reach = 0.56 * size / width, 1.15 * size / height, 7 / width
    spots = [ax.transLimits.transform((x, y)) for _, x, y in points]
    taken = [Bbox.from_bounds(x - reach / 2, y - line / 3, reach, 2 * line / 3) for x, y in spots]
    for (name, *point), (x, y) in zip(points, spots, strict=True):
        long = letter * len(name)
        sides = {
            ("left", "center", (7, 0)): (x + reach, y - line / 2),
            ("right", "center", (-7, 0)): (x - reach - long, y - line / 2),
            ("center", "bottom", (0, 5)): (x - long / 2, y + line / 2),
            ("center", "top", (0, -6)): (x - long / 2, y - 1.5 * line),
            ("left", "top", (-4, -6)): (x - reach / 2, y - 1.5 * line),
            ("right", "top", (0, -6)): (x - long, y - 1.5 * line),
        }
        boxes = {side: Bbox.from_bounds(*corner, long, line) for side, corner in sides.items()}
        clashes = {
            s: b.count_overlaps(taken) + 2 * (b.x0 < 0 or b.x1 > 1) for s, b in boxes.items()
        }
        ha, va, offset = side = min(clashes, key=clashes.__getitem__)
        taken.append(boxes[side])
        ax.annotate(name, (point[0], point[1]), offset, textcoords="offset points", ha=ha, va=va)
