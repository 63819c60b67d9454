"""The colours, settings and helpers that give the figures of all the notebooks one look."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from io import BytesIO
from math import nan
from typing import Any, cast

import matplotlib
import seaborn
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from obbp_core.model.rounding import divide_up
from obbp_lab.packers import shown as shown
from obbp_lab.plots.fonts import fonts_for_every_script

INK = "#222222"
HOST = "#a50026"  # the outline of the rectangle that a burst was put in
BLUE, ORANGE, GREEN, RED, PURPLE, BROWN, PINK, GREY, YELLOW, SKY = seaborn.color_palette(
    "colorblind"
).as_hex()
PACKER_COLOURS = {
    "obbp": BLUE,
    "stairs": BLUE,
    "best-fit": ORANGE,
    "one by one": ORANGE,
    "eocsa": GREEN,
    "ocsa": GREY,
    "lff": BROWN,
    "gsa": PURPLE,
    "exact": YELLOW,
    "strips": RED,
    "strips-fill": INK,
}
# A packer's variants are drawn beside its default, so they need colours of their own.
VARIANT_COLOURS = {
    "obbp, most": PURPLE,
    "obbp, horizontal": ORANGE,
    "gsa, largest first": PINK,
    "gsa, largest first, admit": PINK,
    "obbp, frame rule": SKY,
    "obbp, frame rule, kept": SKY,
    "obbp, best reading": SKY,
    "obbp, full sets": "#003a63",
    "Stage III alone": "#7a4500",
    "no packer": GREY,
    # The rest are curves that are not packers. First, how often the map is sent:
    "sent once": BLUE,
    "sent twice": GREEN,
    "sent 4 times": ORANGE,
    "sent 6 times": RED,
    # Whether bursts are merged
    "apart": BLUE,
    "merged": RED,
    # Service classes
    "UGS": BLUE,
    "ertPS": ORANGE,
    "rtPS": GREEN,
    "nrtPS": RED,
    "BE": PURPLE,
    # Policies for zones
    "reuse 1": BLUE,
    "reuse 3": ORANGE,
    "fixed zones": GREEN,
    "staggered": PURPLE,
    "variable zones": RED,
    "zones by gain": INK,
    "best fixed": GREEN,
    "adaptive": "#003a63",
    "fixed at 4": SKY,
    "variable, down to 2": PINK,
}
# These curves lie close to another, so they also get dashes and hollow markers.
DASHED = ("obbp, horizontal", "obbp, most", "eocsa, admit", "fixed zones")
# For a label that has no colour of its own
SPARE_COLOURS = (INK, BROWN, PINK, GREY, YELLOW)
# Spare colours for a chart that starts with OBBP, whose variants are blue, orange and pale purple
BESIDE_OBBP = (INK, "#e6007e", "#5f7000", "#7a4500", GREY)
BURST_COLOURS = seaborn.color_palette("pastel").as_hex()
del BURST_COLOURS[7]  # this one is grey, which is kept for the overhead
PALE_GREY = "#eeeeee"
RESERVED = "#4d4d66"
STAGE_COLOURS = {"Stage II": "#9ecae9", "Stage III": "#ffbf79"}
OVERHEAD_COLOURS = {
    "preamble": "#a6a6a6",
    "FCH": "#707070",
    "DL-MAP": "#d4d4d4",
    "UL-MAP": "#8c8c8c",
    "gap": "#ebebeb",
    "set aside": "#ebebeb",
}
DARK_OVERHEAD = ("FCH", "UL-MAP")  # text on these parts is white
POINTS_PER_INCH = 72

# Settings for every saved file, in any style. Font type 42 is TrueType, since publishers refuse
# Type 3. A fixed salt gives an SVG the same ids each time.
FILE_SETTINGS: dict[Any, Any] = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.hashsalt": "obbp"}
NO_LAYOUT: dict[Any, Any] = {"figure.autolayout": False, "figure.constrained_layout.use": False}
STYLE: dict[Any, Any] = {
    **FILE_SETTINGS,
    **seaborn.axes_style("ticks"),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "figure.dpi": 110,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans"],  # matplotlib carries it, so every machine draws alike
    "font.size": 9.5,
    "grid.color": "#e6e6e6",
    "hatch.linewidth": 0.6,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "text.usetex": False,  # labels hold % and ×, which LaTeX would refuse
    "text.parse_math": False,  # a label with a dollar sign stays text
}
# `use_style` records that the style is on by leaving this mark in matplotlib's own settings. When
# `rc_context` or `rcdefaults` undoes the style, the mark is removed too, whereas a flag of ours
# would go stale. matplotlib accepts no new settings, so the mark is added to an existing list of
# shortcut keys, which affects no picture.
MARK = "the style of obbp is on"
MARKED_SETTING: Any = "keymap.help"


def use_style() -> None:
    """Make our style matplotlib's default. Any setting that you change afterwards is kept."""
    matplotlib.rcParams.update(STYLE)
    if not _style_is_on():
        matplotlib.rcParams[MARKED_SETTING] = [*matplotlib.rcParams[MARKED_SETTING], MARK]


