"""Stage II (§4.2): select packing sets, arrange them, and stuff them into the frame as stairs."""

from typing import NamedTuple

import numpy as np

from obbp_core.model.boxes import Box
from obbp_lab.packers.compiled.compiling import Ints, allocating, inline, inner
from obbp_lab.packers.twin.kernel import matrix as cells
from obbp_lab.packers.twin.kernel.boxes import box_at, overlap
from obbp_lab.packers.twin.kernel.frame import Frame, overhead_fits, overhead_reach, slots_before
from obbp_lab.packers.twin.kernel.options import FULL_SETS, HORIZONTAL, MOST
from obbp_lab.packers.twin.kernel.prepacking import Prepacked, could_follow, descending
from obbp_lab.packers.twin.kernel.space import FreeSpace, place, take
from obbp_lab.packers.twin.kernel.subset_sum import Costs, fullest, new_table

NO_STEP = (0, 0, 0, 0)


class PackingSets(NamedTuple):
    """All the packing sets. No burst is in two sets, so there are no more sets than bursts."""

    breadths: Ints
    totals: Ints  # each set's length, and 0 past the last set
    first: Ints  # where each set's members begin in `bursts` and `lengths`
    bursts: Ints
    lengths: Ints


@inline
def turn(first: int, second: int, vertical: bool) -> tuple[int, int]:
    """Return the pair as it is for vertical sets, and swapped for horizontal ones."""
    return (first, second) if vertical else (second, first)


@inline
def _turn_box(box: Box, vertical: bool) -> Box:
    top, left, bottom, right = box
    return box if vertical else (left, top, right, bottom)


# §4.2.1: selection


@inline
def _longest_set(prepacked: Prepacked, frame: Frame, vertical: bool) -> int:
    """Return the greatest length of a set: all the rows, or the columns that the map leaves."""
    slots_beside_map = frame.rows * frame.columns - overhead_reach(frame, prepacked.admitted)
    return frame.rows if vertical else slots_beside_map // frame.rows


@allocating
def select_sets(prepacked: Prepacked, frame: Frame, options: int) -> PackingSets:
    """Return the packing sets in the order that they are chosen (§4.2.1)."""
    vertical = not options & HORIZONTAL
    bursts = len(prepacked.largest_first)
    limit = _longest_set(prepacked, frame, vertical)
    matrix = cells.new_matrix(prepacked, frame, limit, options)
    sets = PackingSets(
        breadths=np.empty(bursts, np.int64),
        totals=np.zeros(bursts, np.int64),
        first=np.zeros(bursts + 1, np.int64),
        bursts=np.empty(bursts, np.int64),
        lengths=np.empty(bursts, np.int64),
    )
    lengths = np.empty(limit, np.int64)
    fewest = not options & MOST
    take_sets(matrix, fewest, lengths, new_table(limit, bursts), sets)
    return sets


@inner
def take_sets(
    matrix: cells.Matrix, fewest: bool, lengths: Ints, table: Costs, sets: PackingSets
) -> None:
    """Fill `sets` from the matrix, until it is empty. `lengths` and `table` are scratch space."""
    for count in range(len(sets.totals)):
        breadth = cells.heaviest_column(matrix)  # step (a)
        if not breadth:
            break
        in_stock = lengths[: cells.lengths_in(matrix, breadth, lengths)]
        stock = matrix.cells[breadth]
        first = sets.first[count]
        members = fullest(in_stock, stock, matrix.limit, fewest, table, sets.lengths[first:])
        for member in range(first, first + members):
            sets.bursts[member] = cells.take(matrix, sets.lengths[member], breadth)
            sets.totals[count] += sets.lengths[member]
        sets.breadths[count] = breadth
        sets.first[count + 1] = first + members


# §4.2.2: arrangement


@allocating
def arrange(sets: PackingSets) -> Ints:
    """Return the sets' numbers with the fullest first (§4.2.2)."""
    return descending(sets.totals)


# §4.2.3: stuffing


@inner
def next_step(
    edge: int, length: int, breadth: int, floor: int, reserved: Ints, vertical: bool
) -> Box:
    """Return the box of the next step of the stairs, or NO_STEP if there is no room for it.

    The step stands on `floor`, just left of `edge`. It moves further left until it overlaps no
    reserved region. For horizontal sets, rows and columns swap roles.
    """
    while edge >= breadth:
        step = _turn_box((floor - length, edge - breadth, floor, edge), vertical)
        is_reserved = False
        for at in range(len(reserved)):
            if overlap(step, box_at(reserved, at)):
                is_reserved = True
        if not is_reserved:
            return step
        edge -= 1
    return NO_STEP


@inner
def _leaves_room_for_the_map(
    space: FreeSpace, step: Box, members: Ints, prepacked: Prepacked, frame: Frame
) -> bool:
    """Return whether the map would still fit if these `members` were placed as this step."""
    top, left, bottom, right = step
    room = min(space.now.room_for_overhead, slots_before(frame, top, left))
    used = space.now.used + (bottom - top) * (right - left)
    entries = space.now.placed + len(members)
    if frame.map_is_kept:
        # Mark the members as done for a moment, so that `could_follow` does not count them again.
        for burst in members:
            prepacked.done[burst] = True
        entries += could_follow(prepacked, frame, entries, used)
        for burst in members:
            prepacked.done[burst] = False
    return overhead_fits(frame, max(entries, prepacked.admitted), room, used)


@inner
def stuff(
    sets: PackingSets,
    order: Ints,
    prepacked: Prepacked,
    frame: Frame,
    reserved: Ints,
    vertical: bool,
    space: FreeSpace,
) -> None:
    """Place the sets in this order, from the bottom right, passing over any that finds no room."""
    floor, edge = turn(frame.rows, frame.columns, vertical)
    for number in order:
        first, last = sets.first[number], sets.first[number + 1]
        step = next_step(
            edge, sets.totals[number], sets.breadths[number], floor, reserved, vertical
        )
        members = sets.bursts[first:last]
        if step != NO_STEP and _leaves_room_for_the_map(space, step, members, prepacked, frame):
            take(space, frame, step)
            _, edge, bottom, right = _turn_box(step, vertical)
            for member in range(first, last):  # from the floor up
                burst = sets.bursts[member]
                top = bottom - sets.lengths[member]
                place(space, burst, _turn_box((top, edge, bottom, right), vertical))
                prepacked.done[burst] = True
                bottom = top


@allocating
def build_stairs(
    prepacked: Prepacked, frame: Frame, reserved: Ints, options: int, space: FreeSpace
) -> None:
    """Run Stage II: select, arrange and stuff (§4.2)."""
    vertical = not options & HORIZONTAL
    sets = select_sets(prepacked, frame, options)
    order = arrange(sets)
    shortest = _longest_set(prepacked, frame, vertical) if options & FULL_SETS else 0
    # The order has the longest sets first, so the sets that are long enough are a prefix of it.
    sets_to_place = 0
    for number in order:
        if sets.totals[number] >= shortest:
            sets_to_place += 1
    stuff(sets, order[:sets_to_place], prepacked, frame, reserved, vertical, space)
