"""A chart of what it costs to repeat the map. Goodput shows the cost, and efficiency hides it."""

import pandas as pd
from matplotlib.figure import Figure

from obbp_lab.plots import style
from obbp_lab.plots.curves import label_axes


def plot_map_cost(costs: pd.DataFrame, *, title: str = "") -> Figure:
    """Draw `efficiency` and `goodput` against `repetition`, for the least, middle and most BSR."""
    every_bsr = sorted(costs["bsr"].unique())
    middle = every_bsr[(len(every_bsr) - 1) // 2]
    bsrs = sorted({every_bsr[0], middle, every_bsr[-1]})
    shade = style.OVERHEAD_COLOURS["DL-MAP"]
    figure, axes = style.panels(len(bsrs), size=(max(3.2, 7 / len(bsrs)), 3.7), sharey=True)
    for ax, bsr in zip(axes, bsrs, strict=True):
        part = costs[costs["bsr"] == bsr]
        x = part["repetition"]
        for name, colour, marker in (("efficiency", style.BLUE, "o"), ("goodput", style.RED, "s")):
            ax.plot(x, part[name], color=colour, marker=marker, ms=4, label=name)
            ax.fill_between(x, part[f"{name}_low"], part[f"{name}_high"], fc=colour, alpha=0.3)
        ax.fill_between(
            x, part["goodput"], part["efficiency"], fc=shade, zorder=0, label="the overhead's cost"
        )
        label_axes(ax, "repetition", "goodput")
        ax.set(title=f"BSR {bsr:.0%}", xticks=x, ylabel="")
        ax.grid(False)
    axes[0].set_ylabel("Share of slots that carry data")
    handles, labels = axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=3)
    figure.suptitle(title)
    return figure