def _style_is_on() -> bool:
    return MARK in matplotlib.rcParams[MARKED_SETTING]


@contextmanager
def styled() -> Iterator[None]:
    """Draw in our style, with any changes that were made after `use_style`."""
    if _style_is_on():
        yield
    else:
        with matplotlib.rc_context():
            use_style()
            yield


class Picture(Figure):
    """A figure that shows itself in a notebook with no pyplot backend."""

    def _repr_png_(self) -> bytes:
        return render(self, "png")

    def __repr__(self) -> str:
        return "<Figure>"


@contextmanager
def layout_as_it_is(figure: Figure) -> Iterator[None]:
    """Turn off a figure's automatic layout for a while, so that its axes stay where they are.

    Saving the figure then draws it once, rather than twice.
    """
    engine = figure.get_layout_engine()
    with matplotlib.rc_context(NO_LAYOUT):
        figure.set_layout_engine(None)
        try:
            yield
        finally:
            figure.set_layout_engine(engine)


def _lay_out(figure: Figure, dpi: int) -> None:
    """Place the axes for a picture of this resolution, since the width of text depends on it."""
    engine = figure.get_layout_engine()
    if engine is None:
        return
    own_dpi = figure.dpi
    figure.dpi = dpi
    try:
        engine.execute(figure)
    finally:
        figure.dpi = own_dpi


def render(figure: Figure, kind: str, dpi: int = 110) -> bytes:
    """Return a figure as "png", "svg" or "pdf", with no date, version or random id in it."""
    blank_metadata: dict[str, dict[str, Any]] = {
        "png": {"Software": None},
        "svg": {"Date": None, "Creator": None},
        "pdf": {"CreationDate": None},
    }
    buffer = BytesIO()
    with styled(), matplotlib.rc_context(FILE_SETTINGS), fonts_for_every_script(figure, kind):
        _lay_out(figure, dpi)
        with layout_as_it_is(figure):
            figure.savefig(buffer, format=kind, dpi=dpi, metadata=blank_metadata[kind])
    return buffer.getvalue()


def panels(
    count: int, *, size: tuple[float, float] = (4.2, 5.8), columns: int | None = None, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """Return a figure and `count` axes, each `size` inches, in rows of `columns`.

    `shared` may hold matplotlib's `sharex` and `sharey`.
    """
    columns = min(columns or count, count)
    rows = divide_up(count, columns)
    width, height = size
    figure = Picture(figsize=(width * columns, height * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def canvas(ax: Axes | None, size: tuple[float, float]) -> tuple[Figure, Axes]:
    """Return `ax` and its figure, or new ones of this size."""
    if ax is None:
        _, (ax,) = panels(1, size=size)
    return cast(Figure, ax.figure), ax


def heatmap(ax: Axes, values: Any, annot: Any, **look: Any) -> None:
    """Draw a table as coloured cells that carry their text. `look` is for seaborn's `heatmap`."""
    usual = {"annot_kws": {"size": 8}, "fmt": "", "cbar": False, "linewidths": 1}
    seaborn.heatmap(values, annot=annot, ax=ax, **(usual | look))
    ax.tick_params(length=0, labelrotation=0)


def draw_estimate(ax: Axes, place: Any, row: Mapping[Any, Any], measure: str, colour: str) -> None:
    """Draw a row's mean as a dot, and any interval as a line, at this place on the y axis."""
    mean = row.get(measure, nan)
    low = row.get(f"{measure}_low", nan)
    high = row.get(f"{measure}_high", nan)
    ax.plot([low, high], [place, place], color=colour, lw=2)
    ax.plot([mean], [place], "o", color=colour, ms=6)


def as_percent(share: float, _position: float) -> str:
    """Return the label of a tick on an axis of shares, with only the digits that it needs."""
    return f"{100 * share:g}%"


def burst_colour(burst: int) -> str:
    """Return the colour of the burst with this index. The colours repeat."""
    return str(BURST_COLOURS[burst % len(BURST_COLOURS)])


def colours_for(labels: list[str]) -> dict[str, str]:
    """Return each packer's colour, which is the same in every chart."""
    colours: dict[str, str] = {}
    for position, label in enumerate(labels):
        packer, _, _ = label.partition(",")
        own = VARIANT_COLOURS.get(label) or PACKER_COLOURS.get(packer)
        may_share = label.endswith((", admit", ", narrow"))  # these keep the packer's colour
        if own and (may_share or own not in colours.values()):
            colours[label] = own
        else:
            colours[label] = _spare_colour(labels, position, given=colours.values())
    return colours


def _spare_colour(labels: list[str], position: int, given: Iterable[str]) -> str:
    """Return a colour for the label at `position`, whose own colour is missing or taken."""
    is_beside_obbp = labels[0].startswith("obbp") and not labels[position].startswith("obbp")
    if is_beside_obbp:
        taken = set(given) | {PACKER_COLOURS.get(label) for label in labels}
        for colour in BESIDE_OBBP:
            if colour not in taken:
                return colour
    return SPARE_COLOURS[position % len(SPARE_COLOURS)]
