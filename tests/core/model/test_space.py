from itertools import product

from hypothesis import given
from hypothesis import strategies as st
from oracles import all_rectangles, cells_of, overhead_of, paint, tiny_frames

from obbp_core import Frame, Packing, free_rectangles, regularity
from obbp_lab.packers.shapes import tight_shapes


@given(tiny_frames, st.data())
def test_maximal_rectangles_against_brute_force(frame, data):
    boxes = data.draw(st.lists(st.sampled_from(list(all_rectangles(frame))), max_size=4))
    taken, placements = set(), []
    for box in boxes:
        if box[1] * frame.rows + box[0] >= overhead_of(frame, 4) and not taken & cells_of(*box):
            taken |= cells_of(*box)
            placements.append((len(placements), *box))
    packing = Packing([1] * len(placements), frame, placements)
    used = paint(packing).keys()
    free = {r: cells_of(*r) for r in all_rectangles(frame) if used.isdisjoint(cells_of(*r))}
    maximal = [r for r, cells in free.items() if not any(cells < other for other in free.values())]
    assert free_rectangles(packing) == sorted(maximal)


def test_regularity():
    assert regularity(Packing([4], Frame(4, 4), [(0, 2, 2, 2, 2)])) == 8 / 12
    assert regularity(Packing([16], Frame(4, 4), [(0, 0, 0, 4, 4)])) == 1


def test_tight_shapes_against_every_rectangle():
    for size, rows, columns in product(range(1, 75), (1, 4, 9, 80), (1, 5, 9, 80)):
        expected = [
            (height, width)
            for width, height in product(range(1, columns + 1), range(1, rows + 1))
            if max((height - 1) * width, height * (width - 1)) < size <= height * width
        ]
        assert list(tight_shapes(size, rows, columns)) == expected
