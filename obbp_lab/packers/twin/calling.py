"""Hand frames and bursts to the twin's kernel, and take back placements that have been checked."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np

from obbp_core.model.conversion import as_placements
from obbp_core.model.frame import Frame
from obbp_core.model.packing import InvalidPackingError
from obbp_core.model.rules import check
from obbp_lab.packers.compiled.compiling import Ints, as_slots
from obbp_lab.packers.twin.kernel import algorithm as kernel
from obbp_lab.packers.twin.kernel.options import FRAME_RULE, flags_for
from obbp_lab.packers.twin.tables import tables_for


class Packed(NamedTuple):
    """Many frames' placements, end to end, and then three numbers for each frame."""

    placements: Ints
    placed: Ints
    rectangles: Ints
    """How many maximal free rectangles it has left."""
    largest_rectangle: Ints


def _call(frame: Frame, flags: int | None, spans: Ints, sizes: Ints, placements: Ints) -> Ints:
    assert flags is not None, "ask `choice.takes` first"
    results: Ints = np.empty((len(spans), 4), np.int64)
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
    """Return each offer's packing. Offer n begins at `starts[n]`, and has `kinds[kind_of[n]]`."""
    flags, spans = flags_for(algorithm, options), np.column_stack([starts[:-1], starts[1:]])
    placements, results = np.empty((len(sizes), 5), np.int64), np.empty((len(spans), 4), np.int64)
    for kind, frame in enumerate(kinds):
        own = kind_of == kind
        results[own] = _call(frame, flags, spans[own], sizes, placements)
    placed, valid, rectangles, largest = results.T
    for number in np.flatnonzero(valid == 0).tolist():
        start, stop = spans[number]
        rows = placements[start : start + placed[number]]
        _refuse(sizes[start:stop].tolist(), kinds[kind_of[number]], rows)
    in_use = np.arange(len(sizes)) < (spans[:, 0] + placed).repeat(np.diff(starts))
    return Packed(placements.compress(in_use, axis=0), placed.copy(), rectangles, largest)


def pack_one(
    sizes: Sequence[int], frame: Frame, algorithm: object, options: Mapping[str, Any]
) -> list[list[int]]:
    """Return one frame's placements, with less to set up."""
    placements, span = np.empty((len(sizes), 5), np.int64), np.array([[0, len(sizes)]], np.int64)
    flags, slots = flags_for(algorithm, options), as_slots(sizes, frame)
    ((placed, valid, _, _),) = _call(frame, flags, span, slots, placements).tolist()
    if not valid:
        _refuse(sizes, frame, placements[:placed])
    return list(placements[:placed].tolist())


def _refuse(sizes: Sequence[int], frame: Frame, rows: Ints) -> NoReturn:
    """Let the plain check name the fault that the compiled one has found."""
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
