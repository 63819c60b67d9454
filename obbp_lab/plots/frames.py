"""Frames and their bursts: time on x, subchannels down y."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.patches import Rectangle as Block
from matplotlib.ticker import MaxNLocator

from obbp_core.model.boxes import down_columns
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing
from obbp_core.model.space import Rectangle
from obbp_core.obbp import Trace
from obbp_lab.packers.fragments.result import Fragments
from obbp_lab.packers.story import stages_of
from obbp_lab.plots import style

HATCH: dict[str, Any] = {"facecolor": "none", "edgecolor": style.INK, "hatch": "//////"}
LABEL_POINTS = 6.5


def frame_size(frame: Frame) -> tuple[float, float]:
    """Return a size in inches at which a slot of a usual frame has room for a label."""
    return min(max(1.0 + 0.125 * frame.columns, 3.6), 9), min(max(1.4 + 0.08 * frame.rows, 3), 9)


def draw_grid(ax: Axes, frame: Frame, bursts: int) -> None:
    """Draw an empty frame with the overhead for this many bursts."""
    ax.set(xlim=(0, frame.columns), ylim=(frame.rows, 0))
    ax.set(xlabel="Time (columns)", ylabel="Frequency (subchannels)")
    ax.spines[:].set_visible(True)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, nbins=7, steps=[1, 2, 4, 5, 10]))
    for region in map(Rectangle.of, frame.reserved_boxes):
        row, column, height, width = region
        ax.add_patch(Block((column, row), width, height, fc=style.RESERVED, lw=0))
        _label(ax, frame, "reserved", region, dark=True)
    if frame.map_room == "area":
        ax.set_xlabel(f"Time (columns)\n{frame.overhead_slots(bursts)} blank slots are overhead")
        return
    start = 0
    for name, slots in frame.overhead_parts(bursts).items():
        if not slots:
            continue
        runs = list(down_columns(start, slots, frame.rows))
        for row, column, height in runs:
            ax.add_patch(Block((column, row), 1, height, fc=style.OVERHEAD_COLOURS[name], lw=0))
        row, column, height = max(runs, key=lambda run: run[2])
        _label(ax, frame, name, Rectangle(row, column, height, 1), dark=name in ("FCH", "UL-MAP"))
        start += slots


def _label(ax: Axes, frame: Frame, text: str, box: Rectangle, dark: bool = False) -> None:
    """Write `text` in the box, turned or shrunk if need be. Leave it out if it would not show."""
    extent = ax.get_window_extent()
    points = 72 / ax.figure.dpi
    across = box.width * extent.width / frame.columns * points
    down = box.height * extent.height / frame.rows * points
    length = 0.68 * len(text)
    flat = min(LABEL_POINTS, across / length, down * 1.05)
    turned = min(LABEL_POINTS, down / length, across * 1.05)
    upright = flat >= min(turned, 5.5)
    size = flat if upright else turned
    if size >= 3.5:
        ax.text(
            box.column + box.width / 2,
            box.row + box.height / 2,
            text,
            size=round(size, 1),
            rotation=0 if upright else 90,
            color="white" if dark else style.INK,
            ha="center",
            va="center_baseline" if upright else "center",
            in_layout=False,
        )


def plot_packing(
    packing: Packing | Fragments,
    ax: Axes | None = None,
    *,
    title: str | None = None,
    colours: Mapping[int, str] | None = None,
    labels: Sequence[str] | None = None,
    key: bool = False,
) -> Figure:
    """Draw a packing. Bursts show their sizes, padding is hatched, and the overhead is grey.

    In a frame with cuts, a burst's pieces share a colour, and each has a dark header. `colours`
    and `labels` then go by piece. With `key`, a legend names the hatching.
    """
    labels, cut = labels or size_labels(packing), None
    if isinstance(packing, Fragments):
        cut, packing = packing, packing.packing
    frame = packing.frame
    figure, ax = style.canvas(ax, frame_size(frame))
    draw_grid(ax, frame, len(packing.placements))
    blocks, fills, padding, headers = [], [], [], []
    for piece, row, column, height, width in packing.placements:
        burst, header = (cut.burst_of[piece], cut.headers[piece]) if cut else (piece, 0)
        blocks.append(Block((column, row), width, height))
        fills.append((colours or {}).get(piece, style.BURST_COLOURS[burst % 9]))
        spare = height * width - packing.sizes[piece]
        for down, across, run in down_columns(0, spare, height):
            padding.append(Block((column + across, row + down), 1, run))
        for down, across, run in down_columns(spare, header, height):
            headers.append(Block((column + across, row + down), 1, run))
        _label(ax, frame, labels[piece], Rectangle(row, column, height, width))
    ax.add_collection(PatchCollection(blocks, facecolor=fills, edgecolor=style.INK, lw=0.5))
    ax.add_collection(PatchCollection(padding, lw=0, **HATCH))
    if cut:
        ax.add_collection(PatchCollection(headers, facecolor=style.INK, alpha=0.55, lw=0))
        usual = f"{cut.cuts} cut{'s' * (cut.cuts != 1)}, goodput {cut.goodput:.1%}"
    else:
        placed = f"{len(packing.placements)} of {len(packing.sizes)} bursts"
        usual = f"{placed}, efficiency {packing.efficiency:.1%}"
    ax.set_title(usual if title is None else title)
    if key and not cut:
        add_key(figure, [Patch(label="padding", lw=0.5, **HATCH)])
    return figure


def add_key(figure: Figure, keys: list[Patch]) -> None:
    """Put a legend below the figure, unless it has one."""
    if not figure.legends:
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))


def mark_kept(ax: Axes, runs: Sequence[tuple[int, int, int]]) -> None:
    """Mark the free slots that are kept for map entries, each run a (row, column, height)."""
    look: dict[str, Any] = {"fc": style.YELLOW, "ec": style.INK, "ls": ":", "lw": 0.6}
    for row, column, height in runs:
        ax.add_patch(Block((column, row), 1, height, **look))
    if runs:
        add_key(cast(Figure, ax.figure), [Patch(label="kept for the map", **look)])


def size_labels(packing: Packing | Fragments) -> list[str]:
    """Return each burst's size as text. A piece with 12 slots of a burst of 87 reads "12/87"."""
    if isinstance(packing, Packing):
        return list(map(str, packing.sizes))
    pieces = zip(packing.packing.sizes, packing.headers, packing.burst_of, strict=True)
    parts = [(slots - header, packing.sizes[burst]) for slots, header, burst in pieces]
    return [str(size) if part == size else f"{part}/{size}" for part, size in parts]


