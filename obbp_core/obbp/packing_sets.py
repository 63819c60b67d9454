"""Stage II (§4.2): select packing sets, arrange them, and stuff them into the frame as stairs."""

from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple, get_args

from ..checks import choose
from ..model.area import could_follow, overhead_fits
from ..model.boxes import Box, slots_in
from ..model.frame import Frame
from ..model.placement import Placement
from .direction import Direction as Direction
from .direction import turn
from .matrix import Equal, Matrix
from .own_rule import Columns, SetRule, ask_for_a_set
from .prepacking import Prepacked
from .subset_sum import Prefer, Subset, fullest, fullest_subset

Overflow = Literal["stage3", "stage2"]
Sets = Literal["all", "full"]


class PackingSet(NamedTuple):
    """Bursts of one breadth, to be laid end to end, longest first."""

    breadth: int
    """The side that they share: the width of a vertical set, or the height of a horizontal one."""
    bursts: tuple[int, ...]
    lengths: tuple[int, ...]
    """Each burst's other side."""


class Stairs(NamedTuple):
    """What Stage II hands on."""

    sets: list[PackingSet]
    """Every packing set, fullest first, whether or not it found room."""
    placements: list[Placement]
    steps: list[Box]
    """The outline of each set that did, as (top, left, bottom, right)."""


def build_stairs(
    prepacked: Prepacked,
    direction: Direction = "vertical",
    prefer: Prefer = "fewest",
    overflow: Overflow = "stage3",
    equal: Equal = "all",
    sets: Sets = "all",
    *,
    rule: SetRule | None = None,
) -> Stairs:
    """Return the result of Stage II: select, arrange and stuff (§4.2).

    `prepacked` is the result of Stage I. `direction`, `prefer`, `overflow` and `equal` are readings
    of the paper, which docs/readings.md explains.

    `sets="full"` is our variant, and not the paper's. It stuffs only the sets that reach the full
    length, and leaves the others' bursts to Stage III.

    A `rule` of your own chooses each set, and is called as `papers_set` is.
    """
    choose(sets, "value of sets", get_args(Sets))
    arranged = arrange(select_sets(prepacked, direction, prefer, overflow, equal, rule=rule))
    if sets == "all":
        return stuff(arranged, prepacked, direction)
    full_length = _longest_set(prepacked, direction)
    full = [packing_set for packing_set in arranged if sum(packing_set.lengths) >= full_length]
    stairs = stuff(full, prepacked, direction)
    return Stairs(arranged, stairs.placements, stairs.steps)


# §4.2.1: selection


def select_sets(
    prepacked: Prepacked,
    direction: Direction = "vertical",
    prefer: Prefer = "fewest",
    overflow: Overflow = "stage3",
    equal: Equal = "all",
    *,
    rule: SetRule | None = None,
) -> list[PackingSet]:
    """Return the packing sets in the order that they are chosen (§4.2.1)."""
    _check_options(direction, prefer, overflow, equal)
    matrix = first_matrix(prepacked, direction, overflow, equal)
    if rule is None:
        return list(take_sets(matrix, prefer))
    if prefer != "fewest":
        raise ValueError("prefer is an option of the paper's choice of sets, so give it or rule")
    return list(_take_sets_by(rule, matrix))


def first_matrix(
    prepacked: Prepacked, direction: Direction, overflow: Overflow, equal: Equal
) -> Matrix:
    """Return the matrix of all the bursts that take part in Stage II."""
    joining = prepacked.admitted
    if overflow == "stage2":
        joining = prepacked.admitted + prepacked.waiting
    return Matrix(prepacked, joining, direction, _longest_set(prepacked, direction), equal)


def take_sets(matrix: Matrix, prefer: Prefer) -> Iterator[PackingSet]:
    """Yield one packing set after another, each taken out of the matrix, until it is empty."""
    while breadth := matrix.heaviest_column():  # step (a)
        lengths = fullest(matrix.lengths_in(breadth), matrix.limit, prefer)  # (b) to (d): eq. (2)
        bursts = [matrix.take(length, breadth) for length in lengths]
        yield PackingSet(breadth, tuple(bursts), lengths)


def papers_set(
    columns: Columns, limit: int, prefer: Prefer = "fewest"
) -> tuple[int, Subset] | None:
    """Return the paper's next set, in the form that `build_stairs` asks of a `rule`.

    `columns` has, for each breadth, the length of every remaining burst that can have it. The
    answer is the breadth of the heaviest column, and its lengths that come closest to `limit`.
    `prefer` is as in `fullest_subset`.
    """
    if not columns:
        return None
    heaviest = max(sorted(columns), key=lambda breadth: breadth * sum(columns[breadth]))
    return heaviest, fullest_subset(columns[heaviest], limit, prefer)


