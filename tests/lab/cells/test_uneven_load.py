"""Loads for each sector, hot spots, and the boundary that follows them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from obbp_lab.cells import (
    AdaptiveZones,
    FixedZones,
    HotSpots,
    Network,
    Simulation,
    reuse_1,
    reuse_3,
    weakest_first,
)
from obbp_lab.cells.zones import checked_layout
from obbp_lab.experiment import gains_over, leads, sweep_sectors, sweep_with_hindsight

SMALL = Network(sites=7)
SHORT = {"drops": 2, "frames": 4, "warm_up": 2, "jobs": 1}


def sent(policy, load, frames=8, network=SMALL, **options):
    simulation = Simulation(network, policy, load, **options)
    history = simulation.run(frames)
    return simulation.counter("sent"), history


def test_each_user_gets_its_share_of_its_own_sectors_load():
    loads = np.arange(21) * 2.0
    simulation = Simulation(SMALL, reuse_3, loads)
    simulation.run(10)
    expected = loads[simulation.drop.serving] * 1e6 / 10 / 8 * 0.05
    assert simulation.counter("offered") == pytest.approx(expected, abs=1500)  # to a packet
    assert not simulation.counter("offered")[simulation.drop.serving == 0].any()


@pytest.mark.parametrize("load", [[2] * 21, HotSpots(21, 2, 0), HotSpots(0, 9, 2)])
def test_equal_loads_are_one_load(load):
    assert (sent(reuse_1, load)[0] == sent(reuse_1, 2)[0]).all()


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(3, 18), st.integers(1, 3), st.integers(0, 99))
def test_hot_spots_keep_their_number_move_on_time_and_are_the_same_for_every_policy(n, stay, seed):
    spots = HotSpots(n, 1, 0, stay=stay)
    one, other = (sent(p, spots, 3 * stay, seed=seed)[1].offered_mbps for p in (reuse_1, reuse_3))
    spells = one.reshape(3, stay, 21)
    assert (one == other).all() and (one.sum(axis=1) == n).all()
    assert (spells == spells[:, :1]).all() and (spells != spells[0]).any()


def test_gathered_hot_spots_lie_within_a_sites_distance_or_so():
    network = Network(wrap_around=False)

    def span(pattern):
        loads = sent(reuse_1, HotSpots(5, 0.1, 0, patterns=pattern, stay=1), 4, network)[1]
        places = [network.sector_centres[row > 0] for row in loads.offered_mbps]
        return max(np.abs(hot - hot[:, None]).max() for hot in places) / 1500

    assert span("gathered") < 2.1 < 3 < span("scattered")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: [1, 2], "one for each of 21 sectors, not 2"),
        (lambda: [1] * 20 + [-1], "sector 20's offered_mbps"),
        (lambda: [1] * 20 + [np.nan], "sector 20's offered_mbps"),
        (lambda: HotSpots(22), "22 sectors cannot be hot in a network of 21"),
        (lambda: HotSpots(patterns="ring"), "pattern of hot spots"),
        (lambda: HotSpots(patterns=["scattered", "gathered"]), "only if they move"),
        (lambda: HotSpots(stay=0), "stay"),
        (lambda: AdaptiveZones(every=0), "every"),
        (lambda: AdaptiveZones(weight=2), "weight"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ValueError, match=message):
        Simulation(SMALL, reuse_1, make())


def test_a_rehearsal_changes_nothing_and_foretells_what_arrives():
    foretold = []

    def rehearsing(view):
        view.rehearse(weakest_first(view, 3))
        foretold.append(view.rehearse(plan := weakest_first(view, 8))[0].sum())
        return plan

    delivered = sent(rehearsing, 3, 12)[0]
    assert (delivered == sent(FixedZones(8), 3, 12)[0]).all()
    assert sum(foretold) == pytest.approx(delivered.sum(), rel=0.02)


def test_a_rehearsal_needs_a_plan():
    with pytest.raises(TypeError, match="rehearse needs a Plan, not 3"):
        sent(lambda view: view.rehearse(3), 1)


def test_the_boundary_goes_where_the_physics_says():
    """A sector with silent neighbours wants every subchannel, and a crowd wants segments."""
    policy = AdaptiveZones()  # one object serves both runs
    alone, crowd = (sent(policy, load, 40)[1].boundary for load in ([30] + [0] * 20, 3))
    assert alone[-1] <= 4 and crowd[-1] >= 8
    assert (sent(policy, 3, 40)[1].boundary == crowd).all()
    assert (sent(policy, 0)[1].boundary == 14).all()


def test_a_sweep_labels_its_loads():
    loads = {"flat": 1, "hot": HotSpots(7, 4, 1), "list": [0] * 20 + [21]}
    table = sweep_sectors({"one": reuse_1}, "obbp", SMALL, offered_mbps=loads, **SHORT)
    means = table.groupby("traffic")["offered_mbps"].mean().to_dict()
    assert means == pytest.approx({"flat": 1, "hot": 2, "list": 1})


def test_delay_grows_under_overload_and_settles_without_it():
    runs = {"drops": 1, "frames": 60, "warm_up": 6, "jobs": 1}
    table = sweep_sectors({"three": reuse_3}, "obbp", SMALL, offered_mbps=[0.3, 8], **runs)
    light, heavy = table["delay_growth"]
    assert abs(light) < 0.1 and heavy > 0.5


def test_hindsight_keeps_the_boundary_that_carried_most_for_each_load():
    runs = {"offered_mbps": {"alone": [30] + [0] * 20, "crowd": 3}, **SHORT}
    table = sweep_with_hindsight({}, "obbp", SMALL, [4, 10], **runs)
    each = sweep_sectors({str(b): FixedZones(b) for b in (0, 4, 10, 14)}, "obbp", SMALL, **runs)
    means, found = (t.pivot_table("sector_mbps", "policy", "traffic") for t in (each, table))
    assert list(found.loc["best fixed"]) == list(means.max())
    assert list(found.loc["reuse 3"]) == list(means.loc["14"])
    assert means.idxmax().nunique() == 2
    with pytest.raises(ValueError, match="'reuse 1' is taken"):
        sweep_with_hindsight({"reuse 1": reuse_1})


def test_a_lead_is_over_the_strongest_other_policy():
    rows = [
        {"policy": policy, "index": index, "sector_mbps": luck * factor}
        for policy, factor in {"a": 1, "b": 4, "c": 5}.items()
        for index, luck in enumerate([1, 3])
    ]
    rest = ["packer", "site_distance_m", "offered_mbps", "edge_kbps", "packet_delay_ms", "unserved"]
    found = leads(pd.DataFrame(rows).assign(**dict.fromkeys(rest, 1)))
    assert list(found["rival"]) == ["c", "c", "b"]
    assert list(found["sector_gain"]) == pytest.approx([-0.8, -0.2, 0.25])


def test_the_strongest_is_found_at_each_distance():
    carried = {500: {"a": 1, "b": 4, "c": 2}, 900: {"a": 1, "b": 2, "c": 3}}
    rows = [
        {"site_distance_m": distance, "policy": policy, "sector_mbps": mbps}
        for distance, by_policy in carried.items()
        for policy, mbps in by_policy.items()
    ]
    rest = ["packer", "index", "offered_mbps", "edge_kbps", "packet_delay_ms", "unserved"]
    found = leads(pd.DataFrame(rows).assign(**dict.fromkeys(rest, 1)))
    assert list(found.query("policy == 'a'")["rival"]) == ["b", "c"]


def test_the_control_is_reuse_1_without_the_users_whom_a_policy_cuts_off():
    unheard = []

    def narrow(view):  # its own account of who cannot hear the map, or any burst
        plan = FixedZones(2)(view)
        layout = checked_layout(view.frame, 2)
        rates = np.array([view.bytes_per_slot(area) for area in layout.areas])
        unheard.append((view.map_modes(layout) < 0) | (np.choose(plan.area_of, rates) == 0))
        return plan

    runs = {"offered_mbps": 3, "drops": 1, "frames": 5, "warm_up": 2, "jobs": 1}
    policies = {"narrow": narrow, "three": reuse_3, "one": reuse_1}
    table = sweep_sectors(policies, "obbp", SMALL, control=True, **runs)
    cut_off = np.flatnonzero(np.sum(unheard[2:], axis=0) >= 3)
    plain = Simulation(SMALL, reuse_1, 3)
    for user in cut_off:
        plain.stations[user].queue_limit = 0
    plain.run(2)
    before = plain.counter("sent")
    plain.run(5)
    expected = 8 * (plain.counter("sent") - before).sum() / 0.025 / 1e6 / 21
    assert len(cut_off) > 10 and not plain.counter("sent")[cut_off].any()
    assert list(table["control_mbps"][:2]) == pytest.approx([expected, table["sector_mbps"][2]])
    fair_gain = gains_over(table, "one")["fair_gain"][0]
    assert fair_gain == pytest.approx(table["sector_mbps"][0] / expected - 1)


@pytest.mark.parametrize(("parts", "most"), [(7, 60), (10, 42)])
def test_a_burst_takes_at_most_its_part_of_a_crowded_zone(parts, most):
    run = Simulation(Network(sites=1), reuse_1, 90, users_per_sector=30, bursts_to_fill=parts)
    sizes = [size for _ in range(3) for frame in run.step().frames for size in frame.sizes]
    assert 0.75 * most < max(sizes) <= most  # the map takes its room first
