"""A network of sectors, and neighbours' frames side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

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
from numpy.typing import NDArray

from obbp_lab.cells import Network, ZonedFrame
from obbp_lab.cells.network import Floats
from obbp_lab.cells.simulation import Sent
from obbp_lab.packers.column_runs import down_columns
from obbp_lab.plots import style

PIXELS = 200  # along each side of a map
SINR_RANGE_DB = (-5, 30)
COLLISIONS = colormaps["OrRd"]
MAP_COLOUR = style.OVERHEAD_COLOURS["preamble"]
OTHER_SEGMENTS_COLOUR = "#e3e9f2"


def plot_sinr_map(network: Network) -> Figure:
    """Draw the SINR at full load and with no shadowing, at reuse 1 and at reuse 3."""
    sites = network.site_positions / 1000  # in km, as complex numbers: east + i × north
    # The map goes 0.6 site distances past the farthest site, to show all of that site's hexagon.
    reach = np.abs(sites).max() + 0.6 * network.site_distance_m / 1000
    steps = np.linspace(-reach, reach, PIXELS)
    places = steps + 1j * steps[:, None]  # a square grid, with one place for each pixel
    inside = _in_a_hexagon(places, sites, network.site_distance_m)
    drop = network.at(1000 * places[inside])
    extent = (-reach, reach, -reach, reach)
    figure, axes = style.panels(2, size=(4.4, 3.9), sharey=True)
    for ax, reuse in zip(axes, (1, 3), strict=True):
        picture = np.full(places.shape, np.nan)
        picture[inside] = drop.sinr_db(reuse)
        image = ax.imshow(picture, origin="lower", extent=extent, clim=SINR_RANGE_DB)
        ax.plot(sites.real, sites.imag, "^", color="white", mec=style.INK, ms=5)
        ax.set(title=f"Reuse {reuse}", xlabel="East (km)")
    axes[0].set_ylabel("North (km)")
    figure.colorbar(image, ax=axes, label="SINR (dB)", extend="both", shrink=0.85)
    return figure


def _in_a_hexagon(
    places: NDArray[Any], sites: NDArray[Any], site_distance_m: float
) -> NDArray[np.bool_]:
    """Return whether each place lies in some site's hexagon. Places and sites are in km."""
    # A hexagon is where three bands cross, each turned 60° from the last.
    turns = np.exp(1j * np.pi / 3 * np.arange(3))
    offsets = places[..., None] - sites
    across_each_band = np.abs((offsets[..., None] * turns).real)
    from_each_site = across_each_band.max(axis=-1)
    half_width = 0.501 * site_distance_m / 1000  # a little over half, to leave no seams
    return np.asarray(from_each_site.min(axis=-1) <= half_width)


def plot_neighbours(frames: Mapping[str, Sent], sectors: Sequence[int] = (0, 4, 8)) -> Figure:
    """Draw some sectors' frames, with a row for each policy. The default three face one another.

    In each column, a burst's colour tells how full that column is in the other sectors shown.
    """
    figure, axes = style.panels(
        len(frames) * len(sectors), size=(3.0, 1.85), columns=len(sectors), sharex=True, sharey=True
    )
    panels = iter(axes)
    for label, sent in frames.items():
        for sector in sectors:
            ax = next(panels)
            fullness = _fullness_of_others(sent, sector, sectors)
            _draw_zoned(ax, sent.frames[sector], fullness, _lost_bursts(sent, sector))
            ax.set_title(f"{label}: sector {sector}")
            ax.set(xlabel="Time (columns)", ylabel="Subchannels")
            ax.label_outer()
    bar = figure.colorbar(ScalarMappable(cmap=COLLISIONS), ax=axes, shrink=0.3, aspect=25)
    bar.set_label("How full the others are in that column")
    bar.ax.yaxis.set_major_formatter(PercentFormatter(1))
    keys = [
        Patch(fc=MAP_COLOUR, label="FCH and maps"),
        Patch(fc=OTHER_SEGMENTS_COLOUR, label="other segments"),
        Line2D([], [], color=style.INK, marker="x", ls="", label="lost burst"),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
    return figure


def _lost_bursts(sent: Sent, sector: int) -> list[int]:
    """Return the index, in the sector's frame, of each burst that it lost."""
    return [
        burst.placement.burst
        for burst, is_lost in zip(sent.bursts, sent.lost, strict=True)
        if is_lost and burst.sector == sector
    ]


def _fullness_of_others(sent: Sent, sector: int, sectors: Sequence[int]) -> Floats:
    """Return, for each column, how full the other sectors' frames are on average."""
    own = sent.frames[sector]
    others = [other for other in sectors if other != sector]
    fullness = sent.fullness[others]
    # Before the zones' boundary, a sector on another segment uses other subchannels. It cannot
    # collide with this sector there, so it counts as empty.
    is_on_another_segment = [sent.frames[other].segment != own.segment for other in others]
    fullness[is_on_another_segment, : own.layout.boundary] = 0
    return np.asarray(fullness.sum(axis=0) / max(len(others), 1))


def _draw_zoned(ax: Axes, zoned: ZonedFrame, fullness: Floats, lost: Sequence[int]) -> None:
    """Draw one sector's frame, and mark the `lost` bursts with a cross.

    Each column of a burst is coloured by `fullness`, which is that of the other sectors.
    """
    frame = zoned.layout.frame
    boundary = zoned.layout.boundary
    first_area, *later_areas = zoned.layout.areas
    segment_top = zoned.segment * first_area.rows if boundary else 0
    ax.add_patch(Block((0, 0), boundary, frame.rows, fc=OTHER_SEGMENTS_COLOUR, lw=0))
    ax.add_patch(Block((0, segment_top), boundary, first_area.rows, fc="white", lw=0))
    for row, column, height in down_columns(0, zoned.overhead_slots, first_area.rows):
        ax.add_patch(Block((column, segment_top + row), 1, height, fc=MAP_COLOUR, lw=0))

    slices, colours, outlines = [], [], []
    for burst, row, column, height, width in zoned.placements:
        if column < boundary:
            row += segment_top
        slices += [Block((x, row), 1, height) for x in range(column, column + width)]
        colours += list(COLLISIONS(fullness[column : column + width]))
        outlines.append(Block((column, row), width, height))
        if burst in lost:
            ax.plot(column + width / 2, row + height / 2, "x", color=style.INK, ms=6)
    ax.add_collection(PatchCollection(slices, facecolor=colours, lw=0, antialiased=False))
    ax.add_collection(PatchCollection(outlines, facecolor="none", edgecolor=style.INK, lw=0.6))

    for area in later_areas:
        ax.axvline(area.column, color=style.INK, lw=0.8, ls="-" if area.column == boundary else ":")
    ax.set(xlim=(0, frame.columns), ylim=(frame.rows, 0))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=7))
    ax.spines[:].set_visible(True)
