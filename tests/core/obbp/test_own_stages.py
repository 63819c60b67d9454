"""Shapes of one's own in Stage I, and a rule of one's own in Stage II."""

from functools import partial
from itertools import combinations, count, repeat
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import paint

from obbp_core import Frame, InvalidPackingError, pack
from obbp_core.obbp import (
    READINGS,
    Trace,
    build_stairs,
    fill_gaps,
    of_matrix,
    orientation_factors,
    papers_rule,
    papers_set,
    prepack,
    reasons,
    select_sets,
    trace,
    why_passed_over,
)

GRID = Frame(30, 12)
FRAMES = [GRID, Frame(7, 15), Frame(9, 9, reserved=[(3, 3, 2, 4)], burst_limit=6)]
FRAMES += [
    Frame.preset("5mhz", map_room=room, reserved=regions)
    for room in ("grows", "kept", "columns", "area")
    for regions in ([], [(5, 8, 4, 3)])
]
sizes = st.lists(st.integers(1, 60), max_size=20)
frames = st.sampled_from(FRAMES)
seeds = st.integers(0, 10**6)
readings = st.fixed_dictionaries(
    {name: st.sampled_from(READINGS[name]) for name in ("direction", "overflow", "equal")}
)


def random_shapes(seed, order_seed=0):
    """Return a function that gives each size a few shapes, with any padding, or perhaps none."""

    def shapes(size, frame):
        chance = Random(f"{seed}/{size}")
        widths = [chance.randint(1, 6 if chance.random() < 0.7 else 16) for _ in range(5)]
        found = [(-(-size // width) + chance.choice([0, 0, 1, 3]), width) for width in widths]
        found = found[: chance.randint(0, 5)]
        Random(order_seed).shuffle(found)
        return found

    return shapes


def random_rule(seed):
    chance = Random(seed)

    def rule(columns, limit):
        if chance.random() < 0.1:
            return None
        breadth = chance.choice(list(columns))
        chosen = []
        for length in chance.sample(columns[breadth], len(columns[breadth])):
            if sum(chosen) + length <= limit and (not chosen or chance.random() < 0.7):
                chosen.append(length)
        columns.clear()  # which must do no harm
        return breadth, chosen

    return rule


def run_with(sizes, frame, shapes=None, rule=None, places=papers_rule, **options):
    prepacked = prepack(sizes, frame, shapes=shapes)
    stairs = build_stairs(prepacked, rule=rule, **options)
    return Trace(prepacked, stairs, fill_gaps(prepacked, stairs, rule=places))


@given(sizes, frames, readings, st.sampled_from(["listing", "frame"]), st.booleans())
def test_the_papers_choices_passed_as_any_others_give_obbp(sizes, frame, options, factors, most):
    prefer = "most" if most else "fewest"
    shapes = partial(orientation_factors, factors=factors)
    run = run_with(sizes, frame, shapes, partial(papers_set, prefer=prefer), **options)
    assert run == trace(sizes, frame, factors=factors, prefer=prefer, **options)


@given(sizes, frames, readings, seeds)
def test_any_shapes_and_any_rule_leave_a_valid_frame(sizes, frame, options, seed):
    run = run_with(sizes, frame, random_shapes(seed), random_rule(seed), **options)
    packing = run.packing()
    paint(packing)
    for burst, _, _, height, width in packing.placements:
        assert (height, width) in random_shapes(seed)(sizes[burst], frame)
    for packing_set in run.stairs.sets:
        assert list(packing_set.lengths) == sorted(packing_set.lengths, reverse=True)
    why = why_passed_over(run)
    assert tuple(why) == packing.unplaced and reasons.NO_PLACE not in why.values()


@given(sizes, frames, readings, seeds)
def test_neither_the_order_of_shapes_nor_the_route_changes_anything(sizes, frame, options, seed):
    run = run_with(sizes, frame, random_shapes(seed), **options)
    assert run == run_with(sizes, frame, random_shapes(seed, order_seed=1), **options)
    the_long_way = run_with(
        sizes, frame, random_shapes(seed), papers_set, lambda *a: papers_rule(*a), **options
    )
    assert run.placements == the_long_way.placements

    backwards = {size: shapes[::-1] for size, shapes in run.prepacked.shapes.items()}
    turned = run.prepacked._replace(shapes=backwards)
    stairs = build_stairs(turned, **options)
    assert (stairs, fill_gaps(turned, stairs)) == (run.stairs, run.moves)


@given(st.lists(st.integers(1, 60), max_size=9), seeds, st.booleans())
def test_steps_4_to_6_hold_for_any_shapes(sizes, seed, is_vertical):
    stage_one = prepack(sizes, GRID, shapes=random_shapes(seed))
    limit = 30 if is_vertical else 12
    lengths = {}  # of each burst in each column
    for burst in stage_one.admitted:
        for shape in stage_one.shapes[sizes[burst]]:
            length, breadth = shape if is_vertical else shape[::-1]
            column = lengths.setdefault(breadth, {})
            column[burst] = min(length, column.get(burst, length))

    expected = []
    while any(lengths.values()):
        breadth = max(sorted(lengths), key=lambda b: b * sum(lengths[b].values()))
        column = lengths[breadth]
        members = sorted(column, key=lambda burst: (-column[burst], burst))
        subsets = [s for n in range(1, len(members) + 1) for s in combinations(members, n)]

        def merit(subset, column=column):
            its_lengths = [column[burst] for burst in subset]
            return sum(its_lengths) <= limit, sum(its_lengths), -len(subset), its_lengths

        chosen = max(subsets, key=merit)  # of equal ones, the first has the more urgent bursts
        expected.append((breadth, chosen, tuple(column[burst] for burst in chosen)))
        for column in lengths.values():
            for burst in chosen:
                column.pop(burst, None)
    assert select_sets(stage_one, "vertical" if is_vertical else "horizontal") == expected


@given(sizes, seeds)
def test_steps_11_and_12_hold_for_any_shapes(sizes, seed):
    run = run_with(sizes, GRID, random_shapes(seed), rule=lambda *_: None)
    assert not run.stairs.sets
    for move in run.moves:
        ways = [
            (-host.slots, max((host.height - h) * host.width, host.height * (host.width - w)))
            for host in move.rectangles
            for h, w in run.prepacked.shapes[sizes[move.burst]]
            if h <= host.height and w <= host.width
        ]
        assert bool(ways) == bool(move.placement)
        if ways:
            host, (_, _, _, h, w) = move.host, move.placement
            room = max((host.height - h) * host.width, host.height * (host.width - w))
            assert (-host.slots, room) == max(ways)


def test_a_shape_that_the_frame_cannot_hold_is_dropped_and_a_burst_with_none_is_left_out():
    shapes = {40: [(40, 1), (21, 2), (20, 2), np.array([4, 10])], 13: [(1, 13)], 5: [[5.0, 1]]}
    run = run_with([13, 40, 999, 5], GRID, lambda size, frame: shapes[size])
    assert run.prepacked.shapes == {13: (), 40: ((20, 2), (21, 2), (4, 10)), 999: (), 5: ((5, 1),)}
    assert why_passed_over(run) == {0: reasons.NO_SHAPE_AT_ALL, 2: "larger than the frame"}
    assert [row[1] for row in of_matrix(run.prepacked) if row[1]] == [40]


def test_a_rule_is_given_each_remaining_burst_in_each_of_its_columns():
    seen = []

    def rule(columns, limit):
        seen.append((columns, limit))
        return 2, [min(columns[2])]

    sets = select_sets(prepack([6, 2, 6], Frame(5, 3), "frame"), rule=rule)
    assert seen[:2] == [({1: [2], 2: [3, 3, 1], 3: [2, 2]}, 5), ({2: [3, 3], 3: [2, 2]}, 5)]
    assert [each.bursts for each in sets] == [(1,), (0,), (2,)] and len(seen) == 3


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([(3, 2)], "7 slots.* gave 3×2, which is too small"),
        ([(7, 1), (99, 0)], r"gave \(99, 0\)\. A shape is \(height, width\)"),
        ([(3.5, 2)], r"gave \(3\.5, 2\)"),
        ((7, 1), "gave 7"),
        ([(7, 1, 1)], r"gave \(7, 1, 1\)"),
        (None, "returned None, and not a list"),
        (zip(repeat(7), count(1)), "gave more than 1,000,000"),
    ],
)
def test_a_wrong_shape_is_named(answer, message):
    with pytest.raises(InvalidPackingError, match=message):
        prepack([7], GRID, shapes=lambda size, frame: answer)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((1, []), "an empty set"),
        ((1, [11, 11, 11]), r"\[11, 11, 11\] at the breadth 1, which is too long: the limit is 30"),
        ((1, [7, 7]), r"not all in that column, \[11, 11, 11, 7\]"),
        ((2, [7]), r"at the breadth 2, but they are not all in that column, \[\]"),
        ((1, repeat(1)), "too long"),
        ((1, 7), r"returned \(1, 7\)\. It must be \(breadth, lengths\)"),
        ([7], "It must be"),
    ],
)
def test_a_wrong_set_is_named(answer, message):
    with pytest.raises(InvalidPackingError, match=message):
        build_stairs(prepack([7, 11, 11, 11], GRID), rule=lambda columns, limit: answer)


def test_pack_says_how_to_bring_a_wrong_answer_about_again():
    def mine(sizes, frame):
        return run_with(sizes, frame, shapes=lambda size, frame: [(1, 1)])

    with pytest.raises(InvalidPackingError, match=r"^mine .* too small.*\n.* sizes = \[1, 7\]"):
        pack([1, 7], GRID, mine)


def test_an_option_that_a_function_would_replace_is_refused_with_it():
    with pytest.raises(ValueError, match="factors is an option of the paper's shapes"):
        prepack([4], GRID, "frame", shapes=orientation_factors)
    with pytest.raises(ValueError, match="prefer is an option of the paper's choice"):
        build_stairs(prepack([4], GRID), prefer="most", rule=papers_set)
