"""A simulation's stations are views of its arrays, and must serve wherever a `Station` does."""

from copy import copy
from dataclasses import asdict, replace
from math import inf

import pytest

from obbp_core import Frame
from obbp_lab.cells import Network, Simulation, reuse_3
from obbp_lab.scheduler import Scheduler, Station


@pytest.fixture
def run():
    return Simulation(Network(sites=1), reuse_3, 20)


def test_a_copy_stands_still_while_the_station_moves_on(run):
    run.run(3)
    station = max(run.stations, key=lambda station: station.sent)
    before, kept = asdict(station), copy(station)
    run.run(5)
    assert type(kept) is Station and asdict(kept) == before and station.sent > kept.sent


def test_replace_makes_a_plain_station(run):
    assert asdict(replace(run.stations[1], queue_limit=5)) == asdict(
        Station("QPSK 1/2", "ertPS", 5)
    )


def test_a_link_can_be_set_until_the_next_grant_and_a_queue_can_be_endless(run):
    for station in run.stations:
        station.mcs, station.repetition, station.queue_limit = "64QAM 5/6", 2, inf
    assert (station.mcs, station.repetition, station.queue_limit) == ("64QAM 5/6", 2, inf)
    run.run(20)
    assert "64QAM 5/6" not in run.counter("mcs")  # which the link never chooses
    assert not run.counter("dropped").any() and run.counter("queued").max() > 8000


def test_counters_can_be_set_back(run):
    other = Simulation(Network(sites=1), reuse_3, 20)
    for each in (run, other):
        each.run(4)
    so_far = run.counter("sent")
    for station in run.stations:
        station.sent = 0
    for each in (run, other):
        each.run(6)
    assert list(run.counter("sent") + so_far) == list(other.counter("sent"))
    assert list(run.counter("total_delay_ms")) == list(other.counter("total_delay_ms"))


def test_a_scheduler_treats_them_as_it_does_plain_stations(run):
    views = run.stations[:6]
    plain = [Station(station.mcs, station.service_class) for station in views]
    for stations in (views, plain):
        scheduler = Scheduler(stations, Frame.preset("5mhz"))
        for frame in range(8):
            for number, station in enumerate(stations):
                scheduler.enqueue(station, 100 + 900 * ((frame + number) % 4))
            scheduler.send_frame()
    assert list(map(asdict, views)) == list(map(asdict, plain)) and plain[0].dropped
