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
    """Draw efficiency against load, and beside it a close-up of the loads from 1 up.

    `unfitted` is a second summary, made with our assumed settings rather than those that were
    fitted to the paper's numbers. It is drawn in grey.
    """
    figure, (whole, close) = style.panels(2, size=(4.8, 4.0))
    highest_load = summary["load"].max()
    panels = [(whole, "All loads", 0), (close, "Close-up", min(1, highest_load))]
    for ax, name, from_load in panels:
        if highest_load > 1:
            text = f"{PLATEAU}%" if ax is close else ""
            _mark_stated(ax, PLATEAU, text, start=highest_load, end=1)
        if unfitted is not None:
            _draw_in_grey(ax, unfitted[unfitted["load"] >= from_load], "load")
        plot_curves(summary[summary["load"] >= from_load], ax=ax, title=name)
    if "bsr" in summary:
        bsrs = ", ".join(f"{bsr:.0%}" for bsr in summary["bsr"].unique())
        title = f"{title}, at BSR {bsrs}" if title else f"BSR {bsrs}"
    return _titled(figure, title)


def plot_figure_8(
    summary: pd.DataFrame, *, unfitted: pd.DataFrame | None = None, title: str = ""
) -> Figure:
    """Draw efficiency against BSR, with a panel for each load.

    `unfitted` is a second summary, made with our assumed settings rather than those that were
    fitted to the paper's numbers. It is drawn in grey.
    """
    loads = sorted(set(summary["load"]))
    figure, axes = style.panels(len(loads), size=(4.8, 4.0), columns=3, sharey=True)
    least_bsr, most_bsr = summary["bsr"].min(), summary["bsr"].max()
    for ax, load in zip(axes, loads, strict=True):
        if load in RANGES:
            lowest, highest = RANGES[load]
            _mark_stated(ax, highest, f"{highest}%", start=least_bsr, end=most_bsr)
            _mark_stated(ax, lowest, f"{lowest}%", start=most_bsr, end=least_bsr)
        if load == max(RANGES):  # Figure 7's plateau, which is stated for a BSR of 50%
            ax.plot(0.5, PLATEAU / 100, "D", ms=8, mfc="none", color=style.HOST, zorder=4)
            _write(ax, f"{PLATEAU}%", at=(0.5, PLATEAU / 100), offset=(-8, 1), align="right")
        if unfitted is not None:
            _draw_in_grey(ax, unfitted[unfitted["load"] == load], "bsr")
        plot_curves(summary[summary["load"] == load], x="bsr", ax=ax, title=f"Load {load:g}")
    return _titled(figure, title)


def _mark_stated(ax: Axes, percent: float, text: str, start: float, end: float) -> None:
    """Draw a dotted line at a value that the paper states, and write `text` at its start."""
    share = percent / 100
    ax.plot([start, end], [share, share], ls=":", lw=1.5, color=style.HOST, label=STATED)
    _write(ax, text, at=(start, share), offset=(0, 3), align="left" if start < end else "right")


def _write(
    ax: Axes, text: str, at: tuple[float, float], offset: tuple[int, int], align: str
) -> None:
    ax.annotate(text, at, offset, textcoords="offset points", ha=align, color=style.HOST)


def _draw_in_grey(ax: Axes, summary: pd.DataFrame, x: str) -> None:
    for packer, curve in summary.groupby("packer", observed=True, sort=False):
        curve = curve.sort_values(x)
        dashes = (0, (3, 2)) if packer in style.DASHED else "-"
        label = UNFITTED + str(packer).removeprefix("obbp")
        ax.plot(curve[x], curve["efficiency"], lw=1, ls=dashes, color=style.GREY, label=label)


def _titled(figure: Figure, title: str) -> Figure:
    if title:
        figure.suptitle(title, size="medium")
    return figure
