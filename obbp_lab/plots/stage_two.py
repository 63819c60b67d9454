"""A map of where Stage II helps and where it hurts."""

from itertools import product

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from obbp_lab.experiment.columns import AXIS_LABELS
from obbp_lab.plots import style

FULL_COLOUR = 8  # a gain or loss of this many points gets the deepest colour

MAPS_IN_A_ROW = 3


def plot_gain_map(gains: pd.DataFrame, *, title: str = "") -> Figure:
    """Draw `gain` over `load` and `bsr`: a row for each `packer`, and a column for each `setting`.

    Blue is a gain and red a loss. A number is put in brackets if its 95% interval includes zero.
    If there is only one packer, its settings go in rows of three.
    """
    packers = gains["packer"].unique()
    settings = gains["setting"].unique()
    maps = list(product(packers, settings))
    columns = len(settings) if len(packers) > 1 else min(len(settings), MAPS_IN_A_ROW)
    figure, axes = style.panels(len(maps), size=(3.7, 2.6), columns=columns)
    points = 100 * gains["gain"]
    text = points.map(_signed)
    needs_no_brackets = (gains["gain_low"] > 0) | (gains["gain_high"] < 0) | (text == "0")
    cells = gains.assign(points=points, text=text.where(needs_no_brackets, "(" + text + ")"))
    for number, (packer, setting) in enumerate(maps):
        ax = axes[number]
        _draw_panel(ax, cells[(cells["packer"] == packer) & (cells["setting"] == setting)])
        ax.set_title(f"{setting}: {packer}" if len(packers) > 1 else setting)
        is_lowest = number + columns >= len(maps)
        is_leftmost = number % columns == 0
        ax.set_xlabel(AXIS_LABELS["load"] if is_lowest else "")
        ax.set_ylabel(AXIS_LABELS["bsr"] if is_leftmost else "")
    figure.suptitle(title)
    if not needs_no_brackets.all():
        figure.supxlabel("A number in brackets is too small to tell from chance.", fontsize="small")
    return figure


def _signed(points: float) -> str:
    """Return a gain with its sign and one decimal, or "0" if it rounds to nothing."""
    if round(points, 1) == 0:
        return "0"
    return f"{points:+.1f}".replace("-", "−")


def _draw_panel(ax: Axes, cells: pd.DataFrame) -> None:
    """Draw a grid of load against BSR. Each cell shows its `text`, coloured by its `points`."""
    wide = cells.pivot(index="bsr", columns="load").sort_index(ascending=False)
    style.heatmap(
        ax,
        wide["points"],
        annot=wide["text"],
        cmap="RdBu",
        vmin=-FULL_COLOUR,
        vmax=FULL_COLOUR,
        xticklabels=[f"{load:g}" for load in wide["points"].columns],
        yticklabels=[f"{bsr:.0%}" for bsr in wide.index],
    )