def _take_sets_by(rule: SetRule, matrix: Matrix) -> Iterator[PackingSet]:
    """Yield the sets that a user's rule chooses, until it stops or the matrix is empty."""
    while columns := _columns_of(matrix):
        answer = ask_for_a_set(rule, columns, matrix.limit)
        if answer is None:
            return
        breadth, lengths = answer
        bursts = [matrix.take(length, breadth) for length in lengths]
        yield PackingSet(breadth, tuple(bursts), tuple(lengths))


def _columns_of(matrix: Matrix) -> Columns:
    columns = {}
    for breadth in matrix.breadths:
        lengths = Counter(matrix.lengths_in(breadth))
        if lengths:
            columns[breadth] = sorted(lengths.elements(), reverse=True)
    return columns


def _check_options(direction: Direction, prefer: Prefer, overflow: Overflow, equal: Equal) -> None:
    choose(direction, "value of direction", get_args(Direction))
    choose(prefer, "value of prefer", get_args(Prefer))
    choose(overflow, "value of overflow", get_args(Overflow))
    choose(equal, "value of equal", get_args(Equal))


def _longest_set(prepacked: Prepacked, direction: Direction) -> int:
    """Return the frame's height or, for horizontal sets, the columns that the map leaves clear."""
    frame = prepacked.frame
    if direction == "vertical":
        return frame.rows
    overhead = frame.overhead_reach(len(prepacked.admitted))
    return (frame.slots - overhead) // frame.rows


# §4.2.2: arrangement


def arrange(sets: list[PackingSet]) -> list[PackingSet]:
    """Return the sets with the fullest first, which makes the stairs (§4.2.2).

    ΣP₁ ≥ ΣP₂ ≥ …
    """
    return sorted(sets, key=lambda packing_set: sum(packing_set.lengths), reverse=True)


# §4.2.3: stuffing


def stuff(
    sets: list[PackingSet], prepacked: Prepacked, direction: Direction = "vertical"
) -> Stairs:
    """Return the stairs that the sets make, in this order, from the bottom right (§4.2.3).

    A set that finds no room is passed over, and its bursts are left to Stage III.
    """
    choose(direction, "value of direction", get_args(Direction))
    stairs = Stairs(sets, placements=[], steps=[])
    for packing_set in sets:
        step = next_step(stairs, packing_set, prepacked.frame, direction)
        if step and _leaves_room_for_the_map(stairs, step, packing_set, prepacked):
            stairs.steps.append(step)
            stairs.placements.extend(stack(packing_set, step, direction))
    return stairs


def next_step(
    stairs: Stairs, packing_set: PackingSet, frame: Frame, direction: Direction
) -> Box | None:
    """Return a set's outline on the floor, left of the last step and of any region in its way."""
    length, breadth = sum(packing_set.lengths), packing_set.breadth
    floor, edge = turn(frame.rows, frame.columns, direction)  # `edge` is the set's right side
    if stairs.steps:
        last_top, last_left, _, _ = stairs.steps[-1]
        _, edge = turn(last_top, last_left, direction)
    while edge >= breadth:
        top, left = turn(floor - length, edge - breadth, direction)
        bottom, right = turn(floor, edge, direction)
        step = top, left, bottom, right
        if not frame.is_reserved(step):
            return step
        edge -= 1
    return None


def _leaves_room_for_the_map(
    stairs: Stairs, step: Box, packing_set: PackingSet, prepacked: Prepacked
) -> bool:
    """Return whether, with this step too, the map could still list every admitted burst.

    With `map_room="kept"`, it must also have room for as many bursts as could still follow.
    """
    frame = prepacked.frame
    steps = [*stairs.steps, step]
    room = min([frame.slots_before(top, left) for top, left, _, _ in steps])
    used = sum(map(slots_in, steps))
    entries = len(stairs.placements) + len(packing_set.bursts)
    if frame.map_room == "kept":
        everyone = prepacked.admitted + prepacked.waiting
        placed = {placement.burst for placement in stairs.placements}
        placed.update(packing_set.bursts)
        others = [prepacked.sizes[burst] for burst in everyone if burst not in placed]
        entries += could_follow(others, frame, entries, used)
    entries = max(entries, len(prepacked.admitted))
    return overhead_fits(frame, entries, room, used)


def stack(packing_set: PackingSet, step: Box, direction: Direction) -> Iterator[Placement]:
    """Yield the placements of a set's bursts within its step, from the floor up."""
    top, left, bottom, right = step
    for burst, length in zip(packing_set.bursts, packing_set.lengths, strict=True):
        if direction == "vertical":
            bottom -= length
            yield Placement(burst, bottom, left, length, packing_set.breadth)
        else:
            right -= length
            yield Placement(burst, top, right, packing_set.breadth, length)
