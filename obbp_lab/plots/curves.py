"""Means against load or BSR, with 95% bands."""

from itertools import cycle
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, PercentFormatter, StrMethodFormatter

from obbp_core.checks import choose
from obbp_lab._support.warning import warn
from obbp_lab.experiment.columns import AXIS_LABELS, PERCENT, POINTS, is_share
from obbp_lab.experiment.intervals import keys_of, without_interval_ends
from obbp_lab.experiment.text import key_text
from obbp_lab.plots import style
from obbp_lab.scheduler import FRAME_MS

MARKERS = "osD^vP<X>"
DASHES = ("-", "--", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))  # for the cases of one packer
MOST_LEGEND_COLUMNS = 6


class _Curve(NamedTuple):
    label: str
    """Its value in the column `by`, which gives it its colour."""
    case: str
    """Its values of the other keys that vary, as in ", BSR 10%", or "" if none does."""
    points: pd.DataFrame


def label_axes(ax: Axes, x: str, y: str) -> None:
    """Name both axes after their columns, and show any shares as percentages."""
    for axis, name in ((ax.xaxis, x), (ax.yaxis, y)):
        axis.set_label_text(AXIS_LABELS.get(name, name.replace("_", " ").capitalize()))
        if name in PERCENT:
            axis.set_major_formatter(PercentFormatter(1))
        elif name in POINTS:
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
    If another key of the summary varies too, such as the BSR, each of its values gets a curve.
    A chart of efficiency also shows the column `ideal`, if the table has one. The chart goes in
    `ax`, or else in a new figure, and has the given `title`.
    """
    for column in (x, y, by, f"{y}_low", f"{y}_high"):
        choose(column, "column", list(summary.columns))
    figure, ax = style.canvas(ax, (5.6, 4.0))
    curves = _curves_in(summary, x, by)
    _draw_curves(figure, ax, curves, x, y)
    if y == "efficiency" and "ideal" in summary:
        _draw_ideals(ax, curves, x)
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


def _curves_in(summary: pd.DataFrame, x: str, by: str) -> list[_Curve]:
    keys = _other_keys_that_vary(summary, x, by)
    curves = []
    for (label, *values), points in summary.groupby([by, *keys], sort=False, observed=True):
        case = ""
        for key, value in zip(keys, values, strict=True):
            case += f", {'BSR' if key == 'bsr' else key} {key_text(key, value)}"
        curves.append(_Curve(str(label), case, points.sort_values(x)))
    return curves


def _other_keys_that_vary(summary: pd.DataFrame, x: str, by: str) -> list[str]:
    """Return the columns, besides `by`, whose values must each have a curve of their own."""
    keys = []
    for key in keys_of(summary):
        values = summary[key].nunique()
        pairs = len(summary[[x, key]].drop_duplicates())
        is_another_name_for_x = values == pairs == summary[x].nunique()  # they match one to one
        if key not in (x, by) and values > 1 and not is_another_name_for_x:
            keys.append(key)

    # A table that was read from a file, or joined from several, does not state all of its keys.
    # A column with no interval counts as a key if it tells apart two points with the same x.
    for column in map(str, without_interval_ends(summary)):
        known = [x, by, *keys]
        if column in known or f"{column}_low" in summary:
            continue
        if summary.duplicated([*known, column]).sum() < summary.duplicated(known).sum():
            keys.append(column)
    if summary.duplicated([x, by, *keys]).any():
        warn(f"a curve has several points at one {x}, and no column tells them apart")
    return keys


def _draw_curves(figure: Figure, ax: Axes, curves: list[_Curve], x: str, y: str) -> None:
    """Draw each curve and its band. A curve has the same marker in every panel."""
    colours = style.colours_for(list(dict.fromkeys(curve.label for curve in curves)))
    dashes = _dashes_by_case(curves)
    drawn = _lines_by_label(figure)
    for (label, case, points), next_marker in zip(curves, cycle(MARKERS)):
        name = style.shown(label) + case
        if name.startswith("_"):  # matplotlib would keep it out of the legend
            name = f" {name}"
        marker = drawn[name].get_marker() if name in drawn else next_marker
        look: dict[str, Any] = {"marker": marker, "ms": 3.5, "ls": dashes[case]}
        if label in style.DASHED and not case:
            look = {"marker": "s", "ms": 5.5, "mfc": "none", "ls": (0, (3, 1.5))}
        elif label in style.DASHED:  # the dashes now tell the cases apart
            look |= {"ms": 5.5, "mfc": "none"}
        ax.plot(points[x], points[y], lw=1.4, color=colours[label], label=name, **look)
        low, high = points[f"{y}_low"], points[f"{y}_high"]
        ax.fill_between(points[x], low, high, fc=colours[label], alpha=0.25, lw=0)


def _draw_ideals(ax: Axes, curves: list[_Curve], x: str) -> None:
    """Draw the ideal, which all packers share. If there are several cases, each has its own."""
    dashes = _dashes_by_case(curves)
    by_case = {curve.case: curve.points for curve in curves}
    for case, points in by_case.items():
        line, colour = (dashes[case], style.GREY) if case else ("-.", style.INK)
        ax.plot(points[x], points["ideal"], ls=line, lw=1.0, color=colour, label=f"ideal{case}")


def _dashes_by_case(curves: list[_Curve]) -> dict[str, Any]:
    cases = dict.fromkeys(curve.case for curve in curves)
    return dict(zip(cases, cycle(DASHES)))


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
