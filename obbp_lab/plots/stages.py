"""The steps inside OBBP, and the overhead that it works around."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle as Block
from numpy.typing import NDArray

from obbp_core.model.space import Rectangle
from obbp_core.obbp import Prepacked, Shape, Trace
from obbp_core.obbp.reasons import turns
from obbp_lab.plots import style
from obbp_lab.plots.frames import mark_kept, outline, plot_packing, stage_colours

FILL = style.STAGE_COLOURS["Stage II"]


def plot_map_growth(growth: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Draw the parts of eq. (5), stacked, against the column `bursts`."""
    figure, ax = style.canvas(ax, (6.4, 3.4))
    parts = [part for part in style.OVERHEAD_COLOURS if part in growth]
    colours = [style.OVERHEAD_COLOURS[part] for part in parts]
    if parts:
        ax.stackplot(
            growth["bursts"], growth[parts].T, labels=parts, colors=colours, step="post", lw=0
        )
        figure.legend(loc="outside right center", reverse=True)
    ax.set(xlabel="Bursts placed", ylabel="Overhead (slots)", xlim=(0, growth["bursts"].max()))
    return figure


def plot_admission(prepacked: Prepacked, ax: Axes | None = None) -> Figure:
    """Draw the bursts end to end, most urgent first, against the slots that the frame has."""
    figure, ax = style.canvas(ax, (7.0, 1.7))
    start = 0
    groups = [("admitted", prepacked.admitted, FILL), ("waiting", prepacked.waiting, "#eeeeee")]
    for label, bursts, colour in groups:
        sizes = np.array([prepacked.sizes[burst] for burst in bursts], int)
        if len(sizes):
            lefts = start + sizes.cumsum() - sizes
            bars = ax.barh(0, sizes, left=lefts, fc=colour, ec=style.INK, lw=0.6, label=label)
            ground = {"fc": colour, "ec": "none", "pad": 1}  # the dashed line may pass behind it
            ax.bar_label(bars, list(map(str, sizes)), label_type="center", size=7, bbox=ground)
            start += sizes.sum()
    room = prepacked.frame.capacity(len(prepacked.admitted))
    ax.axvline(room, color=style.HOST, ls="--", lw=1, label="room in the frame")
    ax.set(xlabel="Slots, in order of priority", yticks=[], ylim=(-0.6, 0.6))
    ax.grid(False)
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def plot_shapes(shapes: Sequence[Shape], ax: Axes | None = None) -> Figure:
    """Draw shapes side by side, slot by slot."""
    tallest = max(shape.height for shape in shapes)
    span = sum(max(shape.width, 3) + 2 for shape in shapes)
    scale = min(0.16, 7.5 / span)
    figure, ax = style.canvas(ax, (0.4 + scale * span, 0.6 + scale * tallest))
    left = 1.0
    for shape in shapes:
        pitch = max(shape.width, 3)
        x = left + (pitch - shape.width) / 2
        ax.add_patch(Block((x, 0), shape.width, shape.height, fc=FILL, ec=style.INK))
        ax.vlines(x + np.arange(1, shape.width), 0, shape.height, color="white", lw=0.5)
        ax.hlines(np.arange(1, shape.height), x, x + shape.width, color="white", lw=0.5)
        ax.text(left + pitch / 2, -0.6, repr(shape), ha="center", va="top")
        left += pitch + 2
    ax.set(xlim=(0, span), ylim=(-2, tallest + 0.5), aspect="equal")
    ax.set_axis_off()
    return figure


def plot_of_matrix(
    matrix: Sequence[Sequence[int]], ax: Axes | None = None, *, sums: bool = False
) -> Figure:
    """Draw the corner of the OF matrix that holds bursts, perhaps with its columns' `sums`."""
    cells = np.array(matrix)
    rows, columns = (int(found.max(initial=0)) + 1 for found in cells.nonzero())
    cells = cells[:rows, :columns]
    figure, ax = style.canvas(ax, (0.9 + 0.32 * columns, 0.8 + 0.3 * rows))
    style.heatmap(
        ax,
        pd.DataFrame(cells > 0, range(1, rows + 1), range(1, columns + 1), dtype=float),
        annot=np.where(cells > 0, cells.astype(str), ""),
        annot_kws={"color": style.INK},
        cmap=["#f5f5f5", FILL],
        vmin=0,
        vmax=1,
        xticklabels=True,
        yticklabels=True,
    )
    ax.set(xlabel="Width (columns)", ylabel="Height (subchannels)")
    if sums and cells.any():
        _mark_heaviest(ax, cells)
    return figure


