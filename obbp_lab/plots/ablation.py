"""A chart of how much each idea in the packer `strips` adds to its result."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from obbp_lab.plots import style


def plot_ablation(league: pd.DataFrame, *, title: str = "") -> Figure:
    """Draw the loss as ideas are added one by one, and the further loss when one is left out.

    Rows named "all but X" go in the second panel. The other rows go in the first, and start with
    OBBP's. The idea that is added last needs no "all but" row.
    """
    table = league.set_index(league["packer"].astype(str))
    is_removal = table.index.str.startswith("all but ")
    added = table[~is_removal]
    # The full set without its last idea is the row before the last.
    all_but_the_last = added.iloc[[-2]].set_axis([added.index[-1]])
    removed = pd.concat([table[is_removal], all_but_the_last])
    removed.index = "without " + removed.index.str.replace(r"^(all but|\+) ", "", regex=True)
    loss = 1 - added.filter(regex="ideal(_low|_high)?$")
    further_loss = -removed.filter(like="gain")

    figure, (left, right) = style.panels(2, size=(4.6, 3.3), sharex=True)
    _bars(left, loss, digits=1)
    _bars(right, further_loss, digits=2)
    left.set(title="Adding one idea at a time", xlabel="Loss against the ideal (points)")
    right.set(title="Taking one from the full set", xlabel="Further loss (points)")
    obbp_bar = left.patches[0]
    obbp_bar.set_facecolor(style.PACKER_COLOURS["obbp"])
    figure.suptitle(title)
    return figure


def _bars(ax: Axes, shares: pd.DataFrame, digits: int) -> None:
    """Draw a bar for each row. The three columns are a mean and the two ends of its interval."""
    mean, one_end, _ = 100 * shares.to_numpy().T
    margin = abs(one_end - mean)  # the interval is symmetric
    bars = ax.barh(shares.index, mean, xerr=margin, color=style.GREY, height=0.65)
    ax.bar_label(bars, fmt=lambda points: f"{points:z.{digits}f}", padding=3)
    ax.invert_yaxis()
    ax.margins(x=0.12)
