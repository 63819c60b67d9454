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
from obbp_lab.packers.bound import payload_bound
from obbp_lab.packers.shapes import tight_shapes
from obbp_lab.packers.strips import DEFAULT_EFFORT, strips_fill

try:
    from ortools.sat.python import cp_model
except (ImportError, OSError) as error:
    raise ImportError(
        'the packer "exact" needs OR-Tools. In a clone, install it with: pip install ".[exact]"'
    ) from error

WORK_PER_EFFORT = 0.1  # in CP-SAT's deterministic time, which counts operations and not seconds
MOST_BURSTS = 400  # a larger model would take long to build, and the solver could not improve on it
MOST_POINTS = 2**36  # the solver needs whole numbers, so other values are scaled to this sum


class _Kind(NamedTuple):
    size: int
    widest: int
    points: int


class Solution(NamedTuple):
    placements: list[Placement]
    bound: float
    """No packing places more payload, or else more value, than this."""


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
    widths, values = burst_widths(widths, len(sizes)), burst_values(values, len(sizes))
    rounds = max(DEFAULT_EFFORT, 10 * effort)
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
    bursts, largest = {}, cache(frame.largest_within)
    for burst, size in enumerate(sizes):
        widest = min((widths and widths[burst]) or frame.columns, frame.columns)
        if size <= largest(widest):
            bursts[burst] = _Kind(size, widest, points=size)
    if values is None:
        return _solve(bursts, frame, start, work)
    scale = _scale([values[burst] for burst in bursts])
    bursts = {
        b: kind._replace(points=round(scale * Fraction(values[b]))) for b, kind in bursts.items()
    }
    found, bound = _solve(bursts, frame, start, work)
    if bound == sum(bursts[placement.burst].points for placement in found):
        return Solution(found, total_value([values[placement.burst] for placement in found]))
    return Solution(found, bound if scale == 1 else float((int(bound) + len(bursts)) / scale))


def _scale(values: Values) -> Fraction:
    """Return what to multiply values by, so that rounding them to whole points loses little."""
    total = sum(map(Fraction, values))
    if total <= MOST_POINTS and all(value % 1 == 0 for value in values):
        return Fraction(1)
    return MOST_POINTS / Fraction(total)


def _most_points(kinds: Collection[_Kind], frame: Frame, room: int) -> int:
    """Return a bound on the points in `room` slots, as if bursts had no shape and could be cut."""
    most = 0
    for size, _, points in sorted(kinds, key=lambda k: Fraction(k.points, k.size), reverse=True):
        most, room = most + points * min(size, room) // size, max(room - size, 0)
    return min(most, sum(nlargest(frame.max_bursts, [kind.points for kind in kinds])))


def _solve(bursts: dict[int, _Kind], frame: Frame, start: list[Placement], work: float) -> Solution:
    room = payload_bound([kind.size for kind in bursts.values()], frame)
    most = _most_points(bursts.values(), frame, room)
    known, reached = Solution(start, most), sum(bursts[p.burst].points for p in start)
    equals: dict[_Kind, list[int]] = defaultdict(list)  # up to as many of each as could fit
    for burst, kind in bursts.items():
        if (len(equals[kind]) + 1) * kind.size <= room:
            equals[kind].append(burst)
    if reached == most or sum(map(len, equals.values())) > MOST_BURSTS:
        return known

    model = _Model(frame)
    for kind, alike in equals.items():
        model.add_equal_bursts(kind, alike)
    model.maximise(reached + 1, most)
    solver: Any = cp_model.CpSolver()
    solver.parameters.num_workers = 1  # with more, the answer would depend on timing
    solver.parameters.max_deterministic_time = work
    solver.parameters.catch_sigint_signal = False
    status = solver.solve(model.model)
    if status == cp_model.INFEASIBLE:
        return Solution(start, reached)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Solution(model.placements(solver), round(solver.best_objective_bound))
    return known


class _Model:
    """Each burst has a corner, and an optional rectangle there for each of its shapes."""

    def __init__(self, frame: Frame) -> None:
        self.model: Any = cp_model.CpModel()
        self._frame = frame
        self._overhead = self.model.new_int_var(0, frame.slots, "overhead")
        self._choices: list[tuple[Any, Placement]] = []
        self._points: list[Any] = []

    def add_equal_bursts(self, kind: _Kind, bursts: list[int]) -> None:
        model, frame = self.model, self._frame
        shapes = [s for s in tight_shapes(kind.size, frame.rows, kind.widest) if frame.holds(*s)]
        added = []
        for burst in bursts:
            row = model.new_int_var(0, frame.rows - 1, "")
            column = model.new_int_var(0, frame.columns - 1, "")
            placed, chosen = model.new_bool_var(""), [model.new_bool_var("") for _ in shapes]
            model.add_exactly_one([~placed, *chosen])
            for choice, shape in zip(chosen, shapes, strict=True):
                model.add(row + shape.height <= frame.rows).only_enforce_if(choice)
                model.add(column + shape.width <= frame.columns).only_enforce_if(choice)
                self._choices.append((choice, Placement(burst, row, column, *shape)))
            corner = column * frame.rows + row
            if frame.map_room != "area":
                model.add(corner >= self._overhead).only_enforce_if(placed)
            self._points.append(kind.points * placed)
            added.append((placed, corner))
        # Equal bursts could swap places. Fixing their order spares the solver those twins.
        for (first, first_corner), (second, second_corner) in pairwise(added):
            model.add_implication(second, first)
            model.add(first_corner < second_corner).only_enforce_if(second)

    def maximise(self, least: int, most: int) -> None:
        model, frame = self.model, self._frame
        span = model.new_optional_fixed_size_interval_var
        down = [span(p.row, p.height, choice, "") for choice, p in self._choices]
        across = [span(p.column, p.width, choice, "") for choice, p in self._choices]
        fixed, taken = model.new_fixed_size_interval_var, frame.reserved_boxes
        model.add_no_overlap_2d(
            across + [fixed(left, right - left, "") for _, left, _, right in taken],
            down + [fixed(top, bottom - top, "") for top, _, bottom, _ in taken],
        )

        counts = range(min(len(self._points), frame.max_bursts) + 1)
        count = model.new_int_var(0, counts[-1], "count")
        model.add(count == sum(choice for choice, _ in self._choices))
        model.add_element(count, [frame.overhead_slots(n) for n in counts], self._overhead)

        # These let the solver prove its bounds sooner. The last also charges a map with no place.
        model.add_cumulative(across, [p.height for _, p in self._choices], frame.rows)
        model.add_cumulative(down, [p.width for _, p in self._choices], frame.columns)
        area = sum(p.height * p.width * choice for choice, p in self._choices)
        model.add(area + self._overhead <= frame.slots - frame.reserved_slots)

        model.add_linear_constraint(sum(self._points), least, most)
        model.maximize(sum(self._points))

    def placements(self, solver: Any) -> list[Placement]:
        return [
            p._replace(row=solver.value(p.row), column=solver.value(p.column))
            for choice, p in self._choices
            if solver.value(choice)
        ]
