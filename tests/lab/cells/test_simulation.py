import subprocess
import sys
from math import inf

import numpy as np
import pandas as pd
import pytest

from obbp_core import Frame
from obbp_lab.cells import (
    MODES,
    FixedZones,
    Network,
    Plan,
    Simulation,
    VariableZones,
    reuse_1,
    reuse_3,
    staggered,
)
from obbp_lab.experiment import gains_over, sweep_sectors
from obbp_lab.experiment.studies.conjecture import verdict

SMALL = Network(sites=7)
POLICIES = [reuse_1, reuse_3, FixedZones(2), FixedZones(9), VariableZones(by_gain=True), staggered]


def run(policy, load=2, frames=12, network=SMALL, **options):
    simulation = Simulation(network, policy, load, **options)
    return simulation, [simulation.step() for _ in range(frames)]


@pytest.mark.parametrize("policy", POLICIES)
def test_every_offered_byte_is_delivered_queued_or_dropped(policy):
    simulation, frames = run(policy, 30, margin_db=-1)
    delivered = np.zeros(210, int)
    for sent in frames:
        assert len({burst.user for burst in sent.bursts}) == len(sent.bursts)
        for burst, lost in zip(sent.bursts, sent.lost, strict=True):
            (length,) = burst.grant.shares.values()
            slots = burst.placement.height * burst.placement.width
            assert length <= slots * MODES[burst.mode].bytes_per_slot
            delivered[burst.user] += length * (not lost)
    offered, queued, dropped = map(simulation.counter, ("offered", "queued", "dropped"))
    assert (delivered == simulation.counter("sent")).all()
    assert (offered == delivered + queued + dropped).all()
    assert dropped.any() and delivered.any() and any(any(sent.lost) for sent in frames)
    assert offered.sum() == pytest.approx(21 * 30e6 / 8 * 0.005 * 12, rel=0.01)


def test_policies_share_their_users_and_their_traffic():
    one, other, another = (
        run(p, index=n)[0] for p, n in ((reuse_1, 0), (staggered, 0), (reuse_1, 1))
    )
    assert (one.drop.received == other.drop.received).all()
    assert (one.counter("offered") == other.counter("offered")).all()
    assert (one.counter("offered") != another.counter("offered")).any()


