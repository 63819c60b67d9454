"""Frames and their bursts: time on x, subchannels down y."""

from collections.abc import Mapping, Sequence
from textwrap import fill
from typing import Any, cast

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.patches import Rectangle as Block
from matplotlib.ticker import MaxNLocator

from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing
from obbp_core.model.space import Rectangle
from obbp_core.obbp import Trace
from obbp_lab._support.words import listed
from obbp_lab.packers.column_runs import down_columns
from obbp_lab.packers.fragments.result import Fragments
from obbp_lab.packers.story import stages_of
from obbp_lab.plots import style

HATCH: dict[str, Any] = {"facecolor": "none", "edgecolor": style.INK, "hatch": "//////"}
# Font sizes for a label, in points
LABEL_POINTS = 6.5  # the usual size, which is also the largest
ENOUGH_POINTS = 5.5  # a label that fits at this size is not turned to make it larger
LEAST_POINTS = 3.5
LETTERS_PER_INCH = 13  # in a title  # a label that would have to be smaller is left out


def frame_size(frame: Frame) -> tuple[float, float]:
    """Return a figure's size in inches, with room for a label in each slot of a usual frame."""
    width = max(1.0 + 0.125 * frame.columns, 3.6)
    height = max(1.4 + 0.08 * frame.rows, 3)
    return min(width, 9), min(height, 9)


def draw_grid(ax: Axes, frame: Frame, bursts: int) -> None:
    """Draw an empty frame with the overhead for this many bursts."""
    ax.set(xlim=(0, frame.columns), ylim=(frame.rows, 0))
    ax.set(xlabel="Time (columns)", ylabel="Frequency (subchannels)")
    ax.spines[:].set_visible(True)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, nbins=7, steps=[1, 2, 4, 5, 10]))
    for box in frame.reserved_boxes:
        region = Rectangle.of(box)
        row, column, height, width = region
        ax.add_patch(Block((column, row), width, height, fc=style.RESERVED, lw=0))
        _label(ax, frame, "reserved", region, dark=True)
    if frame.map_room == "area":
        ax.set_xlabel(f"Time (columns)\n{frame.overhead_slots(bursts)} blank slots are overhead")
    else:
        _draw_overhead(ax, frame, bursts)


def _draw_overhead(ax: Axes, frame: Frame, bursts: int) -> None:
    """Draw the overhead's parts down the columns, and label each part where it is tallest."""
    start = 0
    for name, slots in frame.overhead_parts(bursts).items():
        if not slots:
            continue
        runs = []
        for row, column, height in down_columns(start, slots, frame.rows):
            ax.add_patch(Block((column, row), 1, height, fc=style.OVERHEAD_COLOURS[name], lw=0))
            runs.append(Rectangle(row, column, height, width=1))
        tallest = max(runs, key=lambda run: run.height)
        _label(ax, frame, name, tallest, dark=name in style.DARK_OVERHEAD)
        start += slots


def _label(ax: Axes, frame: Frame, text: str, box: Rectangle, dark: bool = False) -> None:
    """Write `text` in the box, turned or shrunk if need be. Leave it out if it is too small."""
    extent = ax.get_window_extent()
    points_per_pixel = style.POINTS_PER_INCH / ax.figure.dpi
    across = box.width * extent.width / frame.columns * points_per_pixel
    down = box.height * extent.height / frame.rows * points_per_pixel
    length = 0.68 * len(text)  # the text's rough length, as a multiple of the font's size
    upright_size = min(LABEL_POINTS, across / length, down * 1.05)
    turned_size = min(LABEL_POINTS, down / length, across * 1.05)
    upright = upright_size >= min(turned_size, ENOUGH_POINTS)
    size = upright_size if upright else turned_size
    if size >= LEAST_POINTS:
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
    left_out: bool = False,
) -> Figure:
    """Draw a `packing`. Bursts show their sizes, padding is hatched, and the overhead is grey.

    The picture goes in `ax`, or else in a new figure. Its `title` is the efficiency by default.

    In a frame with cuts, a burst's pieces share a colour, and each has a dark header. `colours`
    and `labels` are indexed by burst, or by piece in a frame with cuts. With `key`, a legend says
    that hatching means padding, but a frame with cuts gets no legend. With `left_out`, the sizes of
    the bursts that are not in the frame follow the title, the most urgent first.
    """
    labels = labels or size_labels(packing)
    cut = packing if isinstance(packing, Fragments) else None
    pieces = packing.packing if isinstance(packing, Fragments) else packing
    frame = pieces.frame
    figure, ax = style.canvas(ax, frame_size(frame))
    draw_grid(ax, frame, len(pieces.placements))
    colours = colours or {}
    blocks, fills, padding, headers = [], [], [], []
    for piece, row, column, height, width in pieces.placements:
        box = Rectangle(row, column, height, width)
        burst = cut.burst_of[piece] if cut else piece
        blocks.append(Block((column, row), width, height))
        fills.append(colours.get(piece, style.burst_colour(burst)))
        spare = box.slots - pieces.sizes[piece]
        padding += _slots_of(box, start=0, count=spare)
        if cut:
            headers += _slots_of(box, start=spare, count=cut.headers[piece])
        _label(ax, frame, labels[piece], box)
    ax.add_collection(PatchCollection(blocks, facecolor=fills, edgecolor=style.INK, lw=0.5))
    ax.add_collection(PatchCollection(padding, lw=0, **HATCH))
    if cut:
        ax.add_collection(PatchCollection(headers, facecolor=style.INK, alpha=0.55, lw=0))
    if title is None:
        title = _usual_title(packing)
    if left_out:
        title += f"\n{_left_out(packing, ax)}"
    ax.set_title(title)
    if key and not cut:
        add_key(figure, [_padding_key()])
    return figure


