"""Figures 1 and 2. They are schematics, drawn from the paper's text."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch
from matplotlib.patches import Rectangle as Block

from obbp_lab.plots import style
from obbp_lab.scheduler import SERVICE_CLASSES

# In Figure 1: each burst's (x, y, width, height), on a grid that is 60 subchannels tall
DOWNLINK_BURSTS = [
    (4, 26, 4, 34), (6, 0, 10, 14), (6, 14, 10, 12), (8, 26, 8, 16), (8, 42, 8, 18),
    (16, 0, 6, 34), (16, 34, 6, 26), (22, 0, 6, 18), (22, 18, 6, 20), (22, 38, 6, 22),
]  # fmt: skip
UPLINK_BURSTS = [(30, 8, 19, 16), (30, 24, 19, 14), (30, 38, 19, 22)]
# In Figure 2: the number of packets in each class's queue, and the box of each packed burst
QUEUE_LENGTHS = (2, 3, 4, 3, 5)
PACKED_BURSTS = [(93, 6, 4, 11), (97, 6, 3, 8), (97, 14, 3, 10), (93, 17, 4, 5)]
DARK_COLOURS = [style.OVERHEAD_COLOURS[part] for part in style.DARK_OVERHEAD]


def _block(ax: Axes, box: tuple[float, float, float, float], colour: str, text: str = "") -> None:
    """Draw a coloured box with text in its middle. In a narrow box, the text runs upward."""
    x, y, width, height = box
    ax.add_patch(Block((x, y), width, height, fc=colour, ec=style.INK, lw=0.7))
    ink = "white" if colour in DARK_COLOURS else style.INK
    turn = 90 if width <= 4 else 0
    ax.text(
        x + width / 2,
        y + height / 2,
        text,
        ha="center",
        va="center",
        size=8,
        color=ink,
        rotation=turn,
    )


def _span(ax: Axes, left: float, right: float, y: float, text: str) -> None:
    """Draw an arrow with two heads from `left` to `right`, and its text above it."""
    arrow = {"arrowstyle": "<->", "color": style.INK, "lw": 0.8, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (left, y), (right, y), arrowprops=arrow)
    ax.text((left + right) / 2, y - 1, text, ha="center", va="bottom", size=8.5)


def plot_frame_structure(ax: Axes | None = None) -> Figure:
    """Draw one 5 ms frame: the downlink with its overhead and zones, then the uplink (Figure 1)."""
    figure, ax = style.canvas(ax, (9, 5))
    grey = style.OVERHEAD_COLOURS
    _block(ax, (0, 0, 2, 60), grey["preamble"], "Preamble")
    _block(ax, (2, 0, 2, 8), grey["FCH"], "FCH")
    _block(ax, (2, 8, 2, 52), grey["DL-MAP"], "DL-MAP")
    _block(ax, (4, 0, 2, 12), grey["DL-MAP"], "DL-MAP")
    _block(ax, (4, 12, 2, 14), grey["UL-MAP"], "UL-MAP")
    _block(ax, (30, 0, 19, 8), grey["DL-MAP"], "Ranging and feedback")
    for link, bursts in (("DL", DOWNLINK_BURSTS), ("UL", UPLINK_BURSTS)):
        for number, box in enumerate(bursts):
            _block(ax, box, style.burst_colour(number), f"{link} burst {number + 1}")
    for x, gap in ((29, "Transmit-to-receive gap"), (50, "Receive-to-transmit gap")):
        ax.text(x, 30, gap, rotation=90, ha="center", va="center", size=8)
    for left, right, zone in ((2, 16, "PUSC zone"), (16, 22, "FUSC zone"), (22, 28, "AMC zone")):
        _span(ax, left, right, -2.5, zone)
    _span(ax, 0, 28, -9, "Downlink subframe")
    _span(ax, 30, 49, -9, "Uplink subframe")
    _span(ax, 0, 51, -15.5, "One frame: 5 ms")
    ax.set(xlim=(-0.3, 51.3), ylim=(60.5, -20), xticks=[], yticks=[])
    ax.set(xlabel="Time (OFDMA symbols, not to scale) →", ylabel="← Frequency (subchannels)")
    ax.spines[:].set_visible(False)
    return figure


def plot_scheduler(ax: Axes | None = None) -> Figure:
    """Draw the path of a packet through the base station's MAC layer (Figure 2)."""
    figure, ax = style.canvas(ax, (9.5, 3.1))
    _stage(ax, 9, "Classifier", style.PALE_GREY)
    _stage(ax, 46, "Scheduler", style.PALE_GREY)
    _stage(ax, 76, "Packer", style.STAGE_COLOURS["Stage III"])
    _queues(ax)
    _bursts_and_their_frame(ax)
    for left, right in ((1, 8.5), (57.5, 61.5), (71.5, 75.5), (87.5, 91.5)):
        _arrow(ax, (left, 15), (right, 15))
    ax.text(4.5, 16, "PDUs", ha="center", size=8.5)
    captions = [
        (33, "A queue for each\nservice class"),
        (66, "Bursts, most\nurgent first"),
        (96, "Downlink\nsubframe"),
    ]
    for x, caption in captions:
        ax.text(x, 2, caption, ha="center", va="top", size=8.5)
    ax.set(xlim=(0, 101), ylim=(-3, 28))
    ax.set_axis_off()
    return figure


def _stage(ax: Axes, x: float, name: str, colour: str) -> None:
    ax.add_patch(FancyBboxPatch((x, 10), 11, 10, "round,pad=0.5", fc=colour, ec=style.INK))
    ax.text(x + 5.5, 15, name, ha="center", va="center")


def _queues(ax: Axes) -> None:
    """Draw each service class's queue, with arrows from the classifier and to the scheduler."""
    for number, (name, packets) in enumerate(zip(SERVICE_CLASSES, QUEUE_LENGTHS, strict=True)):
        y = 25 - 5 * number
        ax.add_patch(Block((26, y - 1.5), 14, 3, fc="white", ec=style.INK, lw=0.7))
        ax.text(26.5, y - 0.1, name, va="center", size=8)
        for packet in range(packets):
            _block(ax, (38.5 - 1.5 * packet, y - 1.5, 1.5, 3), style.burst_colour(number))
        _arrow(ax, (20.5, 15), (26, y))
        _arrow(ax, (40, y), (45.5, 15 + (y - 15) / 3))


def _bursts_and_their_frame(ax: Axes) -> None:
    """Draw each burst twice: as a bar whose length is its size, and packed into a frame."""
    _block(ax, (91.5, 6, 8.5, 18), "white")
    _block(ax, (91.5, 6, 1.5, 18), style.OVERHEAD_COLOURS["DL-MAP"])
    for number, box in enumerate(PACKED_BURSTS):
        _, _, width, height = box
        colour = style.burst_colour(number)
        bar_length = width * height / 4.6  # scaled to fit between the scheduler and the packer
        _block(ax, (62, 19.5 - 4 * number, bar_length, 3), colour)
        _block(ax, box, colour)


def _arrow(ax: Axes, start: tuple[float, float], end: tuple[float, float]) -> None:
    look = {"arrowstyle": "-|>", "color": style.INK, "lw": 0.9, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", end, start, arrowprops=look)
