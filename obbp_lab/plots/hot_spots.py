"""Uneven load: where it is, how the boundary follows it, and what each policy gains."""

from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from obbp_lab._support.arguments import names
from obbp_lab.cells import Network
from obbp_lab.cells.network import Floats
from obbp_lab.cells.sent import History
from obbp_lab.experiment.columns import AXIS_LABELS, PERCENT
from obbp_lab.plots import style
from obbp_lab.scheduler import FRAME_MS

MOST_MAPS = 6


def plot_hot_spots(network: Network, history: History, columns: int = 14) -> Figure:
    """Draw maps of the sectors' loads, and below them the zones' boundary against time.

    There is a map for each spell in which no load changes. `columns` is the frame's width.
    """
    loads = history.offered_mbps
    spells = _spells(loads)[:MOST_MAPS]
    figure = style.Picture(figsize=(9.5, 5.0), layout="constrained")
    grid = figure.add_gridspec(2, len(spells))
    outlines = _sector_outlines(network)
    scale = Normalize(0, loads.max() or 1)
    maps = []
    for place, (start, end) in enumerate(spells):
        ax = figure.add_subplot(grid[0, place], aspect="equal")
        sectors = PolyCollection(outlines, array=loads[start], cmap="OrRd", norm=scale)
        sectors.set(edgecolor="#999999", linewidth=0.4)
        ax.add_collection(sectors)
        ax.autoscale_view()
        ax.set_title(f"{start * FRAME_MS:g} to {end * FRAME_MS:g} ms")
        ax.set_axis_off()
        maps.append(ax)
    figure.colorbar(sectors, ax=maps, label="Offered (Mbit/s)", shrink=0.8)
    _draw_boundary(figure.add_subplot(grid[1, :]), history, spells, columns)
    return figure


def _spells(loads: Floats) -> list[tuple[int, int]]:
    """Return the start and end of each run of frames in which no sector's load changes."""
    differs_from_the_next = (loads[1:] != loads[:-1]).any(axis=1)
    changes = np.flatnonzero(differs_from_the_next) + 1
    return list(pairwise([0, *changes, len(loads)]))


def _sector_outlines(network: Network) -> list[Floats]:
    """Return the x and y of each sector's four corners, the first of which is its site.

    A sector is drawn as a third of its site's hexagon. Shadowing gives it a less tidy shape.
    """
    radius = network.site_distance_m / np.sqrt(3)
    # Points are complex numbers, x + iy, and a site's corners are first found relative to it.
    angles = np.radians(np.add.outer(network.azimuths_deg, [-60, 0, 60]))
    outer_corners = radius * np.exp(1j * angles)
    corners = np.insert(outer_corners, 0, values=0, axis=1)  # the site itself comes first
    outlines = (network.site_positions[:, None, None] + corners).reshape(-1, 4)
    return list(np.dstack([outlines.real, outlines.imag]))


def _draw_boundary(ax: Axes, history: History, spells: list[tuple[int, int]], columns: int) -> None:
    """Draw the zones' boundary against time, with a dotted line where a new spell starts."""
    _, last_end = spells[-1]
    boundary = history.boundary[:last_end]
    times = FRAME_MS * np.arange(len(boundary) + 1)
    ax.stairs(boundary, times, baseline=None, color=style.VARIANT_COLOURS["adaptive"], lw=1.8)
    for start, _ in spells[1:]:
        ax.axvline(start * FRAME_MS, color=style.INK, lw=0.8, ls=":")
    ticks = {column: str(column) for column in range(0, columns, 2)}
    ticks[0] = "reuse 1"
    ticks[columns] = "reuse 3"
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.set(xlabel="Time (ms)", ylabel="Boundary (column)")
    ax.set(xlim=(0, times[-1]), ylim=(-0.5, columns + 0.5))
    ax.grid(True, axis="y")


def plot_policies(
    summary: pd.DataFrame, measure: str | Sequence[str], *, title: str = ""
) -> Figure:
    """Draw each policy's mean and 95% interval, by measure and by kind of `traffic`."""
    kinds = list(summary["traffic"].unique())
    policies = list(summary["policy"].unique())
    has_kinds = len(kinds) > 1
    cases = list(product(names(measure), kinds))
    figure, axes = style.panels(
        len(cases),
        size=(3.1, 2.8),
        columns=len(kinds) if has_kinds else None,
        sharex="row" if has_kinds else False,
        sharey=True,
    )
    colours = style.colours_for(policies)
    for ax, (name, kind) in zip(axes, cases, strict=True):
        for row in summary[summary["traffic"] == kind].to_dict("records"):
            policy = row["policy"]
            style.draw_estimate(ax, policies.index(policy), row, name, colours[policy])
        ax.axvline(0, color=style.INK, lw=0.8)
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        if name in PERCENT:
            ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        if kind == kinds[len(kinds) // 2]:  # only the middle panel of a row names the axis
            ax.set_xlabel(AXIS_LABELS.get(name, name))
        ax.set_title(kind if has_kinds else "")
        ax.grid(True, axis="x")
    axes[0].set_yticks(range(len(policies)), policies)
    axes[0].set_ylim(len(policies) - 0.5, -0.5)
    figure.suptitle(title)
    return figure
