"""Charts of which of the paper's claims replicate, under a few scenarios or many settings."""

from math import isnan
from textwrap import fill
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from obbp_lab.plots import style

LEAST_LABELLED_SHARE = 0.04  # a shorter bar has no room for its number


class Look(NamedTuple):
    colour: str
    sign: str


LOOKS = {
    "replicates": Look("#9ecae9", "✓"),
    "unclear": Look("#f7f0c6", "?"),
    "does not replicate": Look("#f4a582", "✗"),
    "not applicable": Look(style.PALE_GREY, ""),
}


def plot_verdicts(verdicts: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Draw our number (`ours`) and its `verdict` for each `claim` under each `scenario`."""
    claims = verdicts["claim"].unique()
    scenarios = verdicts["scenario"].unique()
    figure, ax = style.canvas(ax, (2.9 + 0.82 * len(scenarios), 1.4 + 0.42 * len(claims)))
    cells = verdicts.assign(
        level=[list(LOOKS).index(verdict) for verdict in verdicts["verdict"]],
        text=[
            _cell_text(verdict, ours)
            for verdict, ours in zip(verdicts["verdict"], verdicts["ours"], strict=True)
        ],
    )

    def as_grid(values: str) -> pd.DataFrame:
        wide = cells.pivot(index="claim", columns="scenario", values=values)
        return wide.reindex(index=claims, columns=scenarios)

    style.heatmap(
        ax,
        as_grid("level"),
        annot=as_grid("text"),
        annot_kws={"color": style.INK, "size": 9},
        cmap=[look.colour for look in LOOKS.values()],
        vmin=0,
        vmax=len(LOOKS) - 1,
        linewidths=1.5,
        xticklabels=[fill(scenario, 10) for scenario in scenarios],
        yticklabels=[fill(claim, 36) for claim in claims],
    )
    ax.set(xlabel="", ylabel="")
    ax.xaxis.tick_top()
    ax.tick_params(labelsize=8.5)
    given = set(verdicts["verdict"])
    keys = [
        Patch(fc=look.colour, label=f"{look.sign} {verdict}")
        for verdict, look in LOOKS.items()
        if verdict in given
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=4)
    return figure


def _cell_text(verdict: str, ours: float) -> str:
    if isnan(ours):
        return ""
    return f"{LOOKS[verdict].sign} {ours:z.1f}".replace("-", "−")


def plot_pass_rates(rates: pd.DataFrame, ax: Axes | None = None, *, title: str = "") -> Figure:
    """Draw a bar for each `claim`, split by the share of settings that get each verdict."""
    figure, ax = style.canvas(ax, (8.0, 1.3 + 0.4 * len(rates)))
    names = [fill(claim, 42) for claim in rates["claim"]]
    left = pd.Series(0.0, index=rates.index)
    for verdict, look in LOOKS.items():
        if verdict not in rates:
            continue
        shares = rates[verdict]
        bars = ax.barh(names, shares, left=left, color=look.colour, label=verdict)
        labels = [f"{share:.0%}" if share >= LEAST_LABELLED_SHARE else "" for share in shares]
        ax.bar_label(bars, labels, label_type="center")
        left = left + shares
    ax.set(xlim=(0, 1), ylim=(len(rates) - 0.5, -0.5), xlabel="Share of the settings", title=title)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside lower center", ncols=3)
    return figure
