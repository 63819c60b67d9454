"""A chart of our results under every setting that we tried, beside the paper's stated values."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import NDArray

from obbp_lab._support.arguments import names
from obbp_lab.plots import style

AXIS_NAMES = {"largest": "Largest burst size (slots)"}
CLOUD_WIDTH = 0.7  # as a share of the distance between two values on the x axis
COLOURS = (style.BLUE, style.ORANGE, style.GREEN, style.PURPLE)


def plot_specification(
    settings: pd.DataFrame,
    stated: Mapping[str, float],
    choices: Sequence[str],
    tolerance: float = 1.0,
) -> Figure:
    """Draw a panel for each column named in `stated`, with a dot for each row.

    `choices` names the columns in which the settings differ. The choice that moves the results
    most is on the x axis, and the next gives the colour.
    A row has a star if all its intervals lie within `tolerance` of the stated values.
    """

    def effect(choice: str) -> float:
        """Return the most that this choice moves the mean of any stated number."""
        means = settings.groupby(choice)[list(stated)].mean()
        return float((means.max() - means.min()).max())

    x_choice, *others = sorted(names(choices), key=effect, reverse=True)
    colour_choice = others[0] if others else x_choice
    places, x_values = pd.factorize(settings[x_choice], sort=True)
    x = places + _offsets_in_clouds(settings, x_choice, colour_choice)
    meets_all = _meets_all(settings, stated, tolerance)

    figure, axes = style.panels(len(stated), size=(3.4, 4.0), sharey=True)
    band = f"the paper's value, ± {tolerance:g}"
    for ax, (column, paper) in zip(axes, stated.items(), strict=True):
        y = settings[column].to_numpy()
        ax.axhspan(paper - tolerance, paper + tolerance, fc=style.HOST, alpha=0.18, label=band)
        for value, colour in zip(settings[colour_choice].unique(), cycle(COLOURS)):
            rows = (settings[colour_choice] == value).to_numpy()
            ax.scatter(x[rows], y[rows], s=7, c=colour, lw=0, label=f"{colour_choice}: {value}")
        ax.scatter(
            x[meets_all], y[meets_all], s=55, c=style.INK, marker="*", lw=0, label="meets them all"
        )
        ax.set_title(f"{column.replace('_', ' ').capitalize()} (paper: {paper:g}%)")
        ax.set_xticks(range(len(x_values)), [str(value) for value in x_values])
        ax.set_xlabel(AXIS_NAMES.get(x_choice, x_choice))
        ax.grid(axis="y")
    axes[0].set_ylabel("Our result (%)")
    handles, labels = axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=4)
    figure.suptitle(
        f"{meets_all.sum()} of {len(settings)} settings meet all of the paper's numbers"
    )
    return figure


def _offsets_in_clouds(
    settings: pd.DataFrame, x_choice: str, colour_choice: str
) -> NDArray[np.float64]:
    """Return how far to move each row's dot sideways.

    The dots that share an x value are spread evenly into a cloud, in the order of their colours.
    """
    clouds = settings.sort_values(colour_choice, kind="stable").groupby(x_choice)[x_choice]
    share_of_width = (clouds.cumcount() + 0.5) / clouds.transform("size")
    in_row_order = share_of_width.reindex(settings.index).to_numpy()
    return np.asarray(CLOUD_WIDTH * (in_row_order - 0.5))


def _meets_all(
    settings: pd.DataFrame, stated: Mapping[str, float], tolerance: float
) -> NDArray[np.bool_]:
    """Return, for each row, whether all its intervals lie within `tolerance` of the paper's."""
    is_close = []
    for column, paper in stated.items():
        for end in ("low", "high"):
            is_close.append((settings[f"{column}_{end}"] - paper).abs() <= tolerance)
    return np.asarray(np.all(is_close, axis=0))