def _left_out(packing: Packing | Fragments, ax: Axes) -> str:
    """Return the sizes of the bursts of which nothing is sent, in lines as wide as the axes."""
    if isinstance(packing, Fragments):
        bursts = [burst for burst, slots in enumerate(packing.sent) if not slots]
    else:
        bursts = list(packing.unplaced)
    if not bursts:
        return "Left out: none"
    sizes = listed(packing.sizes[burst] for burst in bursts)
    inches = ax.get_window_extent().width / ax.figure.dpi
    return fill(f"Left out: {sizes}", max(int(inches * LETTERS_PER_INCH), 20))


def _slots_of(box: Rectangle, start: int, count: int) -> list[Block]:
    """Return blocks that cover `count` slots of a box, down its columns from slot `start`."""
    return [
        Block((box.column + column, box.row + row), 1, height)
        for row, column, height in down_columns(start, count, box.height)
    ]


def _usual_title(packing: Packing | Fragments) -> str:
    if isinstance(packing, Fragments):
        cuts = "1 cut" if packing.cuts == 1 else f"{packing.cuts} cuts"
        return f"{cuts}, goodput {packing.goodput:.1%}"
    placed = f"{len(packing.placements)} of {len(packing.sizes)} bursts"
    return f"{placed}, efficiency {packing.efficiency:.1%}"


def _padding_key() -> Patch:
    return Patch(label="padding", lw=0.5, **HATCH)


def add_key(figure: Figure, keys: list[Patch]) -> None:
    """Put a legend below the figure, unless it has one."""
    if not figure.legends:
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))


def mark_kept(ax: Axes, runs: Sequence[tuple[int, int, int]]) -> None:
    """Mark the free slots that are kept for map entries. Each run is (row, column, height)."""
    look: dict[str, Any] = {"fc": style.YELLOW, "ec": style.INK, "ls": ":", "lw": 0.6}
    for row, column, height in runs:
        ax.add_patch(Block((column, row), 1, height, **look))
    if runs:
        add_key(cast(Figure, ax.figure), [Patch(label="kept for the map", **look)])


def size_labels(packing: Packing | Fragments) -> list[str]:
    """Return each burst's size as text.

    If a burst of 87 slots is cut, a piece that carries 12 of them is labelled "12/87".
    """
    if isinstance(packing, Packing):
        return [str(size) for size in packing.sizes]
    labels = []
    pieces = zip(packing.packing.sizes, packing.headers, packing.burst_of, strict=True)
    for slots, header, burst in pieces:
        carried = slots - header
        size = packing.sizes[burst]
        labels.append(str(size) if carried == size else f"{carried}/{size}")
    return labels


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
    keys = [
        Patch(fc=colour, ec=style.INK, lw=0.5, label=stage)
        for stage, colour in style.STAGE_COLOURS.items()
    ]
    add_key(figure, [*keys, _padding_key()])
    return figure


def outline(ax: Axes, rectangle: Rectangle, colour: str, *, fill: float, inset: float = 0) -> None:
    """Outline a rectangle, and tint it with an opacity of `fill`.

    `inset` moves the outline inward, so that rectangles that share an edge can be told apart.
    """
    row, column, height, width = rectangle
    inset_rows = 1.6 * inset  # since a row is drawn thinner than a column
    block = Block(
        (column + inset, row + inset_rows),
        width - 2 * inset,
        height - 2 * inset_rows,
        fc=(colour, fill),
        ec=colour,
        lw=1.6,
        zorder=3,
        clip_on=False,
    )
    ax.add_patch(block)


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
    """Draw a bar for each `packer`, split by what its slots are used for.

    The parts are the columns payload, padding, overhead, reserved and free. Any may be missing.
    """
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
    parts = [part for part in looks if part in account]
    for part in parts:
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
