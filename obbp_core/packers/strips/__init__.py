"""Our own packers: strips of equal breadth, chosen by knapsack, in rounds. See notebook 12."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from obbp_core._boxes import Box, carve_columns, disjoint, slots_in
from obbp_core._checks import choose, whole
from obbp_core.frame import Frame
from obbp_core.packers.map_room import with_map_in_grid
from obbp_core.packers.strips.kernel import BOTH_WAYS, GAPS, GO_BACK, PADDING, Ints, search
from obbp_core.space import Rectangle

IDEAS = {"padding": PADDING, "both ways": BOTH_WAYS, "gaps": GAPS, "rounds": 0, "undo": GO_BACK}
EVERY_IDEA = sum(IDEAS.values())
DEFAULT_EFFORT = 50
WORK_PER_EFFORT = 10_000
MAX_EFFORT = 10**9
MOST_CUTTINGS = 8
MAX_SLOTS = 2**31  # the kernel divides in 32 bits


def strips(sizes: Sequence[int], frame: Frame, *, effort: int = DEFAULT_EFFORT) -> Ints:
    """Serve the longest prefix of the priority order that can be found, then fill from the rest."""
    return _search(sizes, frame, True, _budget(effort), EVERY_IDEA)


def strips_fill(sizes: Sequence[int], frame: Frame, *, effort: int = DEFAULT_EFFORT) -> Ints:
    """Place the most payload, whatever the order."""
    return _search(sizes, frame, False, _budget(effort), EVERY_IDEA)


def _budget(effort: int) -> int:
    return WORK_PER_EFFORT * min(whole(effort, "effort"), MAX_EFFORT)


@lru_cache(maxsize=64)
def _tables(frame: Frame) -> tuple[Ints, Ints, Ints]:
    if frame.slots >= MAX_SLOTS:
        raise ValueError(
            f"strips packs frames of fewer than {MAX_SLOTS:,} slots, not {frame.slots:,}"
        )
    frame = with_map_in_grid(frame)
    counts = range(frame.max_bursts + 1 if frame.overhead else 1)
    slots = frame.slots - frame.reserved_slots
    shape = frame.rows, frame.columns, frame.max_bursts, frame.largest_burst, slots
    overhead = [frame.overhead_slots(n) for n in counts]
    return np.array(shape, np.int64), np.array(overhead, np.int64), _cuttings(frame)


def _cuttings(frame: Frame) -> Ints:
    """Return ways to cut the space around the regions into rectangles, each from another box."""

    def beside_the_map(box: Box) -> int:
        return max(
            map(slots_in, carve_columns([box], frame.overhead_slots(1), frame.rows)), default=0
        )

    firsts = sorted(frame.open_boxes, key=beside_the_map, reverse=True)[:MOST_CUTTINGS]
    ways = [disjoint(frame.open_boxes, first) for first in firsts]
    table = np.zeros((len(ways), max(map(len, ways)), 4), np.int64)
    for rows, pieces in zip(table, ways, strict=True):
        rows[: len(pieces)] = list(map(Rectangle.of, pieces))
    return table


def _search(sizes: Sequence[int], frame: Frame, in_order: bool, budget: int, ideas: int) -> Ints:
    try:
        offered = np.array(sizes, np.int64)
    except OverflowError:
        offered = np.array([min(size, MAX_SLOTS) for size in sizes], np.int64)
    return search(offered, *_tables(frame), in_order, budget, ideas)


def strips_ablated(
    sizes: Sequence[int], frame: Frame, *, ideas: Sequence[str] = tuple(IDEAS)
) -> Ints:
    """Return what `strips-fill` places with only some of its ideas, to show what each is worth."""
    for idea in ideas:
        choose(idea, "idea", IDEAS)
    budget = _budget(DEFAULT_EFFORT) if "rounds" in ideas else 0
    return _search(sizes, frame, False, budget, sum(IDEAS[idea] for idea in set(ideas)))