def test_fullness_and_fates_follow_from_what_was_packed():
    simulation, frames = run(FixedZones(6), 1, frames=6, network=Network(), margin_db=-8)
    sent, drop = frames[-1], simulation.drop
    fullness = np.zeros((57, 14))
    for sector, zoned in enumerate(sent.frames):
        for slot in range(zoned.overhead_slots):
            fullness[sector, slot // 10] += 1 / 10
        for _, _, column, height, width in zoned.placements:
            fullness[sector, column : column + width] += height / (10 if column < 6 else 30)
    assert sent.fullness == pytest.approx(fullness)

    def sinr_db(burst, column):
        meet = [
            n for n in range(57) if n != burst.sector and (column >= 6 or n % 3 == burst.sector % 3)
        ]
        powers = drop.received[burst.user]
        return 10 * np.log10(
            powers[burst.sector] / (drop.noise + powers[meet] @ fullness[meet, column])
        )

    needs = dict(zip(range(9), [-6.2, -4.4, -1.4, 1.6, 5.2, 6.9, 11.5, 15.3, 17], strict=True))
    fates = set()
    for burst, lost in zip(sent.bursts, sent.lost, strict=True):
        place, map_columns = burst.placement, -(-sent.frames[burst.sector].overhead_slots // 10)
        data = [
            sinr_db(burst, c) - needs[burst.mode]
            for c in range(place.column, place.column + place.width)
        ]
        heard = [sinr_db(burst, c) - needs[burst.map_mode] for c in range(map_columns)]
        if max(data) < -2 or max(heard) < -1 or min(data + heard) > 3:
            assert lost == (min(data + heard) < 0)
            fates.add(lost)
    assert fates >= {True, False}


def test_a_good_burst_is_lost_with_its_map():
    # With so rash a margin every map goes once, and all maps collide. The data columns are quiet.
    long_map = Frame.preset("10mhz", compressed=True, uplink_grants=25)
    simulation, frames = run(staggered, 0.2, 20, Network(), margin_db=-30, frame=long_map)
    drop, deaf = simulation.drop, 0
    for sent in frames:
        sinr = drop.sinr(sent.fullness)
        for burst, lost in zip(sent.bursts, sent.lost, strict=True):
            _, _, column, _, width = burst.placement
            if sinr[burst.user, 0] < 1.1 and sinr[burst.user, column : column + width].min() > 50:
                assert lost
                deaf += 1
    assert deaf


def test_a_users_mcs_rests_on_earlier_frames_alone():
    # Before the first frame the data columns were silent, so its MCSs are those of the link budget.
    simulation, (first,) = run(lambda _: Plan(0, 1, edges=[4]), 10, frames=1, margin_db=0)
    drop, needs = simulation.drop, [-6.18, -4.42, -1.41, 1.6, 5.2, 6.9, 11.5, 15.3, 17]
    for burst in first.bursts:
        snr_db = 10 * np.log10(drop.received[burst.user].max() / drop.noise)
        assert burst.mode == sum(snr_db >= need for need in needs) - 1
    assert np.mean(first.lost) > 0.5


def test_a_user_who_cannot_hear_the_map_gets_nothing():
    # The maps collide in column 0, though the bursts could have had quiet columns.
    simulation, frames = run(
        staggered, 0.5, 12, Network(), frame=Frame.preset("10mhz", repetition=6)
    )
    deaf = simulation.drop.sinr_db(reuse=1) < -6.2
    assert deaf.any() and not simulation.counter("sent")[deaf].any()
    assert all(sent.out_of_reach >= deaf.sum() for sent in frames)


def test_without_interference_or_noise_everything_arrives_at_the_top_rate():
    simulation, frames = run(reuse_3, 0.5, 20, Network(sites=1, noise_dbm_hz=-inf))
    assert {MODES[b.mode].mcs for sent in frames for b in sent.bursts} == {"64QAM 3/4"}
    assert simulation.counter("sent").sum() > 0.95 * simulation.counter("offered").sum()


def test_the_boundary_follows_the_load():
    idle, light, heavy = (
        run(VariableZones(8), n)[1][-1].frames[0].layout.boundary for n in (0, 1, 9)
    )
    assert idle == 14 > light > heavy == 8


def test_the_weakest_users_go_in_the_segmented_zone():
    simulation, frames = run(FixedZones(8), 4)
    sinr = simulation.drop.sinr_db(1)
    zones = [
        [sinr[b.user] for b in frames[-1].bursts if (b.placement.column < 8) == z] for z in (1, 0)
    ]
    assert np.median(zones[0]) < np.median(zones[1]) - 3


def test_staggered_sectors_start_in_different_columns():
    fullness = np.mean([sent.fullness for sent in run(staggered, 0.5, 20)[1]], axis=0)
    thirds = np.add.reduceat(fullness[:, 2:], [0, 4, 8], axis=1).reshape(7, 3, 3).sum(axis=0)
    assert list(thirds.argmax(axis=1)) == [0, 1, 2]


@pytest.mark.parametrize(
    ("policy", "options", "message"),
    [
        (FixedZones(15), {}, "boundary 15 lies outside"),
        (VariableZones(-1), {}, "boundary -1 lies outside"),
        (FixedZones(1), {"frame": Frame.preset("10mhz")}, "segment is too small for its map"),
        (lambda view: 3, {}, "must return a Plan"),
        (lambda view: Plan(4, 2), {}, "an area from 0 to 1"),
        (lambda view: Plan(4, [0, 1]), {}, "each of 210 users"),
        ("reuse 1", {}, "a policy is a function"),
        (reuse_1, {"load": -1}, "offered_mbps must be"),
        (reuse_1, {"load": 0, "algorithm": "obpp"}, "unknown packer"),
    ],
)
def test_bad_input(policy, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        run(policy, frames=1, **options)


def test_a_sweep_gives_the_same_bytes_on_any_number_of_cores():
    policies = {"mine": lambda view: Plan(7, view.queued > 500), "variable": VariableZones()}
    one, two = (
        sweep_sectors(policies, ["obbp", "strips"], SMALL, drops=2, frames=4, warm_up=2, jobs=jobs)
        for jobs in (1, 2)
    )
    assert len(one) == 8 and one.to_csv() == two.to_csv()


def made_up(gain, packers=("a",)):
    """Three drops whose own luck is far larger than the policies' difference."""
    factors = {"reuse 1": 1, "fixed zones": 1, "variable zones": 1 + gain}
    rows = [
        {"policy": policy, "packer": packer, "index": index, "sector_mbps": luck * factor * (1 + n)}
        for policy, factor in factors.items()
        for n, packer in enumerate(packers)
        for index, luck in enumerate([1, 2, 4])
    ]
    others = dict.fromkeys(["edge_kbps", "packet_delay_ms", "unserved", "fullness"], 0.5)
    return pd.DataFrame(rows).assign(site_distance_m=900, offered_mbps=4, arrived_mbps=4, **others)


def test_gains_are_paired_and_the_verdict_can_fall_either_way():
    gains = gains_over(made_up(0.1), "reuse 1").set_index("policy").filter(like="sector_gain")
    assert list(gains.loc["variable zones"]) == pytest.approx([0.1] * 3)
    good, bad = (verdict(made_up(g), made_up(g), made_up(g, "ab")) for g in (0.1, -0.1))
    assert "They do at 1 of" in good[0] and "more at 4 Mbit/s (+10.0%)" in good[1]
    assert "do not at any" in bad[0] and "less at 4 Mbit/s (−10.0%)" in bad[1]
    assert "still matters" in good[-2] and "+100.0%" in good[-2]


def test_the_core_knows_nothing_of_cells_and_they_need_only_numpy():
    code = "import sys, obbp_lab.scheduler; print(*sys.modules);"
    code += "import obbp_lab.cells; print(*sys.modules)"
    before, after = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    assert "obbp_lab.cells" not in before
    assert not {"pandas", "matplotlib", "numba"} & set(after.split())
