"""The paper's numbers under every setting, sorted by the two choices that move them most."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from obbp_lab._support.arguments import names
from obbp_lab.plots import style

AXIS_NAMES = {"largest": "Largest burst size (slots)"}
CLOUD_WIDTH = 0.7  # of the distance between two values on the x axis


def plot_specification(
    settings: pd.DataFrame,
    stated: Mapping[str, float],
    choices: Sequence[str],
    tolerance: float = 1.0,
) -> Figure:
    """Draw a panel for each column named in `stated`, with a dot for each row.

    Of the `choices`, the one that matters most is on the x axis, and the next gives the colour.
    A row has a star if all its intervals lie within `tolerance` of the stated values.
    """

    def effect(choice: str) -> float:
        means = settings.groupby(choice)[list(stated)].mean()
        return float((means.max() - means.min()).max())

    across, *others = sorted(names(choices), key=effect, reverse=True)
    tint = others[0] if others else across
    places, values = pd.factorize(settings[across], sort=True)
    cloud = settings.sort_values(tint, kind="stable").groupby(across)[across]
    spread = ((cloud.cumcount() + 0.5) / cloud.transform("size")).reindex(settings.index)
    x = places + CLOUD_WIDTH * (spread.to_numpy() - 0.5)
    meets_all = np.all(
        [
            (settings[f"{column}_{end}"] - paper).abs() <= tolerance
            for column, paper in stated.items()
            for end in ("low", "high")
        ],
        axis=0,
    )

    figure, axes = style.panels(len(stated), size=(3.4, 4.0), sharey=True)
    for ax, (column, paper) in zip(axes, stated.items(), strict=True):
        y, band = settings[column].to_numpy(), f"the paper's value, ± {tolerance:g}"
        ax.axhspan(paper - tolerance, paper + tolerance, fc=style.HOST, alpha=0.18, label=band)
        colours = cycle([style.BLUE, style.ORANGE, style.GREEN, style.PURPLE])
        for value, colour in zip(settings[tint].unique(), colours, strict=False):
            own = (settings[tint] == value).to_numpy()
            ax.scatter(x[own], y[own], s=7, c=colour, lw=0, label=f"{tint}: {value}")
        ax.scatter(
            x[meets_all], y[meets_all], s=55, c=style.INK, marker="*", lw=0, label="meets them all"
        )
        ax.set_title(f"{column.replace('_', ' ').capitalize()} (paper: {paper:g}%)")
        ax.set_xticks(range(len(values)), list(map(str, values)))
        ax.set_xlabel(AXIS_NAMES.get(across, across))
        ax.grid(axis="y")
    axes[0].set_ylabel("Our result (%)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.suptitle(
        f"{meets_all.sum()} of {len(settings)} settings meet all of the paper's numbers"
    )
    return figure
