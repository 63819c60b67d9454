import io
from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from obbp_lab.formats import parse_bursts
from obbp_lab.formats.packets import read_packets


def read(name, times, unit=None, times_are=None):
    text = f"{name};bytes\n" + "".join(f"{time};{n + 1}\n" for n, time in enumerate(times))
    return read_packets(
        io.StringIO(text), columns={"time": name}, mcs="QPSK 1/2", time_unit=unit, times=times_are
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
        ("t", ["1,500", "0,000", "0,00025"], None),
        *((n, ["1.5", "0", "0.00025"], None) for n in ("ns3_time", "ns-2 time", "status", "items")),
        *(
            (name, ["1500", "0", "0.25"], None)
            for name in (
                *("arrivalTimeMs", "sentMs", "TIMEMS", "t [ms]", "time_ms_utc", "ms_since_start"),
                *("millis", "timeInMilliSeconds", "ns3_time_ms", "msec"),
            )
        ),
        *(
            ("t", [f"Jul  4, 2025 10:00:0{s} {zone}" for s in ("1.5", "0.0", "0.00025")], None)
            for zone in ("CEST", "+03", "-0330", "Mitteleuropäische Sommerzeit", "AMT")
        ),
        ("t", ["2026/01/31 12:00:01,5", "20260131T120000", "2026-01-31 12:00:00.000250999"], None),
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
        ("time_ticks", ["0.5"], "times in 'ticks'"),
        ("t", ["01/02/2026 10:00:00"], "line 2: a time must be seconds"),
        ("t", ["0.5", "NA"], "line 3: a time must be"),
        ("t", ["0.5", ""], "line 3: .* not empty"),
        ("t", ["1,500"], "ambiguous"),
        ("t", ["999", "1,000", "1,001"], "line 3: '1,000' is ambiguous"),
        ("t", ["0,5", "1,000,000"], "line 3: .* ambiguous"),
        ("ms_time", ["0.5"], "times in 'ms'.*--time-unit"),
        ("ns_time", ["0.5"], "times in 'ns'"),
        ("time (100 ns)", ["0.5"], "times in '100 ns'"),
        ("time_10ms", ["0.5"], "times in '10 ms'"),
        ("times", ["0", "5"], "unit is unclear"),
        ("timestamps", ["0", "5"], "unit is unclear"),
        ("t", ["2026-01-01 10:30:15:250"], "a time must be"),
        ("t", ["2026-01-01T10:30.5"], "a time must be"),
        ("t", ["2026-01-01T24:00:00"], "a time must be"),
        ("t", ["2026-02-30T10:00:00"], "a time must be"),
        ("t", ["2026-01-01 01:30:00 PM"], "a time must be"),
        ("t", ["Oct 26, 2025 02:59:59.9 CEST", "Oct 26, 2025 02:00:00.1 CET"], "frame.time_epoch"),
        ("t", ["Mar 30, 2025 00:59:59.9 GMT", "Mar 30, 2025 02:00:00.1 BST"], "frame.time_epoch"),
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


@given(
    st.lists(st.datetimes(datetime(1971, 1, 1), datetime(2200, 1, 1)), min_size=2, max_size=2),
    st.lists(st.integers(-1439, 1439), min_size=2, max_size=2),
)
def test_timestamps_are_as_far_apart_as_python_says(moments, offsets):
    zones = (timezone(timedelta(minutes=offset)) for offset in offsets)
    one, other = (moment.replace(tzinfo=zone) for moment, zone in zip(moments, zones, strict=True))
    apart = abs(one.astimezone(UTC) - other.astimezone(UTC)) // timedelta(microseconds=1)
    assert read("t", [one.isoformat(), other.isoformat(" ")]).microseconds[1] == apart


TENTHS = [n / 10 for n in range(20)]


@pytest.mark.parametrize("name", ["frame.time_delta", "iat", "interArrivalTime", "gap_s", "dt"])
def test_a_column_named_for_gaps_is_added_up(name, caplog):
    packets = read(name, [0.0, 0.25, 0.25, 0.125])
    assert list(packets.microseconds) == [0, 250_000, 500_000, 625_000]
    assert "--times moments" in caplog.text and "as gaps in seconds" in packets.account
    assert read(name, [0.0, 0.25, 0.25, 0.125], times_are="moments").microseconds[-1] == 250_000


def test_the_gap_of_a_row_that_is_passed_over_still_counts():
    text = io.StringIO("gap,bytes,dir\n0.5,9,down\n0.5,,down\n0.5,9,up\n0.5,9,down\n")
    packets = read_packets(text, columns={"time": "gap"}, mcs="QPSK 1/2", where={"dir": "down"})
    assert list(packets.microseconds) == [0, 1_500_000]
    assert "1 row with no bytes and 1 row that --where leaves out" in packets.account


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([0.03, 0.11, 0.02, 0.07, 0.01, 0.2, 0.04], "may be the gaps"),
        ([0.0] + [0.1] * 19, "may be the gaps"),
        ([0.1] * 20, "every packet has the same time"),
        ([t + 1.75e9 * (t > 0.65) for t in TENTHS], "line 9: the time jumps by 55.5 years"),
        ([t + 30 * (t > 0.65) for t in TENTHS], "line 9: the time jumps by 30.1 s"),
        ([4000 + t - 3600 * (t > 0.65) for t in TENTHS], "line 9: the time jumps by 60 minutes"),
        ([round(t % 1.5, 1) for t in TENTHS], "line 17: the time jumps by 1.4 s against"),
    ],
)
def test_doubtful_times_earn_a_warning_that_a_flag_settles(times, message, caplog):
    read("t", times)
    assert message in caplog.text and "--times moments" in caplog.text
    caplog.clear()
    read("t", times, times_are="moments")
    assert not caplog.text