def _mark_heaviest(ax: Axes, cells: NDArray[np.int_]) -> None:
    """Write each column's sum above it, and outline the column with the largest."""
    totals = cells.sum(axis=0)
    heaviest = int(totals.argmax())
    ax.text(-0.1, -0.5, "Sum", ha="right", va="center", weight="bold")
    for column, total in enumerate(totals):
        look = {"color": style.HOST, "weight": "bold"} if column == heaviest else {}
        ax.text(column + 0.5, -0.5, str(total), look, ha="center", va="center", size=8)
    outline(ax, Rectangle(-1, heaviest, len(cells) + 1, 1), style.HOST, fill=0)
    ax.set_title(f"Width {heaviest + 1} has the largest sum", pad=26)


def plot_padding(padding: pd.DataFrame) -> Figure:
    """Draw `padding` against `size`, with a panel for each rule in `factors`."""
    rules = list(padding.groupby("factors", sort=False))
    figure, axes = style.panels(len(rules), size=(7.5, 2.1), columns=1, sharex=True, sharey=True)
    for ax, (rule, part) in zip(axes, rules, strict=True):
        ax.vlines(part["size"], 0, part["padding"], color=style.BLUE, lw=1.2)
        ax.set(title=f'factors="{rule}"', ylabel="Padding (slots)", ylim=(0, None))
    axes[-1].set_xlabel("Burst size (slots)")
    return figure


def plot_stack(
    heights: Sequence[int], chosen: Sequence[int], rows: int = 60, ax: Axes | None = None
) -> Figure:
    """Draw a packing set as one stack, beside the bursts that it leaves for later."""
    rest = sorted((Counter(heights) - Counter(chosen)).elements(), reverse=True)
    figure, ax = style.canvas(ax, (4.2, 4.6))
    base = 0
    for height in chosen:
        ax.bar_label(
            ax.bar(0, height, bottom=base, fc=FILL, ec=style.INK, lw=0.6),
            labels=[str(height)],
            label_type="center",
            size=6.5 if height > 1 else 5,
        )
        base += height
    bars = ax.bar(np.arange(len(rest)) + 1.5, rest, fc="#eeeeee", ec=style.GREY, lw=0.6)
    ax.bar_label(bars, size=8)
    ax.axhline(rows, color=style.INK, ls="--", lw=0.8)
    ax.set_xticks([0, 1 + len(rest) / 2], ["the set", "left for later"])
    ax.set(ylabel="Height (subchannels)", title=f"{' + '.join(map(str, chosen))} = {base}")
    return figure


def plot_move(run: Trace, number: int, ax: Axes | None = None) -> Figure:
    """Draw the frame after Stage III's move `number` (from 0), with the rectangle chosen."""
    move = run.moves[number]
    size = run.prepacked.sizes[move.burst]
    title = f"{size} slots: no room"
    if move.host and move.placement:
        shape, host = Shape(*move.placement[3:]), Shape(*move.host[2:])
        title = f"{size} slots: {shape} in {host}"
    figure, ax = style.canvas(ax, (4.5, 6.2))
    plot_packing(run.packing(number + 1), ax, title=title, colours=stage_colours(run))
    if move.host:
        _, space, entries = next(turn for turn in turns(run) if turn[0] is move)
        mark_kept(ax, space.kept(entries) or [])
        outline(ax, move.host, style.HOST, fill=0)
    return figure


def plot_moves(run: Trace, most: int = 8) -> Figure:
    """Draw the first `most` moves of Stage III that place a burst."""
    numbers = [number for number, move in enumerate(run.moves) if move.placement][:most]
    figure, axes = style.panels(max(len(numbers), 1), size=(2.6, 4.2), columns=4)
    if not numbers:
        plot_packing(run.packing(), axes[0], title="Stage III places nothing")
    for position, number in enumerate(numbers):
        plot_move(run, number, axes[position])
        if position % 4:
            axes[position].set_ylabel("")
    return figure
