import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import all_rectangles, frames, overhead_of, tiny_frames

from obbp_core import Frame, Overhead, ideal_efficiency


@pytest.mark.parametrize(
    ("name", "shape", "empty"),
    [
        ("paper", (60, 28), 71),
        ("20mhz", (60, 14), 11),
        ("10mhz", (30, 14), 11),
        ("5mhz", (15, 14), 11),
    ],
)
def test_presets(name, shape, empty):
    frame = Frame.preset(name)
    assert (frame.rows, frame.columns, frame.overhead_slots(0)) == (*shape, empty)


@given(frames, st.data())
def test_overhead_follows_the_standard(frame, data):
    bursts = data.draw(st.integers(0, frame.max_bursts))
    assert frame.overhead_slots(bursts) == overhead_of(frame, bursts)


@pytest.mark.parametrize(("repetition", "slots"), [(1, 255), (2, 127), (4, 63), (6, 42)])
def test_the_map_stops_at_255_slots(repetition, slots):
    assert Frame.preset("paper", repetition=repetition).max_bursts == (slots * 6 - 23) * 8 // 36


@given(tiny_frames)
def test_largest_burst_against_brute_force(frame):
    clear = [r for r in all_rectangles(frame) if r[1] * frame.rows + r[0] >= overhead_of(frame, 1)]
    assert frame.largest_burst == max(height * width for _, _, height, width in clear)


def test_parse():
    assert Frame.parse(" 60X28 ") == Frame(60, 28)
    assert Frame.parse("10MHz", repetition=2) == Frame.preset("10mhz", repetition=2)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Frame(0, 5), "rows must be .* at least 1"),
        (lambda: Frame(5, 2.5), "columns must be a whole number"),
        (lambda: Frame(3, 4, Overhead()), "too small for its overhead.*12 slots"),
        (lambda: Frame.preset("20hmz"), "Did you mean '20mhz'.*paper, 20mhz, 10mhz, 5mhz"),
        (lambda: Frame.preset("paper", repetition=3), "1, 2, 4, 6"),
        (lambda: Frame.preset("paper", uplink_grants=-1), "uplink_grants"),
        (lambda: Frame.preset("paper", uplink_grants=600), "2047 bytes"),
        (lambda: Frame.preset("paper", repetition=6, cids_per_burst=200), "255"),
        (lambda: Frame.preset("5mhz", repetition=6, uplink_grants=60), "too small"),
        (lambda: Frame.parse("60by28"), "ROWSxCOLUMNS"),
        (lambda: Frame.parse("60x28", repetition=2), "no maps"),
    ],
)
def test_bad_frames(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_the_ideal_has_no_shapes():
    assert ideal_efficiency([87, 13], Frame(10, 20)) == 0.5
    assert ideal_efficiency([150, 150], Frame(10, 20)) == 1
    assert ideal_efficiency([100], Frame.preset("5mhz")) == 100 / (210 - 4 - 5 - 3)
    assert ideal_efficiency([], Frame(10, 20)) == 0
