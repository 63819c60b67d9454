"""Arrays of many frames' bursts, against the model's own functions for one frame."""

from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import frames, frames_of_every_reading, sizes, with_regions

from obbp_core import Frame, Workload, ideal_efficiency
from obbp_core.model.area import admit, set_columns_aside
from obbp_lab.experiment import sweep
from obbp_lab.packers.arrays.offers import Offers
from obbp_lab.packers.arrays.traffic import draw_offers

any_frame = with_regions(frames | frames_of_every_reading)
ranges = st.lists(st.integers(1, 300), min_size=2, max_size=2).map(sorted)
workloads = st.builds(
    Workload,
    st.sampled_from([0, 0.1, 0.9, 1, 1.25, 2, 7]),
    st.sampled_from([0, 0.25, 0.9, 0.99, 1]),
    small=st.sampled_from([(1, 20), (1, 1)]) | ranges,
    big=st.sampled_from([(21, 100), (21, 5000), (21, 10**30)]) | ranges,
    bsr_reading=st.sampled_from(["share", "ratio"]),
)


@settings(max_examples=200)
@given(workloads, any_frame, st.integers(0, 9))
def test_a_seed_gives_the_same_bursts_in_bulk(workload, frame, seed):
    indices = range(seed, seed + 12)
    expected = [workload.draw(frame, seed, index) for index in indices]
    assert draw_offers(workload, frame, seed, indices).lists == expected


@given(st.lists(sizes | st.just([10**30, 5]), max_size=4), any_frame)
def test_what_fits_by_area(lists, frame):
    offers = Offers.of(lists)
    each = offers.set_columns_aside(frame)
    own = [set_columns_aside(sizes, frame) for sizes in lists]
    assert [each.of(number) for number in range(len(lists))] == own
    assert offers.sums(offers.admit(each)).tolist() == list(map(admit, lists, own))
    assert offers.ideal_efficiency(frame).tolist() == [ideal_efficiency(s, frame) for s in lists]


def test_a_row_by_hand():
    # Two bursts of 7 are offered. Each is padded to 8, and together they fill the frame.
    row = sweep("obbp", Frame(4, 4), sizes=[7], frames=1).iloc[0]
    assert [row[name] for name in ("offered", "payload", "padding", "free")] == [14, 14, 2, 0]
    assert (row["efficiency"], row["ideal"], row["served_in_order"]) == (14 / 16, 14 / 16, 1)
