"""The most payload, or value, that any packing can place, by OR-Tools' CP-SAT solver."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import cache
from heapq import nlargest
from itertools import pairwise
from typing import Any, NamedTuple

from obbp_core.checks import Values, Widths, burst_values, burst_widths, whole
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Placement, total_value
from obbp_core.model.shapes import Shape
from obbp_lab.packers.bound import payload_bound
from obbp_lab.packers.shapes import tight_shapes
from obbp_lab.packers.strips import DEFAULT_EFFORT, strips_fill

try:
    from ortools.sat.python import cp_model
except (ImportError, OSError) as error:
    raise ImportError(
        'the packer "exact" needs OR-Tools. In a clone, install it with: pip install ".[exact]"',
        name="ortools",
    ) from error

WORK_PER_EFFORT = 0.1  # in CP-SAT's deterministic time, which counts operations and not seconds
ROUNDS_PER_EFFORT = 10  # of "strips-fill", whose packing the solver starts from
MOST_BURSTS = 400  # a larger model would take long to build, and the solver could not improve on it
MOST_POINTS = 2**36  # values that are fractional or too large for the solver are scaled to this sum


class _Kind(NamedTuple):
    """All that the solver knows of a burst. Bursts of one kind can swap places."""

    size: int
    widest: int
    points: int
    """What the burst is worth: its value scaled to a whole number, or its size if it has none."""


class _Choice(NamedTuple):
    """One shape that a burst may take. `is_taken`, `row` and `column` are the solver's to set."""

    is_taken: Any
    burst: int
    row: Any
    column: Any
    height: int
    width: int


class Solution(NamedTuple):
    placements: list[Placement]
    bound: float
    """No packing places more payload than this, or more value if the bursts have values."""


def exact(
    sizes: Sequence[int],
    frame: Frame,
    *,
    effort: int = 10,
    widths: Widths | None = None,
    values: Values | None = None,
) -> Solution:
    """Return the best packing found within a limit on work, and a bound on the best there is."""
    work = WORK_PER_EFFORT * whole(effort, "effort")
    widths = burst_widths(widths, len(sizes))
    values = burst_values(values, len(sizes))
    rounds = max(DEFAULT_EFFORT, ROUNDS_PER_EFFORT * effort)
    start = strips_fill(sizes, frame, effort=rounds, widths=widths, values=values)
    return improve(sizes, frame, [Placement(*row) for row in start.tolist()], work, widths, values)


def improve(
    sizes: Sequence[int],
    frame: Frame,
    start: list[Placement],
    work: float,
    widths: Widths | None = None,
    values: Values | None = None,
) -> Solution:
    """Ask the solver for more than `start` places, or for proof that there is no more."""
    bursts = _bursts_that_fit(sizes, frame, widths)
    if values is None:
        return _solve(bursts, frame, start, work)

    scale = _scale([values[burst] for burst in bursts])
    for burst, kind in bursts.items():
        bursts[burst] = kind._replace(points=round(scale * Fraction(values[burst])))
    found, bound = _solve(bursts, frame, start, work)
    if bound == _points_of(found, bursts):  # the packing is proved to be the best
        return Solution(found, total_value([values[placement.burst] for placement in found]))
    if scale == 1:
        return Solution(found, bound)
    # Rounding took less than one point from each burst, so add a point for each to keep a bound.
    return Solution(found, float((int(bound) + len(bursts)) / scale))


def _bursts_that_fit(sizes: Sequence[int], frame: Frame, widths: Widths | None) -> dict[int, _Kind]:
    """Return the kind of each burst that would fit the frame alone. Its points are its size."""
    largest_within = cache(frame.largest_within)
    bursts = {}
    for burst, size in enumerate(sizes):
        limit = widths[burst] if widths else None
        widest = min(limit, frame.columns) if limit else frame.columns
        if size <= largest_within(widest):
            bursts[burst] = _Kind(size, widest, points=size)
    return bursts


def _points_of(placements: list[Placement], bursts: dict[int, _Kind]) -> int:
    return sum(bursts[placement.burst].points for placement in placements)


def _scale(values: Values) -> Fraction:
    """Return what to multiply values by, so that rounding them to whole points loses little."""
    total = sum(Fraction(value) for value in values)
    if total <= MOST_POINTS and all(value % 1 == 0 for value in values):
        return Fraction(1)
    return MOST_POINTS / Fraction(total)


def _most_points(kinds: Collection[_Kind], frame: Frame, room: int) -> int:
    """Return a bound on the points in `room` slots, as if bursts had no shape and could be cut."""
    richest_first = sorted(kinds, key=lambda kind: Fraction(kind.points, kind.size), reverse=True)
    by_area = 0
    for kind in richest_first:
        slots = min(kind.size, room)
        by_area += kind.points * slots // kind.size
        room -= slots
    by_count = sum(nlargest(frame.max_bursts, [kind.points for kind in kinds]))
    return min(by_area, by_count)


def _by_kind(bursts: dict[int, _Kind], room: int) -> dict[_Kind, list[int]]:
    """Return the bursts of each kind, but no more of them than could fit in `room` slots."""
    equals: dict[_Kind, list[int]] = defaultdict(list)
    for burst, kind in bursts.items():
        if (len(equals[kind]) + 1) * kind.size <= room:
            equals[kind].append(burst)
    return equals


