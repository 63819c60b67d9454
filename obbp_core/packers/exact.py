"""The most payload that any packing can place, by OR-Tools' CP-SAT solver."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from obbp_core._checks import whole
from obbp_core.area import payload_bound
from obbp_core.frame import Frame
from obbp_core.packers.strips import DEFAULT_EFFORT, strips_fill
from obbp_core.packing import Placement
from obbp_core.shapes import tight_shapes

try:
    from ortools.sat.python import cp_model
except ImportError as error:
    raise ImportError(
        'the packer "exact" needs OR-Tools. In a clone, install it with: pip install ".[exact]"'
    ) from error

WORK_PER_EFFORT = 0.1  # in CP-SAT's deterministic time, which counts operations and not seconds
MOST_BURSTS = 400  # a larger model would take long to build, and the solver could not improve on it


class Solution(NamedTuple):
    placements: list[Placement]
    bound: int
    """No packing places more payload than this."""


def exact(sizes: Sequence[int], frame: Frame, *, effort: int = 10) -> Solution:
    """Return the best packing found within a limit on work, and a bound on the best there is."""
    work = WORK_PER_EFFORT * whole(effort, "effort")
    start = strips_fill(sizes, frame, effort=max(DEFAULT_EFFORT, 10 * effort))
    return improve(sizes, frame, [Placement(*row) for row in start.tolist()], work)


def improve(sizes: Sequence[int], frame: Frame, start: list[Placement], work: float) -> Solution:
    """Ask the solver for more payload than `start` places, or for proof that there is no more."""
    known = Solution(start, payload_bound(sizes, frame))
    payload = sum(sizes[placement.burst] for placement in start)
    equals: dict[int, list[int]] = defaultdict(list)  # by size, up to as many as could fit
    for burst, size in enumerate(sizes):
        if size <= frame.largest_burst and (len(equals[size]) + 1) * size <= known.bound:
            equals[size].append(burst)
    if payload == known.bound or sum(map(len, equals.values())) > MOST_BURSTS:
        return known

    model = _Model(frame)
    for size, bursts in equals.items():
        model.add_equal_bursts(size, bursts)
    model.maximise(payload + 1, known.bound)
    solver: Any = cp_model.CpSolver()
    solver.parameters.num_workers = 1  # with more, the answer would depend on timing
    solver.parameters.max_deterministic_time = work
    solver.parameters.catch_sigint_signal = False
    status = solver.solve(model.model)
    if status == cp_model.INFEASIBLE:
        return Solution(start, payload)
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
        self._payload: list[Any] = []

    def add_equal_bursts(self, size: int, bursts: list[int]) -> None:
        model, frame = self.model, self._frame
        shapes = [s for s in tight_shapes(size, frame.rows, frame.columns) if frame.holds(*s)]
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
            self._payload.append(size * placed)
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

        counts = range(min(len(self._payload), frame.max_bursts) + 1)
        count = model.new_int_var(0, counts[-1], "count")
        model.add(count == sum(choice for choice, _ in self._choices))
        model.add_element(count, [frame.overhead_slots(n) for n in counts], self._overhead)

        # These let the solver prove its bounds sooner. The last also charges a map with no place.
        model.add_cumulative(across, [p.height for _, p in self._choices], frame.rows)
        model.add_cumulative(down, [p.width for _, p in self._choices], frame.columns)
        area = sum(p.height * p.width * choice for choice, p in self._choices)
        model.add(area + self._overhead <= frame.slots - frame.reserved_slots)

        model.add_linear_constraint(sum(self._payload), least, most)
        model.maximize(sum(self._payload))

    def placements(self, solver: Any) -> list[Placement]:
        return [
            p._replace(row=solver.value(p.row), column=solver.value(p.column))
            for choice, p in self._choices
            if solver.value(choice)
        ]
