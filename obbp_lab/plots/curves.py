"""Means against load or BSR, with 95% bands."""

from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, PercentFormatter, StrMethodFormatter

from obbp_core.checks import choose
from obbp_lab.experiment.columns import AXIS_LABELS, PERCENT, is_share
from obbp_lab.plots import style
from obbp_lab.scheduler import FRAME_MS


def label_axes(ax: Axes, x: str, y: str) -> None:
    """Name both axes after their columns, with percent where they hold shares."""
    for axis, name in ((ax.xaxis, x), (ax.yaxis, y)):
        axis.set_label_text(AXIS_LABELS.get(name, name.replace("_", " ").capitalize()))
        if name in PERCENT or name in ("gain", "cut_gain"):
            axis.set_major_formatter(PercentFormatter(1, symbol="%" if name in PERCENT else ""))
    ax.grid(True)


def plot_curves(
    summary: pd.DataFrame,
    x: str = "load",
    y: str = "efficiency",
    ax: Axes | None = None,
    *,
    title: str = "",
    by: str = "packer",
) -> Figure:
    """Draw a curve for each packer in a `summary` from `summarise`, and `ideal` if it has that.

    `x` and `y` name its columns, and `by` names the one that tells the curves apart. It draws in
    `ax`, or else in a new figure, under the `title`.
    """
    for column in (x, y, by):
        choose(column, "column", list(summary.columns))
    figure, ax = style.canvas(ax, (5.6, 4.0))
    parts = {str(label): part.sort_values(x) for label, part in summary.groupby(by, sort=False)}
    colours = style.colours_for(list(parts))
    drawn = {line.get_label(): line.get_marker() for p in figure.axes for line in p.get_lines()}
    for (label, part), fresh in zip(parts.items(), cycle("osD^vP<X>")):
        colour, name = colours[label], style.shown(label)
        marker = drawn.get(name, fresh)  # as in the figure's other panels
        look: dict[str, Any] = {"marker": marker, "ms": 3.5}
        if label in style.DASHED:
            look = {"marker": "s", "ms": 5.5, "mfc": "none", "ls": (0, (3, 1.5))}
        ax.plot(part[x], part[y], lw=1.4, color=colour, label=name, **look)
        ax.fill_between(part[x], part[f"{y}_low"], part[f"{y}_high"], fc=colour, alpha=0.25, lw=0)
    if y == "efficiency" and "ideal" in summary:
        ax.plot(part[x], part["ideal"], ls="-.", lw=1.0, color=style.INK, label="ideal")
    if y.endswith(("gain", "_change")):
        ax.axhline(0, color=style.INK, lw=0.8)
    if y == "delay_ms" and summary[y].max() > 10 * FRAME_MS:
        ax.set_yscale("log")
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_formatter=NullFormatter())
        ax.set_ylim(bottom=0.9 * FRAME_MS)
    label_axes(ax, x, y)
    if y == "gain" and (measure := summary.attrs.get("gain_in", "efficiency")) != "efficiency":
        name = AXIS_LABELS.get(measure, measure).lower()
        if is_share(summary, y):
            name = f"{name.partition(' (')[0]} (points)"
        else:
            ax.yaxis.set_major_formatter("{x:g}")
        ax.set_ylabel(f"Paired gain in {name}")
    ax.set_title(title)
    # Below the panels, a legend can cover no data whatever the parameters are.
    keys = {line.get_label(): line for panel in figure.axes for line in panel.get_lines()}
    named = [line for label, line in keys.items() if not str(label).startswith("_")]
    for columns in range(min(len(named), 6), 0, -1):  # as many as the figure's width allows
        figure.legends.clear()
        legend = figure.legend(handles=named, loc="outside lower center", ncols=columns)
        if legend.get_window_extent().width <= figure.bbox.width:
            break
    return figure