@pytest.mark.parametrize("times", [TENTHS, TENTHS[::-1], [0.0, 0.002, 0.001, *TENTHS[1:]], [0.5]])
def test_ordinary_times_earn_none(times, caplog):
    read("t", times)
    assert not caplog.text


def test_nor_do_rows_that_are_listed_station_by_station(caplog):
    text = "t,id,bytes\n" + "".join(f"{t},{name},9\n" for name in "abc" for t in TENTHS)
    packets = read_packets(io.StringIO(text), columns={"time": "t"}, mcs="QPSK 1/2")
    assert (
        packets.account == "Read 60 packets for 3 stations over 1.9 s, with the times in seconds."
    )
    assert not caplog.text


AFTERNOON = ["p. m.", "下午", "오후", "nachm.", "μ.μ.", "CH", "PTG", "de la tarde", "p. m. CET"]


def ending_in(words, *times):
    return read("t", [f"2026-03-14 {time} {words}" for time in times])


@pytest.mark.parametrize("words", [*AFTERNOON, "p. m. Pacific Standard Time"])
def test_words_that_may_mean_a_twelve_hour_clock_are_no_zone(words):
    with pytest.raises(ValueError, match=f"end in '{words}', which is no zone.*12-hour clock"):
        ending_in(words, "12:59:59.5", "01:00:00.5")
    with pytest.raises(ValueError, match=f"ends in '{words}', but line 2 .* 24-hour times"):
        read("t", ["2026-03-14 11:59:59 a. m.", f"2026-03-14 12:00:00 {words}"])


@pytest.mark.parametrize(
    ("words", "times"),
    [
        ("p. m.", ["01:59:59.5", "02:00:00.5"]),
        ("Paris, Madrid (heure d'été)", ["11:59:59.5", "12:00:00.5"]),
        ("中国标准时间", ["12:59:59.5", "13:00:00.5"]),
    ],
)
def test_unknown_words_that_cannot_move_a_packet_earn_a_warning(words, times, caplog):
    assert ending_in(words, *times).microseconds[-1] == 1_000_000
    assert words in caplog.text and "no zone that we know" in caplog.text


@pytest.mark.parametrize(
    "zone",
    [
        *("CET", "AEDT", "MSK", "+0700 WIB", "America/Sao_Paulo", "W. Europe Standard Time"),
        *("Pacific Daylight Time", "Mitteleuropäische Zeit"),
    ],
)
def test_a_known_zone_earns_none(zone, caplog):
    assert ending_in(zone, "01:00:00", "12:00:00").microseconds[-1] == 11 * 3600 * 10**6
    assert not caplog.text


@pytest.mark.parametrize(
    "cell", ["100 200", "100 200 300", "64 1500", "0.1 0.2", "[1, 2]", "1;2", "1e-3 " * 99]
)
@pytest.mark.parametrize("row", ['"{}",9', '0.1,"{}"'])
def test_a_cell_that_holds_a_vector_is_called_that(cell, row):
    text = io.StringIO(f"t,bytes\n{row.format(cell)}\n")
    with pytest.raises(ValueError, match=r"line 2: .* holds several values.* a row of its own"):
        read_packets(text, columns={"time": "t"}, mcs="QPSK 1/2")


@pytest.mark.parametrize(
    ("ids", "line"), [(["a", "", "b"], 3), (["NA", "a", "b"], 2), (["a", "-"], 3)]
)
def test_no_advice_merges_the_stations(ids, line):
    text = io.StringIO("t,id,bytes\n" + "".join(f"0.1,{name},9\n" for name in ids))
    with pytest.raises(ValueError, match=f"line {line}: this packet has no id.*remove") as refusal:
        read_packets(text, columns={"time": "t"}, mcs="QPSK 1/2")
    assert "--column id=" not in str(refusal.value)


def test_a_space_that_does_not_break_parts_thousands_and_not_values():
    with pytest.raises(ValueError, match="no thousands separator"):
        parse_bursts("id,slots\na,1\u00a0400")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_stream_with_no_sizes_is_refused_alike_with_any_line_ends(end):
    stream = io.StringIO(end.join(["t,length", "0.5,100", "1.5,200"]))
    with pytest.raises(ValueError, match=r"no column of 'bytes'.*1 't', 2 'length'\. If"):
        read_packets(stream, columns={"time": "t"}, mcs="QPSK 1/2")