def packing_png(packing: Packing | Fragments) -> bytes:
    """Return the picture that a packing shows in a notebook."""
    with style.styled():
        return style.render(plot_packing(packing), "png")


def stage_colours(run: Trace) -> dict[int, str]:
    """Return a colour for each burst that tells which stage placed it."""
    return {burst: style.STAGE_COLOURS[stage] for burst, stage in stages_of(run).items()}


def plot_trace(run: Trace, ax: Axes | None = None, *, title: str | None = None) -> Figure:
    """Draw OBBP's packing with Stage II's bursts and Stage III's told apart."""
    figure = plot_packing(run.packing(), ax, title=title, colours=stage_colours(run))
    keys = [Patch(fc=c, ec=style.INK, lw=0.5, label=s) for s, c in style.STAGE_COLOURS.items()]
    add_key(figure, [*keys, Patch(label="padding", lw=0.5, **HATCH)])
    return figure


def outline(ax: Axes, rectangle: Rectangle, colour: str, *, fill: float, inset: float = 0) -> None:
    """Mark a free rectangle. An inset keeps apart the edges that rectangles share."""
    row, column, height, width = rectangle
    corner = column + inset, row + 1.6 * inset
    sides = width - 2 * inset, height - 3.2 * inset
    ax.add_patch(
        Block(corner, *sides, fc=(colour, fill), ec=colour, lw=1.6, zorder=3, clip_on=False)
    )


def plot_rectangles(packing: Packing, rectangles: Sequence[Rectangle]) -> Figure:
    """Draw the free rectangles of a packing: all together, and then one to a panel."""
    figure, (together, *apart) = style.panels(len(rectangles) + 1, size=(2.6, 4.2), columns=4)
    muted = dict.fromkeys(range(len(packing.sizes)), style.STAGE_COLOURS["Stage II"])
    plot_packing(packing, together, title="All together", colours=muted, key=True)
    palette = (style.RED, style.GREEN, style.PURPLE, style.BROWN, style.GREY)
    for number, (ax, rectangle) in enumerate(zip(apart, rectangles, strict=True)):
        title = f"{rectangle.height}×{rectangle.width} = {rectangle.slots} slots"
        plot_packing(packing, ax, title=title, colours=muted)
        ax.set_ylabel("")
        colour = palette[number % len(palette)]
        outline(ax, rectangle, colour, fill=0.3)
        outline(together, rectangle, colour, fill=0.2, inset=0.15 * (number % 3))
    return figure


def plot_slot_account(account: pd.DataFrame, ax: Axes | None = None, *, title: str = "") -> Figure:
    """Draw a bar for each `packer`, split into whichever it has of the five kinds of slot."""
    figure, ax = style.canvas(ax, (7.5, 1.3 + 0.38 * len(account)))
    looks: dict[str, dict[str, Any]] = {
        "payload": {"facecolor": style.STAGE_COLOURS["Stage II"]},
        "padding": HATCH,
        "overhead": {"facecolor": style.OVERHEAD_COLOURS["preamble"]},
        "reserved": {"facecolor": style.RESERVED},
        "free": {"facecolor": "white"},
    }
    names = account["packer"].astype(str).map(style.shown)
    left = pd.Series(0.0, index=account.index)
    for part in filter(account.__contains__, looks):
        look = {"edgecolor": style.INK, **looks[part]}
        ax.barh(names, account[part], left=left, label=part, lw=0.5, **look)
        left += account[part]
    ax.set(
        xlabel="Slots",
        title=title,
        ylim=(len(account) - 0.4, -0.6),
        xlim=(0, 1.03 * max(left.max(), 1)),
    )
    if not figure.legends:
        figure.legend(loc="outside upper center", ncols=len(looks))
    return figure
