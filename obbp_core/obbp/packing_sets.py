"""Stage II (§4.2): stack bursts that share a side, and set the stacks out as stairs.

A vertical set is a stack of bursts of one width; a horizontal set is a row of bursts of one
height. To serve both, the code calls the shared side the breadth, and the other the length.
"""

from collections import defaultdict
from functools import lru_cache
from typing import Literal, NamedTuple, get_args

from obbp_core._support.checks import choose
from obbp_core.model.area import could_follow, overhead_fits
from obbp_core.model.boxes import overlap
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Placement
from obbp_core.model.shapes import Shape
from obbp_core.model.space import Box
from obbp_core.obbp.prepacking import Prepacked
from obbp_core.obbp.subset_sum import Prefer, fullest

Direction = Literal["vertical", "horizontal"]
Overflow = Literal["stage3", "stage2"]


class PackingSet(NamedTuple):
    """Bursts of one breadth, to be laid end to end, longest first."""

    breadth: int
    bursts: tuple[int, ...]
    lengths: tuple[int, ...]


class Stairs(NamedTuple):
    """What Stage II hands on."""

    sets: list[PackingSet]
    """Every packing set, fullest first, whether or not it found room."""
    placements: list[Placement]
    steps: list[Box]
    """The outline of each set that did, as (top, left, bottom, right)."""


def _turn(first: int, second: int, direction: Direction) -> tuple[int, int]:
    """Convert (height, width) to (length, breadth), or back."""
    return (first, second) if direction == "vertical" else (second, first)


@lru_cache(maxsize=4096)
def _cells(shapes: tuple[Shape, ...], direction: Direction, limit: int) -> list[tuple[int, int]]:
    """Return the (length, breadth) of each shape that is short enough for a set."""
    turned = [_turn(height, width, direction) for height, width in shapes]
    return [(length, breadth) for length, breadth in turned if length <= limit]


def select_sets(
    prepacked: Prepacked,
    direction: Direction = "vertical",
    prefer: Prefer = "fewest",
    overflow: Overflow = "stage3",
) -> list[PackingSet]:
    """Return the packing sets in the order that they are chosen (§4.2.1)."""
    choose(direction, "value of direction", get_args(Direction))
    choose(prefer, "value of prefer", get_args(Prefer))
    choose(overflow, "value of overflow", get_args(Overflow))
    sizes, frame, shapes, admitted, waiting = prepacked
    clear_columns = (frame.slots - frame.overhead_reach(len(admitted))) // frame.rows
    limit, _ = _turn(frame.rows, clear_columns, direction)

    # A queue holds the bursts of one padded size, the most urgent last.
    queues: dict[tuple[Shape, ...], list[int]] = defaultdict(list)
    for burst in reversed(admitted + waiting if overflow == "stage2" else admitted):
        queues[shapes[sizes[burst]]].append(burst)

    # The OF matrix, kept sparse: `matrix[breadth][length]` is the queue that can take that shape.
    matrix: dict[int, dict[int, list[int]]] = defaultdict(dict)
    sums = [0] * (max(frame.rows, frame.columns) + 1)
    cells = {}
    for options, queue in queues.items():
        area = options[0].height * options[0].width
        cells[area] = _cells(options, direction, limit)
        for length, breadth in cells[area]:
            matrix[breadth][length] = queue
            sums[breadth] += area * len(queue)
    del sums[max(matrix, default=0) + 1 :]

    sets = []
    while heaviest := max(sums):
        breadth = sums.index(heaviest)  # ties go to the narrowest
        line = matrix[breadth]
        if heaviest <= limit * breadth:  # all of them fit, so there is nothing to choose
            lengths = tuple(sorted([n for n, queue in line.items() for _ in queue], reverse=True))
        else:
            lengths = fullest({n: len(queue) for n, queue in line.items() if queue}, limit, prefer)
        sets.append(PackingSet(breadth, tuple([line[n].pop() for n in lengths]), lengths))
        for length in lengths:
            area = length * breadth
            for _, other in cells[area]:
                sums[other] -= area
    return sets


def arrange(sets: list[PackingSet]) -> list[PackingSet]:
    """Return the sets with the fullest first, which makes the stairs (§4.2.2)."""
    return sorted(sets, key=lambda packing_set: -sum(packing_set.lengths))


def _clear_edge(frame: Frame, edge: int, length: int, breadth: int, direction: Direction) -> int:
    """Return the edge, slid past any reserved region that a set would meet there."""
    if frame.reserved:
        base, _ = _turn(frame.rows, frame.columns, direction)
        while edge >= breadth:
            box = (*_turn(base - length, edge - breadth, direction), *_turn(base, edge, direction))
            if not any(overlap(box, region) for region in frame.reserved_boxes):
                break
            edge -= 1
    return edge


def stuff(
    sets: list[PackingSet], prepacked: Prepacked, direction: Direction = "vertical"
) -> Stairs:
    """Return the stairs that the sets make, in this order, from the bottom right (§4.2.3).

    Room is kept for the map entries of all admitted bursts, so that Stage III can place the rest.
    With `map_room="kept"`, it is also kept for as many bursts as could still follow.
    """
    choose(direction, "value of direction", get_args(Direction))
    frame = prepacked.frame
    base, edge = _turn(frame.rows, frame.columns, direction)
    room_for_overhead, used = frame.slots, 0
    everyone = prepacked.admitted + prepacked.waiting
    longest_overhead = frame.overhead_slots(len(everyone))
    placements: list[Placement] = []
    steps: list[Box] = []
    for breadth, bursts, lengths in sets:
        near = _clear_edge(frame, edge, sum(lengths), breadth, direction)
        if breadth > near:
            continue
        row, column = _turn(base - sum(lengths), near - breadth, direction)
        room = min(room_for_overhead, column * frame.rows + row)
        slots = used + breadth * sum(lengths)
        entries = len(placements) + len(bursts)
        if frame.map_room == "kept" and room < longest_overhead:
            gone = {*bursts, *(placement.burst for placement in placements)}
            others = [prepacked.sizes[burst] for burst in everyone if burst not in gone]
            entries += could_follow(others, frame, entries, slots)
        if not overhead_fits(frame, max(entries, len(prepacked.admitted)), room, slots):
            continue
        room_for_overhead, used = room, slots
        steps.append((row, column, *_turn(base, near, direction)))
        start, edge = base, near - breadth
        for burst, length in zip(bursts, lengths, strict=True):
            start -= length
            row, column = _turn(start, edge, direction)
            height, width = _turn(length, breadth, direction)
            placements.append(Placement(burst, row, column, height, width))
    return Stairs(sets, placements, steps)


def build_stairs(
    prepacked: Prepacked,
    direction: Direction = "vertical",
    prefer: Prefer = "fewest",
    overflow: Overflow = "stage3",
) -> Stairs:
    """Return the result of Stage II: select, arrange and stuff."""
    sets = select_sets(prepacked, direction, prefer, overflow)
    return stuff(arrange(sets), prepacked, direction)
