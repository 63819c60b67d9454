"""Figures 7 and 8, with the values that the paper's text states marked on them."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from obbp_lab.experiment.studies.claims import PLATEAU, RANGES
from obbp_lab.plots import style
from obbp_lab.plots.curves import plot_curves

STATED = "stated in the paper"
UNFITTED = "unfitted"


def plot_figure_7(
    summary: pd.DataFrame, *, unfitted: pd.DataFrame | None = None, title: str = ""
) -> Figure:
    """Draw efficiency against load, and a close-up from load 1. `unfitted` is drawn in grey."""
    figure, (whole, close) = style.panels(2, size=(4.8, 4.0))
    last = summary["load"].max()
    for ax, name, first in ((whole, "All loads", 0), (close, "Close-up", min(1, last))):
        if last > 1:
            _mark(ax, (last, 1), PLATEAU, f"{PLATEAU}%" if ax is close else "")
        if unfitted is not None:
            _in_grey(ax, unfitted[unfitted["load"] >= first], "load")
        plot_curves(summary[summary["load"] >= first], ax=ax, title=name)
    bsrs = ", ".join(f"{bsr:.0%}" for bsr in summary.get("bsr", pd.Series()).unique())
    return _titled(figure, ", at ".join(filter(None, [title, bsrs and f"BSR {bsrs}"])))


def plot_figure_8(
    summary: pd.DataFrame, *, unfitted: pd.DataFrame | None = None, title: str = ""
) -> Figure:
    """Draw efficiency against BSR, with a panel for each load. `unfitted` is drawn in grey."""
    loads = sorted(set(summary["load"]))
    figure, axes = style.panels(len(loads), size=(4.8, 4.0), columns=3, sharey=True)
    span = summary["bsr"].min(), summary["bsr"].max()
    for ax, load in zip(axes, loads, strict=True):
        if load in RANGES:
            lowest, highest = RANGES[load]
            _mark(ax, span, highest, f"{highest}%")
            _mark(ax, span[::-1], lowest, f"{lowest}%")
        if load == max(RANGES):
            ax.plot(0.5, PLATEAU / 100, "D", ms=8, mfc="none", color=style.HOST, zorder=4)
            _write(ax, f"{PLATEAU}%", (0.5, PLATEAU / 100), (-8, 1), "right")
        if unfitted is not None:
            _in_grey(ax, unfitted[unfitted["load"] == load], "bsr")
        plot_curves(summary[summary["load"] == load], x="bsr", ax=ax, title=f"Load {load:g}")
    return _titled(figure, title)


def _mark(ax: Axes, span: tuple[float, float], percent: float, text: str) -> None:
    """Draw a dotted line at a stated value, and name it at the start of `span`."""
    ax.plot(span, [percent / 100] * 2, ls=":", lw=1.5, color=style.HOST, label=STATED)
    _write(ax, text, (span[0], percent / 100), (0, 3), "left" if span[0] < span[1] else "right")


def _write(
    ax: Axes, text: str, at: tuple[float, float], offset: tuple[int, int], align: str
) -> None:
    ax.annotate(text, at, offset, textcoords="offset points", ha=align, color=style.HOST)


def _in_grey(ax: Axes, summary: pd.DataFrame, x: str) -> None:
    for packer, curve in summary.groupby("packer", observed=True, sort=False):
        curve, dashes = curve.sort_values(x), (0, (3, 2)) if packer in style.DASHED else "-"
        label = UNFITTED + str(packer).removeprefix("obbp")
        ax.plot(curve[x], curve["efficiency"], lw=1, ls=dashes, color=style.GREY, label=label)


def _titled(figure: Figure, title: str) -> Figure:
    if title:
        figure.suptitle(title, size="medium")
    return figure
