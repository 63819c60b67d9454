"""Means against load or BSR, with 95% bands."""

from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, PercentFormatter, StrMethodFormatter

from obbp_core.checks import choose
from obbp_lab.experiment.columns import AXIS_LABELS, PERCENT, is_share
from obbp_lab.plots import style
from obbp_lab.scheduler import FRAME_MS

MARKERS = "osD^vP<X>"
MOST_LEGEND_COLUMNS = 6


def label_axes(ax: Axes, x: str, y: str) -> None:
    """Name both axes after their columns, and show any shares as percentages."""
    for axis, name in ((ax.xaxis, x), (ax.yaxis, y)):
        axis.set_label_text(AXIS_LABELS.get(name, name.replace("_", " ").capitalize()))
        if name in PERCENT:
            axis.set_major_formatter(PercentFormatter(1))
        elif name in ("gain", "cut_gain"):  # these are in percentage points
            axis.set_major_formatter(PercentFormatter(1, symbol=""))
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
    """Draw a curve for each packer in `summary`, which is a table from `summarise`.

    `x` and `y` name the columns to draw, and `by` names the column that tells the curves apart.
    A chart of efficiency also shows the column `ideal`, if the table has one. The chart goes in
    `ax`, or else in a new figure, and has the given `title`.
    """
    for column in (x, y, by):
        choose(column, "column", list(summary.columns))
    figure, ax = style.canvas(ax, (5.6, 4.0))
    parts = {str(label): part.sort_values(x) for label, part in summary.groupby(by, sort=False)}
    _draw_curves(figure, ax, parts, x, y)
    if y == "efficiency" and "ideal" in summary:
        last_part = list(parts.values())[-1]  # every packer has the same ideal
        ax.plot(last_part[x], last_part["ideal"], ls="-.", lw=1.0, color=style.INK, label="ideal")
    if y.endswith(("gain", "_change")):
        ax.axhline(0, color=style.INK, lw=0.8)
    if y == "delay_ms" and summary[y].max() > 10 * FRAME_MS:
        _use_log_scale_for_delay(ax)
    label_axes(ax, x, y)
    if y == "gain":
        _name_the_gain(ax, summary)
    ax.set_title(title)
    _legend_below(figure)
    return figure


def _draw_curves(figure: Figure, ax: Axes, parts: dict[str, pd.DataFrame], x: str, y: str) -> None:
    """Draw a curve and a band for each label. A label has the same marker in every panel."""
    colours = style.colours_for(list(parts))
    drawn = _lines_by_label(figure)
    for (label, part), next_marker in zip(parts.items(), cycle(MARKERS)):
        colour = colours[label]
        name = style.shown(label)
        marker = drawn[name].get_marker() if name in drawn else next_marker
        look: dict[str, Any] = {"marker": marker, "ms": 3.5}
        if label in style.DASHED:
            look = {"marker": "s", "ms": 5.5, "mfc": "none", "ls": (0, (3, 1.5))}
        ax.plot(part[x], part[y], lw=1.4, color=colour, label=name, **look)
        ax.fill_between(part[x], part[f"{y}_low"], part[f"{y}_high"], fc=colour, alpha=0.25, lw=0)


def _lines_by_label(figure: Figure) -> dict[str, Line2D]:
    """Return the last line that was drawn with each label, in any panel."""
    return {str(line.get_label()): line for panel in figure.axes for line in panel.get_lines()}


def _use_log_scale_for_delay(ax: Axes) -> None:
    ax.set_yscale("log")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_formatter=NullFormatter())
    ax.set_ylim(bottom=0.9 * FRAME_MS)


def _name_the_gain(ax: Axes, summary: pd.DataFrame) -> None:
    """Relabel the y axis if the gain is in a measure other than efficiency."""
    measure = summary.attrs.get("gain_in", "efficiency")
    if measure == "efficiency":
        return
    name = AXIS_LABELS.get(measure, measure).lower()
    if is_share(summary, "gain"):
        without_unit, _, _ = name.partition(" (")
        name = f"{without_unit} (points)"
    else:
        ax.yaxis.set_major_formatter("{x:g}")
    ax.set_ylabel(f"Paired gain in {name}")


def _legend_below(figure: Figure) -> None:
    """Put one legend below the panels, where it covers no data, in as many columns as fit."""
    lines = _lines_by_label(figure)
    # matplotlib gives a line without a label one that starts with an underscore.
    named = [line for label, line in lines.items() if not label.startswith("_")]
    for columns in range(min(len(named), MOST_LEGEND_COLUMNS), 0, -1):
        figure.legends.clear()
        legend = figure.legend(handles=named, loc="outside lower center", ncols=columns)
        if legend.get_window_extent().width <= figure.bbox.width:
            break
