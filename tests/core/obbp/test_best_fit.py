from hypothesis import given
from hypothesis import strategies as st
from oracles import all_rectangles, cells_of, paint

from obbp_core import Frame, pack
from obbp_core.obbp import trace


@given(st.lists(st.integers(1, 20), max_size=12), st.integers(2, 7), st.integers(2, 7))
def test_every_move_against_brute_force(sizes, rows, columns):
    frame = Frame(rows, columns)
    run = trace(sizes, frame)
    for number, move in enumerate(run.moves):
        used = paint(run.packing(number)).keys()
        free = {r: cells_of(*r) for r in all_rectangles(frame) if used.isdisjoint(cells_of(*r))}
        shapes = run.prepacked.shapes[sizes[move.burst]]
        hosts = [
            r
            for r, cells in free.items()
            if any(h <= r[2] and w <= r[3] for h, w in shapes)
            and not any(cells < other for other in free.values())
        ]
        assert bool(move.placement) == bool(hosts)
        if hosts:
            host, placed = move.host, move.placement
            assert host in hosts and host.slots == min(r[2] * r[3] for r in hosts)
            assert placed.row + placed.height == host.row + host.height
            assert placed.column + placed.width == host.column + host.width


def test_the_shape_that_leaves_one_rectangle_is_chosen():
    assert pack([6], Frame(6, 8), "best-fit").placements == ((0, 0, 7, 6, 1),)


def test_admitted_bursts_go_first_and_each_group_largest_first():
    sizes = [7, 11, 13, 17, 19, 23, 25, 29, 60, 5, 9]
    run = trace(sizes, Frame(12, 12))
    keys = [(move.burst >= 8, -sizes[move.burst]) for move in run.moves]
    assert keys == sorted(keys) and {waiting for waiting, _ in keys} == {False, True}
