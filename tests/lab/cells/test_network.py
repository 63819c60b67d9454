from dataclasses import replace
from math import inf, log10

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from obbp_lab.cells import MODES, Network, block_error_rate, effective_sinr
from obbp_lab.cells.link import OUT_OF_REACH, mode_for

NETWORK = Network()
AXIS = np.exp(1j * np.radians(30))


def db(ratio):
    return 10 * np.log10(ratio)


@pytest.mark.parametrize(("metres", "off_axis"), [(500, 0), (35, 0), (700, 20), (300, -55)])
def test_with_silent_neighbours_sinr_is_the_link_budget(metres, off_axis):
    drop = NETWORK.at([metres * AXIS * np.exp(1j * np.radians(off_axis))])
    signal = 46 + 17 - 2 - 12 * (off_axis / 70) ** 2 - 130.19 - 37.6 * log10(metres / 1000) - 10
    assert drop.serving == [0]
    assert db(drop.sinr(np.zeros((57, 1)))) == pytest.approx(signal - (-174 + 70 + 7))


def test_on_a_lone_sites_axis_only_the_back_lobes_interfere():
    alone = Network(sites=1, noise_dbm_hz=-inf)
    drop = alone.at([400 * AXIS * np.exp(2j * np.pi / 3 * turn) for turn in range(3)])
    assert drop.sinr_db(1) == pytest.approx([17.0] * 3, abs=0.02)  # 20 dB, less 3 for two of them
    assert (drop.sinr_db(3) == inf).all()


@pytest.mark.parametrize("sites", [7, 19, 37])
def test_all_sites_look_alike_under_wrap_around(sites):
    network = Network(sites=sites)
    for offset in (310 + 420j, -650 + 45j):
        places = network.site_positions + offset
        for reuse in (1, 3):
            assert np.ptp(network.at(places).sinr_db(reuse)) < 1e-9
            assert np.ptp(replace(network, wrap_around=False).at(places).sinr_db(reuse)) > 0.1


def test_every_site_has_six_neighbours_and_the_centre_twelve_more():
    distances = np.sort(np.abs(NETWORK.site_positions)) / 1500
    assert distances == pytest.approx([0] + [1] * 6 + [3**0.5] * 6 + [2] * 6)


def test_different_segments_never_interfere_and_others_do_in_proportion():
    drop = NETWORK.drop(200)
    quiet = drop.sinr(np.zeros((57, 2)))[:, 0]
    busy = np.repeat((np.arange(57) % 3 != 1)[:, None], 2, axis=1).astype(float)
    own = drop.serving % 3 == 1
    segmented, shared = drop.sinr(busy, boundary=1)[own].T
    assert (segmented == quiet[own]).all() and (shared < quiet[own]).all()
    half, full = (1 / drop.sinr(share * busy)[:, 0] - 1 / quiet for share in (0.5, 1))
    assert 2 * half == pytest.approx(full)


def test_a_boundary_may_be_a_whole_float():
    drop = NETWORK.drop(5)
    fullness = np.ones((57, 3))
    assert (drop.sinr(fullness, 2.0) == drop.sinr(fullness, 2)).all()


def test_users_are_spread_evenly_and_keep_their_distance():
    places = NETWORK.drop(20_000).positions
    gaps = np.abs(places[:, None] - NETWORK.site_positions)
    nearest = gaps.min(axis=1)
    assert nearest.min() >= 35 and nearest.max() <= 1500 / 3**0.5
    hexagon = 3**0.5 / 2 * 1500**2 - np.pi * 35**2
    assert np.mean(nearest < 500) == pytest.approx(np.pi * (500**2 - 35**2) / hexagon, abs=0.01)
    assert np.bincount(gaps.argmin(axis=1)) == pytest.approx([20_000 / 19] * 19, rel=0.12)


def test_shadowing_has_its_spread_and_its_correlations():
    drop = NETWORK.drop(20_000)
    shadowing = db(drop.received / NETWORK.at(drop.positions).received)
    assert shadowing.std() == pytest.approx(8, abs=0.1)
    assert shadowing[:, 0] == pytest.approx(shadowing[:, 2])
    assert np.corrcoef(shadowing[:, 0], shadowing[:, 3])[0, 1] == pytest.approx(0.5, abs=0.02)


def test_sinr_db_is_that_of_a_seeded_drop():
    one, three = (NETWORK.sinr_db(users=5000, reuse=reuse, seed=3) for reuse in (1, 3))
    assert one == pytest.approx(NETWORK.drop(5000, seed=3).sinr_db(1))
    assert (three > one).all() and one.max() < 17
    assert not np.allclose(one, NETWORK.sinr_db(users=5000, seed=4))


@given(st.floats(0.001, 1e6), st.floats(1, 16), st.integers(1, 14))
def test_equal_sinrs_give_that_same_effective_sinr(sinr, beta, columns):
    assert effective_sinr([sinr] * columns, beta) == pytest.approx(sinr)


def test_effective_sinr_by_its_formula_and_only_over_the_columns_had():
    expected = -2 * np.log((np.exp(-1 / 2) + np.exp(-9 / 2)) / 2)
    assert effective_sinr([1, 9, 0.001], 2, [1, 1, 0]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("mode", "ten_percent", "one_percent"),
    [
        (("QPSK 1/2", 1), 1.2, 1.6),
        (("64QAM 3/4", 1), 16.1, 17),
        (("QPSK 1/2", 4), -4.8206, -4.4206),
    ],
)
def test_the_link_figures(mode, ten_percent, one_percent):
    index = MODES.index(mode)
    sinrs = 10 ** (np.array([[ten_percent - 3], [ten_percent], [one_percent]]) / 10)
    assert block_error_rate(sinrs, [index] * 3) == pytest.approx([1, 0.1, 0.01], rel=1e-3)
    assert list(mode_for(one_percent + np.array([-0.01, 0.01, -50]))) == [
        index - 1,
        index,
        OUT_OF_REACH,
    ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        *(
            (lambda r=r: NETWORK.sinr_db(10, reuse=r), "reuse must be 1 .* or 3")
            for r in (2, 0, True, "3")
        ),
        (lambda: NETWORK.sinr_db(users=0), "users must be"),
        (lambda: Network(sites=18), "number of sites"),
        (lambda: Network(site_distance_m=-1), "site_distance_m must be"),
        (lambda: Network(shadowing_db=np.nan), "shadowing_db must be"),
        (lambda: Network(site_distance_m=50), "no room for users"),
        (lambda: Network(sector_correlation=0.2), "at least site_correlation"),
        (lambda: NETWORK.at([[1, 2]]), "positions must be"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
