"""Limits on width, and values."""

import json
from random import Random
from statistics import fmean

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import best_payload, frames, frames_of_every_reading, paint, tiny_frames, with_regions

from obbp_core import Frame, InvalidPackingError, Packing, Workload, pack
from obbp_core.model.space import why_unplaced
from obbp_lab.cli import main
from obbp_lab.formats import Burst, parse_bursts

GRID = Frame(10, 10)
SHAPERS = ["strips", "strips-fill", "gsa", "exact"]
limits = st.none() | st.integers(1, 4) | st.just(10**30)
worths = st.integers(0, 20) | st.floats(0, 100)
any_frame = with_regions(frames | frames_of_every_reading) | frames


def columns_of(bursts):
    return [list(column) for column in zip(*bursts, strict=True)]


@pytest.mark.parametrize("name", SHAPERS)
def test_no_burst_is_wider_than_its_limit(name):
    @settings(max_examples=15 if name == "exact" else 200)
    @given(
        st.lists(st.tuples(st.integers(1, 150), limits), min_size=1, max_size=40),
        any_frame,
        st.booleans(),
    )
    def check(bursts, frame, switch):
        sizes, widths = columns_of(bursts)
        options = {"exact": {"effort": 1}, "gsa": {"admit": switch}}.get(name, {"narrow": switch})
        packing = pack(sizes, frame, name, widths=widths, **options)
        paint(packing)
        assert all(p.width <= (widths[p.burst] or p.width) for p in packing.placements)
        assert tuple(why_unplaced(packing)) == packing.unplaced

    check()


@pytest.mark.parametrize("name", SHAPERS)
def test_a_burst_too_large_for_its_limit_is_left_out_and_holds_up_no_one(name):
    packing = pack([21, 20, 70], GRID, name, widths=[2, 2, None])
    assert why_unplaced(packing) == {0: "too large for its limit on width"}


@pytest.mark.parametrize("name", SHAPERS[:3])
def test_no_limits_change_nothing(name):
    frame = Frame.preset("20mhz")
    sizes = Workload(1.5).draw(frame)
    assert pack(sizes, frame, name, widths=[None] * len(sizes)) == pack(sizes, frame, name)


def test_a_packing_holds_to_its_limits():
    with pytest.raises(InvalidPackingError, match="burst 0 is wider than its limit of 2"):
        Packing([6], GRID, [(0, 0, 0, 2, 3)], widths=[2])
    lying = Packing([50, 12], GRID, [(0, 0, 0, 5, 10)], widths=[None, 2])
    assert why_unplaced(lying) == {1: "no free rectangle holds it within its limit on width"}


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(2, 17), limits, worths), min_size=1, max_size=4), tiny_frames)
def test_against_brute_force(bursts, frame):
    from obbp_lab.packers.exact import improve

    sizes, widths, values = columns_of(bursts)
    best = pytest.approx(best_payload(sizes, frame, widths, values), abs=1e-6)
    proved = pack(sizes, frame, "exact", widths=widths, values=values)
    assert proved.value == best and proved.proved_optimal
    unaided = improve(sizes, frame, [], 10, widths, values)
    assert Packing(sizes, frame, unaided.placements, widths=widths, values=values).value == best
    assert pack(sizes, frame, "strips-fill", widths=widths, values=values).value == best
    assert pack(sizes, frame, "exact", widths=widths).bound == best_payload(sizes, frame, widths)


@given(
    st.lists(st.tuples(st.integers(1, 300), worths), min_size=1, max_size=60),
    any_frame,
    st.booleans(),
)
def test_any_values_give_a_valid_packing(bursts, frame, narrow):
    sizes, values = columns_of(bursts)
    packing = pack(sizes, frame, "strips-fill", values=values, narrow=narrow, effort=5)
    paint(packing)
    assert packing.value == pytest.approx(sum(values[p.burst] for p in packing.placements))


@pytest.mark.parametrize("name", ["strips-fill", "exact"])
def test_value_in_place_of_payload(name):
    assert pack([95, 30, 50], GRID, name, values=[5, 3, 3]).unplaced == (0,)
    assert pack([60, 60], GRID, name, values=np.array([1.0, 1.5])).unplaced == (0,)
    assert pack([60, 30], GRID, name, values=[0, 0]).unplaced == ()


def test_values_come_close_to_the_proved_optimum():
    frame, random, shares = Frame(12, 8), Random(2), []
    for index in range(30):
        sizes = Workload(2, 0.25, small=(1, 8), big=(9, 40)).draw(frame, 2, index)
        values = [size * random.uniform(0.5, 2) for size in sizes]
        best = pack(sizes, frame, "exact", values=values)
        assert best.proved_optimal
        shares.append(pack(sizes, frame, "strips-fill", values=values).value / best.value)
    assert fmean(shares) >= 0.995


