"""A network of sectors, and neighbours' frames side by side."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patches import Rectangle as Block
from matplotlib.ticker import MaxNLocator, PercentFormatter

from obbp_core.model.boxes import down_columns
from obbp_lab.cells import Network, ZonedFrame
from obbp_lab.cells.network import Floats
from obbp_lab.cells.simulation import Sent
from obbp_lab.plots import style

PIXELS = 200
SINR_RANGE_DB = (-5, 30)
COLLISIONS = colormaps["OrRd"]
MAP, OTHERS = style.OVERHEAD_COLOURS["preamble"], "#e3e9f2"


def plot_sinr_map(network: Network) -> Figure:
    """Draw the SINR at full load and with no shadowing, at reuse 1 and at reuse 3."""
    sites = network.site_positions / 1000
    reach = np.abs(sites).max() + 0.6 * network.site_distance_m / 1000
    steps = np.linspace(-reach, reach, PIXELS)
    places = steps + 1j * steps[:, None]
    corners = np.exp(1j * np.pi / 3 * np.arange(3))  # a hexagon is the meeting of three bands
    across = np.abs(((places[..., None] - sites)[..., None] * corners).real).max(axis=3).min(axis=2)
    inside = across <= 0.501 * network.site_distance_m / 1000
    drop = network.at(1000 * places[inside])
    figure, axes = style.panels(2, size=(4.4, 3.9), sharey=True)
    for ax, reuse in zip(axes, (1, 3), strict=True):
        picture = np.full(places.shape, np.nan)
        picture[inside] = drop.sinr_db(reuse)
        image = ax.imshow(picture, origin="lower", extent=(-reach, reach) * 2, clim=SINR_RANGE_DB)
        ax.plot(sites.real, sites.imag, "^", color="white", mec=style.INK, ms=5)
        ax.set(title=f"Reuse {reuse}", xlabel="East (km)")
    axes[0].set_ylabel("North (km)")
    figure.colorbar(image, ax=axes, label="SINR (dB)", extend="both", shrink=0.85)
    return figure


def plot_neighbours(frames: Mapping[str, Sent], sectors: Sequence[int] = (0, 4, 8)) -> Figure:
    """Draw some sectors' frames, with a row for each policy. The default three face one another.

    A burst's colour in each column is how much of it the other sectors shown are using too.
    """
    figure, axes = style.panels(
        len(frames) * len(sectors), size=(3.0, 1.85), columns=len(sectors), sharex=True, sharey=True
    )
    panels = iter(axes)
    for label, sent in frames.items():
        for sector in sectors:
            ax = next(panels)
            lost = [
                b.placement.burst
                for b, x in zip(sent.bursts, sent.lost, strict=True)
                if x and b.sector == sector
            ]
            _draw_zoned(ax, sent.frames[sector], _meeting(sent, sector, sectors), lost)
            ax.set_title(f"{label}: sector {sector}")
            ax.set(xlabel="Time (columns)", ylabel="Subchannels")
            ax.label_outer()
    bar = figure.colorbar(ScalarMappable(cmap=COLLISIONS), ax=axes, shrink=0.3, aspect=25)
    bar.set_label("How full the others are in that column")
    bar.ax.yaxis.set_major_formatter(PercentFormatter(1))
    keys = [
        Patch(fc=MAP, label="FCH and maps"),
        Patch(fc=OTHERS, label="other segments"),
        Line2D([], [], color=style.INK, marker="x", ls="", label="lost burst"),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
    return figure


def _meeting(sent: Sent, sector: int, sectors: Sequence[int]) -> Floats:
    """Return, for each column, the mean fullness of the other sectors that this one can meet."""
    own, others = sent.frames[sector], [other for other in sectors if other != sector]
    fullness = sent.fullness[others]
    fullness[[sent.frames[n].segment != own.segment for n in others], : own.layout.boundary] = 0
    return np.asarray(fullness.sum(axis=0) / max(len(others), 1))


def _draw_zoned(ax: Axes, zoned: ZonedFrame, meeting: Floats, lost: Sequence[int]) -> None:
    frame, boundary, first = zoned.layout.frame, zoned.layout.boundary, zoned.layout.areas[0]
    top = zoned.segment * first.rows if boundary else 0
    ax.add_patch(Block((0, 0), boundary, frame.rows, fc=OTHERS, lw=0))
    ax.add_patch(Block((0, top), boundary, first.rows, fc="white", lw=0))
    for row, column, height in down_columns(0, zoned.overhead_slots, first.rows):
        ax.add_patch(Block((column, top + row), 1, height, fc=MAP, lw=0))
    slices, colours, outlines = [], [], []
    for burst, row, column, height, width in zoned.placements:
        row += top if column < boundary else 0
        slices += [Block((x, row), 1, height) for x in range(column, column + width)]
        colours += list(COLLISIONS(meeting[column : column + width]))
        outlines.append(Block((column, row), width, height))
        if burst in lost:
            ax.plot(column + width / 2, row + height / 2, "x", color=style.INK, ms=6)
    ax.add_collection(PatchCollection(slices, facecolor=colours, lw=0, antialiased=False))
    ax.add_collection(PatchCollection(outlines, facecolor="none", edgecolor=style.INK, lw=0.6))
    for area in zoned.layout.areas[1:]:
        ax.axvline(area.column, color=style.INK, lw=0.8, ls="-" if area.column == boundary else ":")
    ax.set(xlim=(0, frame.columns), ylim=(frame.rows, 0))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=7))
    ax.spines[:].set_visible(True)
