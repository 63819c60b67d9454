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
from obbp_core.obbp import Move, Prepacked, Shape, Trace
from obbp_core.obbp.reasons import turns
from obbp_lab.packers.column_runs import kept_for_the_map
from obbp_lab.plots import style
from obbp_lab.plots.frames import mark_kept, outline, plot_packing, stage_colours

FILL = style.STAGE_COLOURS["Stage II"]
ROOM_FOR_A_NAME = 3  # in slots: a narrower shape still gets this much width, for its name
GAP = 2  # in slots, between two shapes
MOVES_IN_A_ROW = 4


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
    groups = [
        ("admitted", prepacked.admitted, FILL),
        ("waiting", prepacked.waiting, style.PALE_GREY),
    ]
    for label, bursts, colour in groups:
        sizes = np.array([prepacked.sizes[burst] for burst in bursts], int)
        if len(sizes):
            lefts = start + sizes.cumsum() - sizes
            bars = ax.barh(0, sizes, left=lefts, fc=colour, ec=style.INK, lw=0.6, label=label)
            # A label gets a background, since the dashed line may pass behind it.
            background = {"fc": colour, "ec": "none", "pad": 1}
            labels = [str(size) for size in sizes]
            ax.bar_label(bars, labels, label_type="center", size=7, bbox=background)
            start += sizes.sum()
    room = prepacked.frame.capacity(len(prepacked.admitted))
    ax.axvline(room, color=style.HOST, ls="--", lw=1, label="room in the frame")
    ax.set(xlabel="Slots, in order of priority", yticks=[], ylim=(-0.6, 0.6))
    ax.grid(False)
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def plot_shapes(shapes: Sequence[Shape], ax: Axes | None = None) -> Figure:
    """Draw shapes side by side, each with a grid that shows its slots."""
    tallest = max(shape.height for shape in shapes)
    span = sum(max(shape.width, ROOM_FOR_A_NAME) + GAP for shape in shapes)
    scale = min(0.16, 7.5 / span)  # inches for a slot
    figure, ax = style.canvas(ax, (0.4 + scale * span, 0.6 + scale * tallest))
    left = 1.0
    for shape in shapes:
        room = max(shape.width, ROOM_FOR_A_NAME)
        x = left + (room - shape.width) / 2
        ax.add_patch(Block((x, 0), shape.width, shape.height, fc=FILL, ec=style.INK))
        ax.vlines(x + np.arange(1, shape.width), 0, shape.height, color="white", lw=0.5)
        ax.hlines(np.arange(1, shape.height), x, x + shape.width, color="white", lw=0.5)
        ax.text(left + room / 2, -0.6, repr(shape), ha="center", va="top")
        left += room + GAP
    ax.set(xlim=(0, span), ylim=(-2, tallest + 0.5), aspect="equal")
    ax.set_axis_off()
    return figure


def plot_of_matrix(
    matrix: Sequence[Sequence[int]], ax: Axes | None = None, *, sums: bool = False
) -> Figure:
    """Draw the corner of the OF matrix that holds bursts.

    With `sums`, also write each column's sum above it, and outline the column with the largest.
    """
    cells = np.array(matrix)
    used_rows, used_columns = cells.nonzero()
    rows = int(used_rows.max(initial=0)) + 1
    columns = int(used_columns.max(initial=0)) + 1
    cells = cells[:rows, :columns]
    figure, ax = style.canvas(ax, (0.9 + 0.32 * columns, 0.8 + 0.3 * rows))
    style.heatmap(
        ax,
        pd.DataFrame(
            cells > 0, index=range(1, rows + 1), columns=range(1, columns + 1), dtype=float
        ),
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
    with_its_sum = Rectangle(row=-1, column=heaviest, height=len(cells) + 1, width=1)
    outline(ax, with_its_sum, style.HOST, fill=0)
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
    """Draw a packing set as one stack, beside the bursts that it leaves for later.

    `heights` are those of all the bursts, and `chosen` are those of the bursts in the set.
    """
    left_over = Counter(heights) - Counter(chosen)
    rest = sorted(left_over.elements(), reverse=True)
    figure, ax = style.canvas(ax, (4.2, 4.6))
    base = 0
    for height in chosen:
        bar = ax.bar(0, height, bottom=base, fc=FILL, ec=style.INK, lw=0.6)
        ax.bar_label(bar, labels=[str(height)], label_type="center", size=6.5 if height > 1 else 5)
        base += height
    bars = ax.bar(np.arange(len(rest)) + 1.5, rest, fc=style.PALE_GREY, ec=style.GREY, lw=0.6)
    ax.bar_label(bars, size=8)
    ax.axhline(rows, color=style.INK, ls="--", lw=0.8)
    ax.set_xticks([0, 1 + len(rest) / 2], ["the set", "left for later"])
    terms = " + ".join(str(height) for height in chosen)
    ax.set(ylabel="Height (subchannels)", title=f"{terms} = {base}")
    return figure


def plot_move(run: Trace, number: int, ax: Axes | None = None) -> Figure:
    """Draw the frame after Stage III's move `number`, and outline the rectangle that it chose.

    Moves are numbered from 0.
    """
    move = run.moves[number]
    size = run.prepacked.sizes[move.burst]
    title = f"{size} slots: left out"
    if move.host and move.placement:
        shape = Shape(move.placement.height, move.placement.width)
        host = Shape(move.host.height, move.host.width)
        title = f"{size} slots: {shape} in {host}"
    figure, ax = style.canvas(ax, (4.5, 6.2))
    plot_packing(run.packing(number + 1), ax, title=title, colours=stage_colours(run))
    if move.host:
        mark_kept(ax, _kept_before(run, move))
        outline(ax, move.host, style.HOST, fill=0)
    return figure


def _kept_before(run: Trace, move: Move) -> Sequence[tuple[int, int, int]]:
    """Return the runs of slots that were kept for the map just before this move."""
    for turn, space, entries in turns(run):
        if turn is move:
            return kept_for_the_map(space, entries)
    return []


def plot_moves(run: Trace, most: int = 8) -> Figure:
    """Draw the first `most` moves of Stage III that place a burst."""
    numbers = [number for number, move in enumerate(run.moves) if move.placement][:most]
    figure, axes = style.panels(max(len(numbers), 1), size=(2.6, 4.2), columns=MOVES_IN_A_ROW)
    if not numbers:
        plot_packing(run.packing(), axes[0], title="Stage III places nothing")
    for position, number in enumerate(numbers):
        plot_move(run, number, axes[position])
        if position % MOVES_IN_A_ROW != 0:
            axes[position].set_ylabel("")
    return figure