def test_an_unfinished_proof_bounds_the_value():
    from obbp_lab.packers.exact import improve

    frame = Frame(60, 14)
    sizes = Workload(2, 0.2).draw(frame)
    values = [size**0.5 for size in sizes]
    bound = improve(sizes, frame, [], 0.01, values=values).bound
    assert pack(sizes, frame, "strips-fill", values=values).value <= bound < sum(values)


@pytest.mark.parametrize("name", ["strips-fill", "exact"])
@pytest.mark.parametrize("option", ["widths", "values"])
@pytest.mark.parametrize(
    ("items", "message"),
    [
        ([1], "1 items for 2 bursts: burst 1 has none"),
        ([1, 1, 1], "there is no burst 2"),
        *(([1, bad], "of burst 1 must be") for bad in (-1, np.nan, np.inf, "2", True)),
        (2, "for each burst"),
    ],
)
def test_bad_items_name_the_burst(name, option, items, message):
    with pytest.raises((ValueError, TypeError), match=message):
        pack([4, 4], GRID, name, **{option: items})


def test_packers_that_do_not_take_them():
    with pytest.raises(ValueError, match="unknown strips option 'values'"):
        pack([4], GRID, "strips", values=[1])

    def mine(sizes, frame, widths):
        return [(0, 0, 0, 1, len(widths))]

    assert pack([4], GRID, mine, widths="wide").mean_width == 4


TABLE = "id;slots;width;value\na;95;;1,5\nb;30;3;2\nidle;0;;\nc;21;2;9\nd;50;NA;0.25\n"
BOTH = ["--column", "width=width", "--column", "value=4"]


def run(tmp_path, capsys, *flags, table=TABLE):
    (tmp_path / "b.csv").write_text(table)
    status = main(["pack", str(tmp_path / "b.csv"), "--frame", "10x10", "--json", *flags])
    out, err = capsys.readouterr()
    return status, json.loads(out or "{}"), err


@pytest.mark.needs("numba")
def test_columns_of_a_file(tmp_path, capsys):
    flags = ["--algorithm", "strips-fill", "--option", "narrow", "true", *BOTH]
    _, result, err = run(tmp_path, capsys, *flags)
    assert [(p["id"], p["width"]) for p in result["placements"]] == [("b", 3), ("d", 5)]
    assert result["left_out"][1]["reason"] == "too large for its limit on width"
    assert (result["value"], err) == (2.25, "")


@pytest.mark.needs("numba")
def test_such_columns_count_only_on_request(tmp_path, capsys, caplog):
    _, result, err = run(tmp_path, capsys, "--algorithm", "strips-fill")
    assert result["payload_slots"] == 95 and "value" not in result
    assert (
        "--column width=width" in err + caplog.text and "--column value=value" in err + caplog.text
    )
    caplog.clear()
    assert run(tmp_path, capsys)[2] + caplog.text == ""
    assert parse_bursts(TABLE)[0].bursts[0] == Burst(95, "a") == (95, "a", None, None)


def test_json_records():
    text = '[{"slots": 4, "w": 2, "u": 0.5}, {"slots": 6, "w": null, "u": 3}]'
    (listed,) = parse_bursts(text, columns={"width": "w", "value": "u"})
    assert [(burst.width, burst.value) for burst in listed.bursts] == [(2, 0.5), (None, 3)]


@pytest.mark.parametrize(
    ("row", "algorithm", "message"),
    [
        ("x;4;0;1", "strips-fill", "line 7: width must be at least 1"),
        ("x;4;1.5;1", "strips-fill", "line 7: width must be a whole number"),
        ("x;4;1;", "strips-fill", "line 7: value must be a number from 0 up, not empty"),
        ("x;4;1;-2", "strips-fill", "line 7: value must be a number from 0 up"),
        ("x;4;1;nan", "strips-fill", "line 7: value must be a number from 0 up"),
        ("x;4;1;1,200", "strips-fill", "line 7: '1,200' is ambiguous"),
        ("", "gsa", "gsa takes no values. Use strips-fill or exact"),
    ],
)
@pytest.mark.needs("numba")
def test_refusals(tmp_path, capsys, row, algorithm, message):
    status, _, err = run(tmp_path, capsys, "--algorithm", algorithm, *BOTH, table=TABLE + row)
    assert status == 2 and message in err
