"""A frame and its shapes as arrays, worked out once for all the bursts to be packed in it."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from obbp_core.model.frame import Frame
from obbp_lab.packers.compiled.check import Grid, reserved_grid
from obbp_lab.packers.compiled.compiling import Ints


class Tables(NamedTuple):
    """What the kernel needs to know of a frame, as plain arrays, which are quick to pass.

    `facts` and `overheads` make up the kernel's `Frame`, and the last four make up its `Shapes`.
    `reserved` and `open_boxes` have a row for each box, and `grid` marks the reserved slots.
    """

    facts: Ints
    overheads: Ints
    reserved: Ints
    open_boxes: Ints
    grid: Grid
    padded: Ints
    first: Ints
    heights: Ints
    widths: Ints


_known: WeakKeyDictionary[Frame, dict[bool, Tables]] = WeakKeyDictionary()


def tables_for(frame: Frame, frame_rule: bool) -> Tables:
    """Return the tables of a frame. `frame_rule` stands for the option `factors="frame"`.

    If the frame sets whole columns aside for its map, their number must already be fixed.
    """
    known = _known.setdefault(frame, {})
    if frame_rule not in known:
        known[frame_rule] = _new_tables(frame, frame_rule)
    return known[frame_rule]


def _new_tables(frame: Frame, frame_rule: bool) -> Tables:
    open_slots = frame.slots - frame.reserved_slots
    map_in_grid = frame.map_room != "area"
    map_is_kept = frame.map_room == "kept"
    facts = [frame.rows, frame.columns, open_slots, frame.max_bursts, map_in_grid, map_is_kept]
    counts = range(frame.max_bursts + 1) if frame.overhead else [0]
    padded, first, heights, widths = orientation_factors(frame, frame_rule)
    return Tables(
        facts=np.array(facts, np.int64),
        overheads=np.array([frame.overhead_slots(count) for count in counts], np.int64),
        reserved=np.array(frame.reserved_boxes, np.int64).reshape(-1, 4),
        open_boxes=np.array(frame.open_boxes, np.int64),
        grid=reserved_grid(frame),
        padded=padded,
        first=first,
        heights=heights,
        widths=widths,
    )


def orientation_factors(frame: Frame, frame_rule: bool) -> tuple[Ints, Ints, Ints, Ints]:
    """Return every size's shapes at once (§4.1b, c), as the fields of the kernel's `Shapes`.

    This sorts all the rectangles that a burst may take by their slots. A size is padded up to the
    first rectangle that is large enough, and its shapes are all the rectangles with as many slots.
    """
    # Every rectangle from 1×1 to the whole frame
    heights = np.repeat(np.arange(1, frame.rows + 1, dtype=np.int64), frame.columns)
    widths = np.tile(np.arange(1, frame.columns + 1, dtype=np.int64), frame.rows)
    slots = heights * widths

    in_range = np.zeros(frame.slots, bool)
    for rows, columns in frame.room_for_one:
        in_range |= (heights <= rows) & (widths <= columns) & (slots <= frame.capacity(1))
    if not frame_rule:
        # The paper's listing allows no side longer than the frame's shorter side. Sizes that are
        # too large for any such rectangle are exempt.
        listed = in_range & (np.maximum(heights, widths) <= min(frame.rows, frame.columns))
        in_range &= listed | (slots > slots[listed].max())

    order = np.flatnonzero(in_range)[np.argsort(slots[in_range])]
    sorted_slots = slots[order]
    # Go one size past the largest burst, so that `first` also says where the last shapes end.
    sizes = np.arange(frame.largest_burst + 2)
    first = np.searchsorted(sorted_slots, sizes).astype(np.int64)
    padded = sorted_slots[first[:-1]]
    return padded, first, heights[order], widths[order]
