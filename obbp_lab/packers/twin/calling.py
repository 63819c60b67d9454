"""Hand frames and bursts to the twin's kernel, and take back placements that have been checked."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np

from obbp_core.model.conversion import as_placements
from obbp_core.model.frame import Frame
from obbp_core.model.packing import InvalidPackingError
from obbp_core.model.rules import check
from obbp_lab.packers.compiled.compiling import Ints, as_slots
from obbp_lab.packers.compiled.placements import PLACEMENT_FIELDS
from obbp_lab.packers.twin.kernel import algorithm as kernel
from obbp_lab.packers.twin.kernel.options import FRAME_RULE, flags_for
from obbp_lab.packers.twin.tables import tables_for


class Packed(NamedTuple):
    """Many frames' placements, end to end, and then three numbers for each frame."""

    placements: Ints
    placed: Ints
    """How many of the placements each frame has."""
    rectangles: Ints
    """How many maximal free rectangles each frame has left."""
    largest_rectangle: Ints
    """The slots of the largest of those rectangles."""


def load() -> None:
    """Load the kernel, or else compile it, by giving it no frames to pack."""
    no_spans = np.empty((0, 2), np.int64)
    no_sizes = np.empty(0, np.int64)
    _call(Frame(1, 1), flags_for("obbp", {}), no_spans, no_sizes, _room_for_placements(0))


def _room_for_placements(bursts: int) -> Ints:
    return np.empty((bursts, PLACEMENT_FIELDS), np.int64)


def _call(frame: Frame, flags: int | None, spans: Ints, sizes: Ints, placements: Ints) -> Ints:
    """Pack `sizes[start:stop]` for each (start, stop) in `spans`, and return a row for each.

    The placements are written to `placements`, end to end.
    """
    assert flags is not None, "ask `choice.takes` first"
    results: Ints = np.empty((len(spans), kernel.RESULT_FIELDS), np.int64)
    tables = tables_for(frame, bool(flags & FRAME_RULE))
    kernel.pack_frames(*tables, flags, spans, sizes, placements, results)
    return results


def pack_offers(
    sizes: Ints,
    starts: Ints,
    kinds: Sequence[Frame],
    kind_of: Ints,
    algorithm: object,
    options: Mapping[str, Any],
) -> Packed:
    """Return the packing of each offer, which is the list of bursts for one frame.

    The sizes of offer n begin at `starts[n]`, and its frame is `kinds[kind_of[n]]`.
    """
    flags = flags_for(algorithm, options)
    spans = np.column_stack([starts[:-1], starts[1:]])
    placements = _room_for_placements(len(sizes))
    results = np.empty((len(spans), kernel.RESULT_FIELDS), np.int64)
    written = 0
    for kind, frame in enumerate(kinds):
        has_this_frame = kind_of == kind
        own_results = _call(frame, flags, spans[has_this_frame], sizes, placements[written:])
        results[has_this_frame] = own_results
        written += own_results[:, kernel.PLACED].sum()
    placed, valid, rectangles, largest = results.T
    placements = placements[:written]
    if len(kinds) > 1:
        placements = _in_order_of_offers(placements, placed, kind_of)

    for number in np.flatnonzero(valid == 0).tolist():
        start, stop = spans[number]
        first_row = placed[:number].sum()
        rows = placements[first_row : first_row + placed[number]]
        _refuse(sizes[start:stop].tolist(), kinds[kind_of[number]], rows)
    return Packed(placements, placed.copy(), rectangles, largest)


def _in_order_of_offers(placements: Ints, placed: Ints, kind_of: Ints) -> Ints:
    """Return placements that were written kind by kind, sorted by the numbers of their offers."""
    as_packed = np.argsort(kind_of, kind="stable")
    offer_of_each_row = as_packed.repeat(placed[as_packed])
    return placements.take(np.argsort(offer_of_each_row, kind="stable"), axis=0)


def pack_one(
    sizes: Sequence[int], frame: Frame, algorithm: object, options: Mapping[str, Any]
) -> list[list[int]]:
    """Return one frame's placements. For a single frame this is quicker than `pack_offers`."""
    flags = flags_for(algorithm, options)
    spans = np.array([[0, len(sizes)]], np.int64)
    placements = _room_for_placements(len(sizes))
    results = _call(frame, flags, spans, as_slots(sizes, frame), placements)
    placed, valid, _, _ = results[0].tolist()
    if not valid:
        _refuse(sizes, frame, placements[:placed])
    return list(placements[:placed].tolist())


def _refuse(sizes: Sequence[int], frame: Frame, rows: Ints) -> NoReturn:
    """Raise an error for a packing that the compiled check has rejected.

    The compiled check only says yes or no, so the plain check is run to name the fault.
    """
    fault = InvalidPackingError("the two checks disagree")
    try:
        check(sizes, frame, as_placements(rows))
    except InvalidPackingError as error:
        fault = error
    raise InvalidPackingError(
        f"the compiled twin made an invalid packing: {fault}\n"
        f"To reproduce it: sizes = {list(sizes)}; frame = {frame!r}",
        fault.bursts,
    )
