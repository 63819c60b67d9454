from itertools import combinations

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from oracles import sizes

from obbp_core import Frame, pack
from obbp_core.obbp import build_stairs, fullest_subset, prepack, select_sets
from obbp_core.obbp.subset_sum import fullest_by_table

GRID = Frame(60, 28)
TEN = [4, 100, 12, 88, 24, 48, 8, 80, 84, 40]


def test_the_papers_ten_bursts():
    assert fullest_subset([size // 4 for size in TEN], 60) == (25, 22, 12, 1)
    first = select_sets(prepack(TEN, GRID))[0]
    assert first.breadth == 4 and [TEN[burst] for burst in first.bursts] == [100, 88, 48, 4]


def test_the_papers_second_subset_wins_when_only_its_two_compete():
    assert fullest_subset([25, 22, 12, 10, 2, 1], 60, "most") == (25, 22, 10, 2, 1)


@settings(max_examples=300)
@given(
    st.lists(st.integers(1, 25), max_size=10),
    st.integers(1, 60),
    st.sampled_from(["fewest", "most"]),
)
def test_subset_sum_against_brute_force(heights, rows, prefer):
    ordered = sorted(heights, reverse=True)
    subsets = [
        s for n in range(len(heights) + 1) for s in combinations(ordered, n) if sum(s) <= rows
    ]
    sign = 1 if prefer == "most" else -1
    best = max(subsets, key=lambda s: (sum(s), sign * len(s), s))
    assert fullest_by_table(heights, rows, prefer) == fullest_subset(heights, rows, prefer) == best


@settings(max_examples=300)
@given(
    st.lists(st.integers(1, 3) | st.integers(1, 70), max_size=90),
    st.integers(1, 60),
    st.sampled_from(["fewest", "most"]),
)
@example([1] * 5, 4, "fewest")
@example([10**30, 3], 4, "most")
def test_the_quick_subset_sum_against_the_plain_one(heights, rows, prefer):
    assert fullest_subset(heights, rows, prefer) == fullest_by_table(heights, rows, prefer)


@given(sizes)
def test_each_set_comes_from_the_heaviest_column_and_no_burst_is_missed(sizes):
    stage = prepack(sizes, GRID)
    left = set(stage.admitted)
    for chosen in select_sets(stage):
        sums = [0] * 29
        for burst in left:
            for height, width in stage.shapes[sizes[burst]]:
                sums[width] += height * width
        assert chosen.breadth == sums.index(max(sums)) and set(chosen.bursts) <= left
        left -= set(chosen.bursts)
    assert not left


@given(sizes)
def test_stairs_go_down_from_the_bottom_right(sizes):
    edge, top = 28, 0
    for step in build_stairs(prepack(sizes, GRID)).steps:
        assert step[2:] == (60, edge) and step[0] >= top
        top, edge = step[:2]


@given(sizes, st.integers(1, 40), st.integers(1, 40))
def test_horizontal_is_vertical_on_the_turned_frame(sizes, rows, columns):
    upright = build_stairs(prepack(sizes, Frame(rows, columns)), "vertical").placements
    turned = build_stairs(prepack(sizes, Frame(columns, rows)), "horizontal").placements
    assert upright == [(b, column, row, w, h) for b, row, column, h, w in turned]


def test_equal_bursts_all_count_and_the_most_urgent_go_first():
    assert pack([12] * 10, Frame(12, 8)).unplaced == (8, 9)


def test_waiting_bursts_join_stage_two_only_when_asked():
    stage = prepack([8, 9, 8], Frame(4, 4))
    assert [s.bursts for s in select_sets(stage)] == [(0,)]
    assert {b for s in select_sets(stage, overflow="stage2") for b in s.bursts} == {0, 1, 2}


@pytest.mark.parametrize(
    ("equal", "bursts"),
    [("all", [(0, 1, 2), (3,)]), ("once", [(0, 3)]), ("refill", [(0, 3), (1,), (2,)])],
)
def test_what_a_cell_holds_of_equal_bursts(equal, bursts):
    # With the frame rule these primes are all one column wide, and three 5s fill the column.
    stage = prepack([5, 5, 5, 7], Frame(15, 2), "frame")
    found = [tuple(sorted(each.bursts)) for each in select_sets(stage, equal=equal)]
    assert found == bursts


@given(sizes, st.sampled_from(["once", "refill"]))
def test_a_cell_that_holds_one_burst_counts_once_in_its_column(sizes, equal):
    stage = prepack(sizes, GRID)
    left = list(stage.admitted)

    def in_the_cells():
        return {stage.shapes[sizes[burst]]: burst for burst in reversed(left)}

    if equal == "once":
        left = sorted(in_the_cells().values())
    for chosen in select_sets(stage, equal=equal):
        sums = [0] * 29
        for height, width in (shape for shapes in in_the_cells() for shape in shapes):
            sums[width] += height * width
        assert chosen.breadth == sums.index(max(sums))
        assert set(chosen.bursts) <= set(in_the_cells().values())
        left = [burst for burst in left if burst not in chosen.bursts]
    assert not left


@given(sizes, st.sampled_from(["vertical", "horizontal"]))
def test_full_sets_are_the_stairs_without_their_short_steps(sizes, direction):
    every, full = (build_stairs(prepack(sizes, GRID), direction, sets=s) for s in ("all", "full"))
    spans = (lambda s: s[0] == 0) if direction == "vertical" else (lambda s: s[1] == 0)
    assert full.steps == list(filter(spans, every.steps)) and full.sets == every.sets


def test_with_no_full_set_it_is_stage_three_alone():
    sizes = [9, 20, 6, 14]
    assert pack(sizes, GRID, sets="full") == pack(sizes, GRID, "best-fit", order="size")
    assert pack(sizes, GRID, sets="full") != pack(sizes, GRID)
