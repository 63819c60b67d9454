"""A frame and its shapes as arrays, worked out once for all the bursts to be packed in it."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from obbp_core.model.frame import Frame
from obbp_lab.packers.compiled.check import Grid, reserved_grid
from obbp_lab.packers.compiled.compiling import Ints


class Tables(NamedTuple):
    """The kernel's `Frame` and `Shapes`, and the frame's boxes. Plain arrays are quick to pass."""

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
    """Return the tables of a frame whose columns, if it sets any aside, are settled."""
    known = _known.setdefault(frame, {})
    if frame_rule not in known:
        facts = [frame.rows, frame.columns, frame.slots - frame.reserved_slots, frame.max_bursts]
        facts += [frame.map_room != "area", frame.map_room == "kept"]
        counts = range(frame.max_bursts + 1 if frame.overhead else 1)
        known[frame_rule] = Tables(
            np.array(facts, np.int64),
            np.array([frame.overhead_slots(count) for count in counts], np.int64),
            np.array(frame.reserved_boxes, np.int64).reshape(-1, 4),
            np.array(frame.open_boxes, np.int64),
            reserved_grid(frame),
            *orientation_factors(frame, frame_rule),
        )
    return known[frame_rule]


def orientation_factors(frame: Frame, frame_rule: bool) -> tuple[Ints, Ints, Ints, Ints]:
    """Return every size's shapes at once (§4.1b, c), as the fields of the kernel's `Shapes`.

    List every rectangle that is in range, by its slots. A size is padded to the next of those.
    """
    heights, widths = np.indices((frame.rows, frame.columns), np.int64).reshape(2, -1) + 1
    slots, in_range = heights * widths, np.zeros(frame.slots, bool)
    for rows, columns in frame.room_for_one:
        in_range |= (heights <= rows) & (widths <= columns) & (slots <= frame.capacity(1))
    if not frame_rule:  # the listing's rule, for each size that it has room for
        listed = in_range & (np.maximum(heights, widths) <= min(frame.rows, frame.columns))
        in_range &= listed | (slots > slots[listed].max())
    order = np.flatnonzero(in_range)[np.argsort(slots[in_range])]
    first = np.searchsorted(slots[order], np.arange(frame.largest_burst + 2)).astype(np.int64)
    return slots[order][first[:-1]], first, heights[order], widths[order]
