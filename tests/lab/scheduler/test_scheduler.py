import pytest
from hypothesis import given
from hypothesis import strategies as st

from obbp_core import Frame
from obbp_lab._support.mcs import BYTES_PER_SLOT
from obbp_lab.experiment import queue_sweep
from obbp_lab.scheduler import SERVICE_CLASSES, Scheduler, Station

kinds = st.tuples(st.sampled_from(list(BYTES_PER_SLOT)), st.sampled_from(SERVICE_CLASSES))


@given(st.lists(kinds, min_size=1, max_size=20), st.booleans(), st.data())
def test_no_byte_is_lost_and_none_is_sent_without_a_slot(kinds, merge, data):
    stations = [Station(*kind, queue_limit=3000) for kind in kinds]
    scheduler = Scheduler(stations, Frame.preset("5mhz"), merge=merge)
    arrivals = st.lists(st.tuples(st.sampled_from(stations), st.integers(1, 2000)), max_size=20)
    total = carried = 0
    for _ in range(5):
        for station, length in data.draw(arrivals):
            scheduler.enqueue(station, length)
            total += length
        grants = scheduler.grants()
        ranks = [SERVICE_CLASSES.index(next(iter(g.shares)).service_class) for g in grants]
        assert ranks == sorted(ranks)
        for p in scheduler.send_frame().placements:
            mcs, shares = grants[p.burst]
            assert {station.mcs for station in shares} == {mcs}
            assert sum(shares.values()) <= p.height * p.width * BYTES_PER_SLOT[mcs]
            carried += sum(shares.values())
        assert sum(s.sent for s in stations) == carried
        assert sum(s.sent + s.queued + s.dropped for s in stations) == total
    for _ in range(1000):
        if not scheduler.send_frame().placements:
            break
    assert sum(s.sent + s.dropped for s in stations) == total


def test_delay_by_hand():
    station = Station("QPSK 1/2", "BE", queue_limit=200)  # 10 slots, so 60 bytes, a frame
    scheduler = Scheduler([station], Frame(10, 8))
    for length in (50, 100, 51):
        scheduler.enqueue(station, length)
    for _ in range(4):
        scheduler.send_frame()
    assert (station.sent, station.dropped, station.total_delay_ms) == (150, 51, 5 + 15)


@pytest.mark.parametrize(("merge", "bursts", "decoded"), [(False, 2, [2, 3]), (True, 1, [4, 4])])
def test_merging_saves_an_entry_and_costs_decoding(merge, bursts, decoded):
    stations = [Station("QPSK 1/2", "UGS"), Station("qpsk_1_2", "BE")]
    scheduler = Scheduler(stations, Frame.preset("20mhz"), merge=merge)
    scheduler.enqueue(stations[0], 7)
    scheduler.enqueue(stations[1], 13)
    assert len(scheduler.send_frame().placements) == bursts
    assert [station.slots_decoded for station in stations] == decoded


def test_every_packer_is_offered_the_same_packets_at_the_load_asked():
    frame = Frame.preset("20mhz")
    table = queue_sweep(["obbp", "best-fit"], frame, loads=[0.5], frames=300, runs=1, jobs=1)
    first, second = table.loc[table["service_class"] == "all", "offered"]
    assert (
        first == second == pytest.approx(0.5 * (840 - 41) * 18 * 300, rel=0.05)
    )  # 18 bytes a slot


def test_a_repeated_burst_takes_more_slots_and_is_merged_only_with_its_like():
    plain, weak = Station("QPSK 1/2", "UGS"), Station("QPSK 1/2", "BE", repetition=4)
    scheduler = Scheduler([plain, weak], Frame(30, 14), merge=True)
    for station in (plain, weak):
        scheduler.enqueue(station, 25)  # five slots
    assert [grant.slots for grant in scheduler.grants()] == [5, 20]
    assert [grant.shares for grant in scheduler.grants([weak], most=9)] == [{weak: 12}]
