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
    "rounds": 0,  # it has no flag, since a budget of 0 turns it off
    "undo": UNDO,
    "splits": SPLITS,
}
EVERY_IDEA = sum(IDEAS.values())
DEFAULT_EFFORT = 50
WORK_PER_EFFORT = 10_000
MAX_EFFORT = 10**9
COLUMN_PRICE = 3  # with `narrow`, the slots that a burst's needless column is worth
MOST_CUTTINGS = 8
MAX_SLOTS = 2**31  # the kernel divides in 32 bits
MOST_PAINTED = 2**22  # slots; the kernel leaves a larger frame for `Packing` to check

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
        if switch(narrow, "narrow"):  # here the work of undoing is better spent on new rounds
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
    """Return ways to cut the space around the regions into rectangles, each from another box."""

    def room_beside_the_map(box: Box) -> int:
        pieces = carve_columns([box], frame.overhead_slots(1), frame.rows)
        return max((slots_in(piece) for piece in pieces), default=0)

    firsts = sorted(frame.open_boxes, key=room_beside_the_map, reverse=True)[:MOST_CUTTINGS]
    ways = [disjoint(frame.open_boxes, first) for first in firsts]
    most_pieces = max(len(pieces) for pieces in ways)
    table = np.zeros((len(ways), most_pieces, len(Rectangle._fields)), np.int64)
    for way, pieces in enumerate(ways):  # a way with fewer pieces ends with empty rectangles
        table[way, : len(pieces)] = [Rectangle.of(piece) for piece in pieces]
    return table


def _as_widths(widths: Iterable[int | None], frame: Frame) -> Ints:
    """Return each burst's most columns. One with no limit may have all of the frame's."""
    return np.array([min(width or frame.columns, frame.columns) for width in widths], np.int64)


def _search(
    sizes: Ints, starts: Ints, frame: Frame, settings: Settings, widths: Ints, values: Floats
) -> tuple[Ints, Ints, bool]:
    """Return all placements, where each frame's end, and whether the kernel found all valid."""
    placements = np.empty((len(sizes), PLACEMENT_FIELDS), np.int64)
    ends = np.empty(len(starts) - 1, np.int64)
    tables = _tables(frame, settings, len(widths) > 0)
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
        Packing(sizes, frame, placements, widths=widths)  # which names the fault, if there is one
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
