import pytest
from hypothesis import given
from hypothesis import strategies as st

from obbp_core import Frame
from obbp_core.obbp import exact_shapes, of_matrix, orientation_factors, prepack

GRID = Frame(60, 28)
EIGHTY_EIGHT = {(4, 22), (22, 4), (8, 11), (11, 8)}


def test_the_papers_examples():
    assert set(exact_shapes(14)) == {(1, 14), (14, 1), (2, 7), (7, 2)}
    assert set(orientation_factors(14, GRID)) == set(exact_shapes(14))
    assert set(orientation_factors(88, GRID)) == EIGHTY_EIGHT
    assert set(orientation_factors(87, GRID)) == EIGHTY_EIGHT
    assert orientation_factors(62, GRID, "frame") == ((31, 2),)


def test_the_matrix_of_equation_1():
    # The digits of the 10×10 corner as the paper's text runs them together, row after row.
    printed = "0000560801000681000000060000000008000000005100000000"
    printed += "0600000000000000000008000000000000000000010000000000"
    matrix = of_matrix(prepack([10, 6, 8, 5], GRID))
    assert "".join(str(cell) for row in matrix[:10] for cell in row[:10]) == printed
    assert sum(map(sum, matrix)) == 4 * (10 + 6 + 8) + 2 * 5


def test_the_listings_rule_keeps_the_matrix_symmetric_but_for_the_preamble():
    def is_symmetric(size, frame, factors="listing"):
        shapes = set(orientation_factors(size, frame, factors))
        return shapes == {(width, height) for height, width in shapes}

    assert all(is_symmetric(size, GRID) for size in range(1, 28 * 28 + 1))
    assert not is_symmetric(28 * 28 + 1, GRID)
    assert not is_symmetric(62, GRID, "frame")  # the example of §4.1d
    paper = Frame.preset("paper")
    lopsided = [size for size in range(1, 101) if not is_symmetric(size, paper)]
    assert lopsided == [28, 56, 82, 83, 84]  # the multiples of 28, and the two that pad to 84


@given(
    st.integers(1, 30),
    st.integers(1, 30),
    st.integers(1, 400),
    st.sampled_from(["listing", "frame"]),
)
def test_factors_against_padding_one_slot_at_a_time(rows, columns, size, factors):
    def pad(tallest, widest):
        for area in range(size, tallest * widest + 1):
            if found := {
                (area // w, w)
                for w in range(1, widest + 1)
                if area % w == 0 and area // w <= tallest
            }:
                return found
        return set()

    side = min(rows, columns)
    expected = (factors == "listing" and pad(side, side)) or pad(rows, columns)
    assert set(orientation_factors(size, Frame(rows, columns), factors)) == expected


def test_no_shape_needs_the_preambles_column():
    assert orientation_factors(784, GRID) == ((28, 28),)
    assert set(orientation_factors(784, Frame.preset("paper"))) == {(56, 14), (49, 16)}


@pytest.mark.parametrize(("last", "admitted"), [(97, [0, 1]), (98, [0])])
def test_admission_counts_the_bursts_own_map_entry(last, admitted):
    assert prepack([100, last], Frame.preset("5mhz")).admitted == admitted  # 210 - 13 = 197


def test_a_burst_larger_than_the_frame_holds_up_no_one():
    stage = prepack([1000, 5000, 680, 1], GRID)
    assert (stage.admitted, stage.waiting) == ([0, 2], [3])
