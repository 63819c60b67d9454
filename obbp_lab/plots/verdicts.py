"""The replication report: each claim's verdicts, under a few readings or under very many."""

from textwrap import fill

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from obbp_lab.plots import style

LOOKS = {
    "replicates": ("#9ecae9", "✓"),
    "unclear": ("#f7f0c6", "?"),
    "does not replicate": ("#f4a582", "✗"),
    "not applicable": ("#eeeeee", ""),
}


def plot_verdicts(verdicts: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Draw `ours` and `verdict` for each `claim` under each `scenario`."""
    claims, scenarios = verdicts["claim"].unique(), verdicts["scenario"].unique()
    figure, ax = style.canvas(ax, (2.9 + 0.82 * len(scenarios), 1.4 + 0.42 * len(claims)))
    cells = verdicts.assign(
        level=[list(LOOKS).index(verdict) for verdict in verdicts["verdict"]],
        text=[
            f"{LOOKS[verdict][1]} {ours:z.1f}".replace("-", "−") if ours == ours else ""
            for verdict, ours in zip(verdicts["verdict"], verdicts["ours"], strict=True)
        ],
    )

    def spread(values: str) -> pd.DataFrame:
        wide = cells.pivot(index="claim", columns="scenario", values=values)
        return wide.reindex(index=claims, columns=scenarios)

    style.heatmap(
        ax,
        spread("level"),
        annot=spread("text"),
        annot_kws={"color": style.INK, "size": 9},
        cmap=[colour for colour, _ in LOOKS.values()],
        vmin=0,
        vmax=len(LOOKS) - 1,
        linewidths=1.5,
        xticklabels=[fill(scenario, 10) for scenario in scenarios],
        yticklabels=[fill(claim, 36) for claim in claims],
    )
    ax.set(xlabel="", ylabel="")
    ax.xaxis.tick_top()
    ax.tick_params(labelsize=8.5)
    shown = [verdict for verdict in LOOKS if verdict in set(verdicts["verdict"])]
    keys = [Patch(fc=LOOKS[v][0], label=f"{LOOKS[v][1]} {v}") for v in shown]
    figure.legend(handles=keys, loc="outside lower center", ncols=4)
    return figure


def plot_pass_rates(rates: pd.DataFrame, ax: Axes | None = None, *, title: str = "") -> Figure:
    """Draw a bar for each `claim`, split by the share of settings that get each verdict."""
    figure, ax = style.canvas(ax, (8.0, 1.3 + 0.4 * len(rates)))
    names, left = [fill(claim, 42) for claim in rates["claim"]], 0.0 * rates["replicates"]
    for verdict in filter(rates.__contains__, LOOKS):
        shares = rates[verdict]
        bars = ax.barh(names, shares, left=left, color=LOOKS[verdict][0], label=verdict)
        ax.bar_label(bars, [f"{s:.0%}" if s >= 0.04 else "" for s in shares], label_type="center")
        left = left + shares
    ax.set(xlim=(0, 1), ylim=(len(rates) - 0.5, -0.5), xlabel="Share of the settings", title=title)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside lower center", ncols=3)
    return figure