def _solve(bursts: dict[int, _Kind], frame: Frame, start: list[Placement], work: float) -> Solution:
    """Return the best packing that is known after this much work, and a bound in points."""
    room = payload_bound([kind.size for kind in bursts.values()], frame)
    most = _most_points(bursts.values(), frame, room)
    reached = _points_of(start, bursts)
    equals = _by_kind(bursts, room)
    if reached == most or sum(len(alike) for alike in equals.values()) > MOST_BURSTS:
        return Solution(start, most)

    model = _Model(frame)
    for kind, alike in equals.items():
        model.add_equal_bursts(kind, alike)
    model.maximise(reached + 1, most)
    solver: Any = cp_model.CpSolver()
    solver.parameters.num_workers = 1  # with more, the answer would depend on timing
    solver.parameters.max_deterministic_time = work
    solver.parameters.catch_sigint_signal = False
    status = solver.solve(model.model)
    if status == cp_model.INFEASIBLE:  # which proves that nothing beats the start
        return Solution(start, reached)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Solution(model.placements(solver), round(solver.best_objective_bound))
    return Solution(start, most)


class _Model:
    """Each burst has a corner, and an optional rectangle there for each of its shapes."""

    def __init__(self, frame: Frame) -> None:
        self.model: Any = cp_model.CpModel()
        self._frame = frame
        self._overhead = self.model.new_int_var(0, frame.slots, "overhead")
        self._choices: list[_Choice] = []
        self._points: list[Any] = []

    def add_equal_bursts(self, kind: _Kind, bursts: list[int]) -> None:
        shapes = [
            shape
            for shape in tight_shapes(kind.size, self._frame.rows, kind.widest)
            if self._frame.holds(shape.height, shape.width)
        ]
        added = [self._add_burst(burst, kind.points, shapes) for burst in bursts]
        # Equal bursts could swap places. Fixing their order saves the solver trying each.
        for (first_is_placed, first_corner), (second_is_placed, second_corner) in pairwise(added):
            self.model.add_implication(second_is_placed, first_is_placed)
            self.model.add(first_corner < second_corner).only_enforce_if(second_is_placed)

    def _add_burst(self, burst: int, points: int, shapes: list[Shape]) -> tuple[Any, Any]:
        """Add a burst to the model, and return two of the solver's expressions.

        One is whether the burst is placed. The other is the position of its top left corner,
        counted in slots down the columns.
        """
        model, frame = self.model, self._frame
        row = model.new_int_var(0, frame.rows - 1, "")
        column = model.new_int_var(0, frame.columns - 1, "")
        is_placed = model.new_bool_var("")
        has_shape = [model.new_bool_var("") for _ in shapes]
        model.add_exactly_one([~is_placed, *has_shape])
        for is_taken, (height, width) in zip(has_shape, shapes, strict=True):
            model.add(row + height <= frame.rows).only_enforce_if(is_taken)
            model.add(column + width <= frame.columns).only_enforce_if(is_taken)
            self._choices.append(_Choice(is_taken, burst, row, column, height, width))
        corner = column * frame.rows + row
        if frame.map_room != "area":
            model.add(corner >= self._overhead).only_enforce_if(is_placed)
        self._points.append(points * is_placed)
        return is_placed, corner

    def maximise(self, least: int, most: int) -> None:
        """Add the rules that bind the bursts together, and ask for points in this range."""
        span = self.model.new_optional_fixed_size_interval_var
        down = [span(each.row, each.height, each.is_taken, "") for each in self._choices]
        across = [span(each.column, each.width, each.is_taken, "") for each in self._choices]
        self._forbid_overlaps(down, across)
        self._size_the_overhead()
        self._limit_the_area(down, across)
        self.model.add_linear_constraint(sum(self._points), least, most)
        self.model.maximize(sum(self._points))

    def _forbid_overlaps(self, down: list[Any], across: list[Any]) -> None:
        span = self.model.new_fixed_size_interval_var
        reserved = self._frame.reserved_boxes
        reserved_across = [span(left, right - left, "") for _, left, _, right in reserved]
        reserved_down = [span(top, bottom - top, "") for top, _, bottom, _ in reserved]
        self.model.add_no_overlap_2d(across + reserved_across, down + reserved_down)

    def _size_the_overhead(self) -> None:
        """Tie the overhead to the number of bursts that are placed."""
        most = min(len(self._points), self._frame.max_bursts)
        placed = self.model.new_int_var(0, most, "count")
        self.model.add(placed == sum(choice.is_taken for choice in self._choices))
        overheads = [self._frame.overhead_slots(bursts) for bursts in range(most + 1)]
        self.model.add_element(placed, overheads, self._overhead)

    def _limit_the_area(self, down: list[Any], across: list[Any]) -> None:
        """Say that no column, no row and no frame holds more slots than it has.

        That lets the solver prove its bounds sooner. The limit on the whole frame is also what
        makes room for the map when `map_room` is "area", and the map has no place in the grid.
        """
        model, frame = self.model, self._frame
        model.add_cumulative(across, [choice.height for choice in self._choices], frame.rows)
        model.add_cumulative(down, [choice.width for choice in self._choices], frame.columns)
        area = sum(choice.height * choice.width * choice.is_taken for choice in self._choices)
        model.add(area + self._overhead <= frame.slots - frame.reserved_slots)

    def placements(self, solver: Any) -> list[Placement]:
        return [
            Placement(burst, solver.value(row), solver.value(column), height, width)
            for is_taken, burst, row, column, height, width in self._choices
            if solver.value(is_taken)
        ]
