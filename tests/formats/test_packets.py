import io

import pytest

from obbp_core.formats import parse_bursts
from obbp_core.formats.packets import read_packets


def read(name, times, unit=None, **columns):
    text = f"{name};bytes\n" + "".join(f"{time};{n + 1}\n" for n, time in enumerate(times))
    return read_packets(
        io.StringIO(text), columns={"time": name, **columns}, mcs="QPSK 1/2", time_unit=unit
    )


@pytest.mark.parametrize(
    ("name", "times", "unit"),
    [
        ("Time", ["7.5", "6", "6.000250"], None),
        ("t", ["7,5", "6,0", "6,00025"], None),
        ("epoch", ["1700000001.5", "1700000000.0", "1700000000.000250"], None),
        ("time_ms", ["1500", "0", "0.25"], None),
        ("timeUs", ["1500000", "0", "250"], None),
        ("Time (µs)", ["1500000", "0", "250"], None),
        ("t", ["1500000000", "0", "250000"], "ns"),
        ("t", ["1.5 s", "0ms", "250us"], None),
        ("t", ["12:00:01.5", "12:00:00", "12:00:00.00025"], None),
        ("t", ["2027-01-01 00:00:00.5", "2026-12-31T23:59:59", "2026-12-31 23:59:59.00025"], None),
        (
            "t",
            ["2026-01-01T13:00:01.5+01:00", "2026-01-01T12:00Z", "2026-01-01T12:00:00.00025Z"],
            None,
        ),
        (
            "t",
            [f"Mar  1, 2026 08:00:0{s} UTC" for s in ("1.500000000", "0.0", "0.000250000")],
            None,
        ),
    ],
)
def test_times_in_any_spelling_and_any_order(name, times, unit):
    packets = read(name, times, unit)
    assert list(packets.microseconds) == [0, 250, 1_500_000] and list(packets.length) == [2, 3, 1]


@pytest.mark.parametrize(
    ("name", "times", "message"),
    [
        ("t", ["0", "5", "1200"], "whole numbers, so their unit is unclear. Give --time-unit"),
        ("t", ["1700000000000.5"], "line 2: .* too large to be in seconds"),
        ("time_ticks", ["0.5"], "times in 'ticks' cannot be read"),
        ("t", ["01/02/2026 10:00:00"], "line 2: a time must be seconds"),
        ("t", ["0.5", "NA"], "line 3: a time must be"),
        ("t", ["0.5", ""], "line 3: .* not empty"),
        ("t", ["1,500"], "ambiguous"),
        ("t", ["0.5", "12:00:00"], "line 3: .* but line 2 has a number"),
        ("t", ["2026-01-01 12:00Z", "2026-01-01 12:00"], "without a zone"),
        ("t", ["23:59:59", "00:00:01"], "past midnight"),
    ],
)
def test_a_time_that_is_unclear_is_refused(name, times, message):
    with pytest.raises(ValueError, match=message):
        read(name, times)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0.1,a,9,1\n0.2,,9,1", "line 3: this packet has no id"),
        ("0.1,a,9,1\n0.2,NA,9,1", "line 3: this packet has no id"),
        ("0.1,a,9,1\n0.2,a,9,2", "line 3: the station 'a' has had another priority"),
        ("0.1,a,0,1", "no packets"),
        ("0.1,a,99999999999,1", "at most 1,000,000,000 bytes"),
    ],
)
def test_bad_rows(rows, message):
    text = io.StringIO(f"t,id,bytes,priority\n{rows}\n")
    with pytest.raises(ValueError, match=message):
        read_packets(text, columns={"time": "t"}, mcs="QPSK 1/2")


def test_json_with_an_mcs_for_each_packet():
    text = '[{"t": 0.2, "bytes": 60, "mcs": "16QAM 1/2"}, {"t": 0.1, "bytes": 61}]'
    packets = read_packets(io.StringIO(text), columns={"time": "t"}, mcs="QPSK 1/2")
    assert list(packets.slots) == [11, 5]


def test_without_the_role_a_column_of_times_changes_nothing(caplog):
    assert parse_bursts("time,slots\n0.1,4\n9.9,5") == parse_bursts("slots\n4\n5")
    assert not caplog.text
    with pytest.raises(ValueError, match="obbp compare"):
        parse_bursts("time,slots\n0.1,4", columns={"time": "time"})
