"""A map of where Stage II helps and where it hurts."""

import pandas as pd
from matplotlib.figure import Figure

from obbp_lab.experiment.columns import AXIS_LABELS
from obbp_lab.plots import style

FULL_COLOUR = 8  # points


def plot_gain_map(gains: pd.DataFrame, *, title: str = "") -> Figure:
    """Draw `gain` over `load` and `bsr`: a row for each `packer`, and a column for each `setting`.

    Blue is a gain and red a loss. One whose 95% interval includes zero stands in brackets.
    """
    packers, settings = gains["packer"].unique(), gains["setting"].unique()
    figure, axes = style.panels(
        len(packers) * len(settings), size=(3.7, 2.6), columns=len(settings)
    )
    has_brackets = False
    for number, ax in enumerate(axes):
        row, column = divmod(number, len(settings))
        part = gains[(gains["packer"] == packers[row]) & (gains["setting"] == settings[column])]
        points = 100 * part["gain"]
        text = points.map(lambda gain: f"{gain:+.1f}".replace("-", "−") if round(gain, 1) else "0")
        is_clear = (part["gain_low"] > 0) | (part["gain_high"] < 0) | (text == "0")
        has_brackets |= not is_clear.all()
        wide = part.assign(points=points, text=text.where(is_clear, "(" + text + ")"))
        wide = wide.pivot(index="bsr", columns="load").sort_index(ascending=False)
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
        ax.set_title(settings[column] + f": {packers[row]}" * (len(packers) > 1))
        ax.set_xlabel(AXIS_LABELS["load"] if row == len(packers) - 1 else "")
        ax.set_ylabel("" if column else AXIS_LABELS["bsr"])
    figure.suptitle(title)
    if has_brackets:
        figure.supxlabel("A number in brackets is too small to tell from chance.", fontsize="small")
    return figure
