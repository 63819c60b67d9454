"""Hand frames and bursts to the kernel, as arrays."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from obbp_core.checks import Values, Widths, burst_values, burst_widths, whole
from obbp_core.model.boxes import Box, carve_columns, disjoint, slots_in
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing
from obbp_core.model.space import Rectangle
from obbp_lab._support.arguments import switch
from obbp_lab.packers.compiled.check import Grid, reserved_grid
from obbp_lab.packers.compiled.compiling import as_slots
from obbp_lab.packers.compiled.placements import PLACEMENT_FIELDS
from obbp_lab.packers.rivals.map_room import with_map_in_grid
from obbp_lab.packers.strips import kernel
from obbp_lab.packers.strips.kernel.state import (
    BOTH_WAYS,
    GAPS,
    NO_VALUE,
    PADDING,
    SPLITS,
    TASK,
    UNDO,
    Floats,
    Ints,
)

IDEAS = {
    "padding": PADDING,
    "both ways": BOTH_WAYS,
    "gaps": GAPS,
    "rounds": 0,  # this idea needs no flag, since a budget of 0 turns it off
    "undo": UNDO,
    "splits": SPLITS,
}
EVERY_IDEA = sum(IDEAS.values())
DEFAULT_EFFORT = 50
WORK_PER_EFFORT = 10_000
MAX_EFFORT = 10**9
# With `narrow`, each column that a burst takes beyond its need costs as much as this many slots.
COLUMN_PRICE = 3
MOST_CUTTINGS = 8  # the most ways to cut the frame around its reserved regions that are tried
MAX_SLOTS = 2**31  # the kernel divides in 32 bits
# The kernel checks packings in frames of up to this many slots. `Packing` checks larger frames.
MOST_PAINTED = 2**22

NO_WIDTHS = np.empty(0, np.int64)
NO_VALUES = np.empty(0)


class Settings(NamedTuple):
    """The fields of the kernel's TASK that come from the options, and not from the frame."""

    in_order: bool
    budget: int
    ideas: int
    price: int

    @classmethod
    def of(cls, in_order: bool, effort: int = DEFAULT_EFFORT, narrow: bool = False) -> "Settings":
        budget = WORK_PER_EFFORT * min(whole(effort, "effort"), MAX_EFFORT)
        if switch(narrow, "narrow"):
            # No strip is ever undone, because the same work gains more when spent on new rounds.
            return cls(in_order, budget, ideas=EVERY_IDEA - UNDO, price=COLUMN_PRICE)
        return cls(in_order, budget, ideas=EVERY_IDEA, price=0)


class _Tables(NamedTuple):
    """The kernel's first arguments, which do not depend on the bursts."""

    settings: Ints
    overhead: Ints
    cuttings: Ints
    largest: Ints
    reserved: Grid


@lru_cache(maxsize=64)
def _tables(frame: Frame, settings: Settings, with_widths: bool) -> _Tables:
    if frame.slots >= MAX_SLOTS:
        raise ValueError(
            f"strips packs frames of fewer than {MAX_SLOTS:,} slots, not {frame.slots:,}"
        )
    frame = with_map_in_grid(frame)
    task = settings._asdict() | {
        "rows": frame.rows,
        "columns": frame.columns,
        "slots": frame.slots - frame.reserved_slots,
        "max_bursts": frame.max_bursts,
    }
    counts = range(frame.max_bursts + 1) if frame.overhead else [0]
    widths = range(frame.columns + 1) if with_widths else [frame.columns]
    return _Tables(
        settings=np.array([task[name] for name in TASK.names or ()], np.int64),
        overhead=np.array([frame.overhead_slots(count) for count in counts], np.int64),
        cuttings=_cuttings(frame),
        largest=np.array([frame.largest_within(width) for width in widths], np.int64),
        reserved=reserved_grid(frame) if frame.slots <= MOST_PAINTED else np.zeros((0, 0), bool),
    )


def _cuttings(frame: Frame) -> Ints:
    """Return several ways to cut the slots that are not reserved into rectangles.

    Each way starts by cutting out a different one of the frame's maximal open boxes.
    """

    def room_beside_the_map(box: Box) -> int:
        pieces = carve_columns([box], frame.overhead_slots(1), frame.rows)
        return max((slots_in(piece) for piece in pieces), default=0)

    first_boxes = sorted(frame.open_boxes, key=room_beside_the_map, reverse=True)[:MOST_CUTTINGS]
    ways = [disjoint(frame.open_boxes, first) for first in first_boxes]
    most_pieces = max(len(pieces) for pieces in ways)
    table = np.zeros((len(ways), most_pieces, len(Rectangle._fields)), np.int64)
    for way, pieces in enumerate(ways):  # a way with fewer pieces ends with empty rectangles
        table[way, : len(pieces)] = [Rectangle.of(piece) for piece in pieces]
    return table


def _as_widths(widths: Iterable[int | None], frame: Frame) -> Ints:
    """Return the most columns that each burst may take: its limit, or else the whole frame's."""
    return np.array([min(width or frame.columns, frame.columns) for width in widths], np.int64)


def _search(
    sizes: Ints, starts: Ints, frame: Frame, settings: Settings, widths: Ints, values: Floats
) -> tuple[Ints, Ints, bool]:
    """Return all placements, the end index of each frame, and whether all are valid.

    A frame that is too large for the kernel to check counts as not valid.
    """
    placements = np.empty((len(sizes), PLACEMENT_FIELDS), np.int64)
    ends = np.empty(len(starts) - 1, np.int64)
    tables = _tables(frame, settings, with_widths=len(widths) > 0)
    valid = kernel.pack_frames(*tables, starts, sizes, widths, values, placements, ends)
    return placements[: ends[-1]], ends, valid


def search_one(
    sizes: Sequence[int],
    frame: Frame,
    settings: Settings,
    widths: Widths | None = None,
    values: Values | None = None,
) -> Ints:
    """Return one frame's placements, which have been checked."""
    widths = burst_widths(widths, len(sizes))
    values = burst_values(values, len(sizes))
    placements, _, valid = _search(
        as_slots(sizes, frame),
        np.array([0, len(sizes)], np.int64),
        frame,
        settings,
        NO_WIDTHS if widths is None else _as_widths(widths, frame),
        NO_VALUES if values is None else np.array(values, float),
    )
    if not valid:
        # The kernel found a fault, or skipped its check. `Packing` raises an error for any fault.
        Packing(sizes, frame, placements, widths=widths)
    return placements


def search_frames(
    sizes: Ints,
    starts: Ints,
    frame: Frame,
    settings: Settings,
    widths: Sequence[Widths | None] = (),
    values: Sequence[Values | None] = (),
) -> tuple[Ints, Ints, bool]:
    """Return many frames' placements, how many each has, and whether all were found valid.

    Frame n's sizes begin at `starts[n]`. A frame may lack widths or values that others have.
    """
    all_widths = _as_widths(_end_to_end(widths, starts, blank=None), frame)
    all_values = np.array(_end_to_end(values, starts, blank=NO_VALUE), float)
    placements, ends, valid = _search(sizes, starts, frame, settings, all_widths, all_values)
    return placements, np.diff(ends, prepend=0), valid


def _end_to_end(lists: Sequence[Sequence[Any] | None], starts: Ints, blank: object) -> list[Any]:
    """Return the frames' lists as one. A frame that has none gets a `blank` for each burst."""
    joined: list[Any] = []
    for number, items in enumerate(lists):
        if items:
            joined.extend(items)
        else:
            bursts = int(starts[number + 1] - starts[number])
            joined.extend([blank] * bursts)
    return joined
