"""A rule of one's own in Stage III, and rectangles where boxes are asked for."""

import inspect

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import ROOT, cells_of, paint

from obbp_core import Frame, InvalidPackingError, Rectangle, Workload, free_rectangles, pack
from obbp_core.model import carve
from obbp_core.obbp import (
    Fit,
    Shape,
    Trace,
    build_stairs,
    fill_gaps,
    in_the_corner,
    neatness,
    papers_rule,
    prepack,
    tightest_fits,
    trace,
)
from obbp_lab.experiment.studies import any_width

FRAMES = [Frame(30, 12), Frame(9, 9, reserved=[(3, 3, 2, 4)], burst_limit=6)]
FRAMES += [
    Frame.preset("5mhz", map_room=room, reserved=regions)
    for room in ("grows", "kept", "columns", "area")
    for regions in ([], [(5, 8, 4, 3)])
]
offers = given(st.lists(st.integers(1, 60), max_size=25), st.sampled_from(FRAMES))


def run_with(rule, sizes, frame):
    prepacked = prepack(sizes, frame)
    stairs = build_stairs(prepacked)
    return Trace(prepacked, stairs, fill_gaps(prepacked, stairs, rule=rule))


@offers
def test_the_papers_rule_passed_as_any_other_gives_obbp(sizes, frame):
    assert run_with(lambda *given: papers_rule(*given), sizes, frame) == trace(sizes, frame)


def greedy(size, shapes, rectangles):
    """Take a whole rectangle, which is the most that a rule could do to the map."""
    return next((r for r in rectangles if r.slots >= size), None)


@offers
def test_any_rule_is_offered_only_free_slots_and_leaves_a_valid_frame(sizes, frame):
    for rule in (any_width, greedy):
        run = run_with(rule, sizes, frame)
        assert [move.burst for move in run.moves] == [m.burst for m in trace(sizes, frame).moves]
        for number, move in enumerate(run.moves):
            used = paint(run.packing(number)).keys()
            assert all(used.isdisjoint(cells_of(*r)) for r in move.rectangles)
            assert not move.host or cells_of(*move.placement[1:]) <= cells_of(*move.host)
        paint(run.packing())


@pytest.mark.parametrize(
    ("place", "cause"),
    [
        ((0, 0, 2, 3), "too small"),
        ((0, 4, 5, 2), "lies in none of"),
        ((-1, 0, 4, 2), "whole numbers from 0 up"),
        ((0, 0, 3.5, 2), "whole numbers from 0 up"),
        ((1, 0, 0, 4, 2), "must be \\(row, column, height, width\\)"),
        (False, "or None"),
    ],
)
def test_a_bad_place_names_the_burst(place, cause):
    with pytest.raises(InvalidPackingError, match=f"burst 2, of 7 slots.*{cause}") as caught:
        run_with(lambda size, *_: place if size == 7 else None, [10, 30 - 9, 7], Frame(5, 5))
    assert caught.value.bursts == (2,)


def test_a_rule_may_answer_in_numpys_numbers_and_spoil_its_list():
    def rule(size, shapes, rectangles):
        return np.array(rectangles.pop()) if size == 7 else None

    assert run_with(rule, [10, 21, 7], Frame(5, 5)).placements[-1] == (2, 0, 0, 5, 3)


def test_a_rectangle_is_never_read_as_a_box():
    packing = pack(Workload(0.7).draw(Frame(60, 28)), Frame(60, 28))
    shapes = [Shape(3, 2), Shape(2, 3)]
    for rectangle in [*free_rectangles(packing), Rectangle(2, 3, 5, 4)]:
        row, column, height, width = rectangle
        box = row, column, row + height, column + width
        assert rectangle.box == box and Rectangle.of(rectangle) == rectangle
        held = [[fit.shape for fit in tightest_fits(shapes, [host])] for host in (rectangle, box)]
        assert held[0] == held[1]
        one, other = Fit(rectangle, shapes[0]), Fit(box, shapes[0])
        assert (neatness(one), in_the_corner(0, one)) == (neatness(other), in_the_corner(0, other))
    assert Frame(9, 9, reserved=[(6, 6, 1, 1)]).is_reserved(rectangle)
    for arguments in ([[box, rectangle], box], [[box], rectangle]):
        with pytest.raises(TypeError, match=r"\.box"):
            carve(*arguments)
    assert carve(iter([(0, 0, 2, 2)]), (0, 0, 1, 2)) == [(1, 0, 2, 2)]


def test_the_example_has_the_rule_that_the_notebooks_use():
    body = inspect.getsource(any_width).partition("\n")[2]
    assert body in (ROOT / "examples/my_rule.py").read_text("utf-8")
