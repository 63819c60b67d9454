"""`obbp compare`, and studies that draw their sizes from a file."""

import io
from collections import Counter
from pathlib import Path
from random import Random

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import ROOT

from obbp_core import Frame, Workload, pack
from obbp_lab.cli import main
from obbp_lab.experiment import Study, compare_file
from obbp_lab.formats import to_pcap
from obbp_lab.scheduler import replay

FRAME = Frame.preset("10mhz", map_room="kept")
OFFERS = [Workload(2).draw(FRAME, index=index) for index in range(12)]
TABLE = "frame,slots\n" + "".join(f"{n},{s}\n" for n, sizes in enumerate(OFFERS) for s in sizes)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("frames.csv").write_text(TABLE)


def replayed(rows, packer="obbp", frame="paper", **more):
    text = "t,id,bytes\n" + "".join(f"{t:.6f},{name},{length}\n" for t, name, length in rows)
    how = {"columns": {"time": "t"}, "mcs": "16QAM 1/2"}
    return compare_file(io.StringIO(text), packer, frame, **how, **more).iloc[0]


def test_the_league_is_on_equal_terms_and_paired(monkeypatch):
    monkeypatch.setattr("obbp_lab.experiment.own_traffic.frames.AT_ONCE", 5)
    table = compare_file("frames.csv", ["obbp", "eocsa"], "10mhz").set_index("packer")
    ours = pd.Series([pack(sizes, FRAME).goodput for sizes in OFFERS])
    rival = pd.Series([pack(sizes, FRAME, "eocsa", admit=True).goodput for sizes in OFFERS])
    assert list(table["goodput"]) == pytest.approx([ours.mean(), rival.mean()])
    margin = 2.201 * (rival - ours).sem()  # Student's t for 11 degrees of freedom
    expected = [(rival - ours).mean() + n * margin for n in (0, -1, 1)]
    assert list(table.filter(like="goodput_gain").loc["eocsa"]) == pytest.approx(expected, abs=1e-4)


def test_the_command_with_a_packer_of_ones_own(capsys, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    flags = [
        "--frame",
        "10mhz",
        "--csv",
        "out.csv",
        "--plot",
        "out.svg",
        "--option",
        "admit",
        "false",
    ]
    assert main(["compare", "frames.csv", *flags, "--algorithm", "gsa", "my_packer:columns"]) == 0
    printed = capsys.readouterr()
    assert (
        "Differences from GSA-like" in printed.out and "my_packer:columns: started" in printed.err
    )
    expected = sum(pack(sizes, FRAME, "gsa").served_in_order for sizes in OFFERS) / 12
    assert pd.read_csv("out.csv")["served_in_order"][0] == pytest.approx(expected, abs=1e-6)
    assert "GSA-like" in Path("out.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--option", "narow", "true"], "unknown option 'narow'"),
        (["--queue-limit", "9"], "are for packets"),
        (["--algorithm", "obpp"], "Did you mean 'obbp'"),
        (["--algorithm", "obbp", "--column", "width=1"], "obbp takes no widths"),
        (["--csv", "frames.csv"], "is the input"),
        (["--column", "time=frame", "--column", "slots=slots"], "no column can be their slots"),
    ],
)
def test_bad_input(flags, message, capsys):
    assert main(["compare", "frames.csv", *flags]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "columns", "message"),
    [
        ("missing.csv", {}, "missing.csv"),
        ("missing.csv", {"time": "t"}, "missing.csv"),
        ("maps.pcap", {}, "it is a capture"),
        ("maps.pcap", {"time": "t"}, "it is a capture"),
        ("frames.csv", {"slots": "size"}, "size"),
        ("frames.csv", {"time": "when", "bytes": "slots"}, "when"),
    ],
)
def test_bad_input_is_refused_before_any_packer_is_called_and_so_compiled(name, columns, message):
    Path("maps.pcap").write_bytes(to_pcap([pack([], FRAME)]))
    with pytest.raises((ValueError, OSError), match=message):
        compare_file(name, lambda sizes, frame: pytest.fail("it was called"), columns=columns)


def test_pack_ends_many_frames_with_a_summary(capsys):
    Path("two.csv").write_text("frame,slots\n1,60\n1,50\n2,20\n")
    assert main(["pack", "two.csv", "--frame", "10x10"]) == 0
    closing = capsys.readouterr().out.split("\n\n")[-1]
    assert closing.startswith("All 2 frames: 2 of 3 bursts placed, efficiency 40.0%")
    assert "80 of 130 slots sent" in closing


def test_delays_by_hand():
    # They come at 0, 1.2 and 11 ms, and go in the frames that end at 5, 10 and 20 ms.
    row = replayed([(0, "a", 100), (0.011, "a", 300), (0.0012, "b", 200)])
    assert row["median_delay_ms"] == pytest.approx(8.8)
    assert row["p99_delay_ms"] == pytest.approx(8.8 + 0.98 * 0.2)
    assert row["throughput_mbps"] == pytest.approx(600 * 8 / 0.020 / 1e6)
    assert row["busy_mbps"] == pytest.approx(600 * 8 / 0.015 / 1e6)


@pytest.mark.parametrize("packer", ["obbp", "eocsa"])
def test_one_receiver_fills_the_frame(packer):
    # 26 whole columns of 60 slots, at 12 bytes a slot, ten times over
    assert replayed([(0, "a", 10 * 26 * 60 * 12)], packer)["p99_delay_ms"] == 50


@pytest.mark.needs("numba")
@pytest.mark.parametrize("stations", [2, 3, 5, 7, 30])
def test_so_do_several(stations):
    backlog = [(0, n, 60 * 420 * 12 // stations) for n in range(stations)]
    assert replayed(backlog, "strips", "10mhz")["fullness"] > 0.9


def overloaded(frame, packers):
    chance = Random(2)
    rows = [(n / 8000, chance.randrange(20), chance.choice([60, 576, 1500])) for n in range(4000)]
    return [replayed(rows, packer, frame)["throughput_mbps"] for packer in packers]


def test_the_league_hangs_on_neither_the_cap_nor_the_grid(monkeypatch):
    shares = []
    for cap, columns in [(7, 28), (8, 28), (9, 28), (10, 28), (8, 25), (8, 27), (8, 30)]:
        monkeypatch.setattr(replay, "BURSTS_TO_FILL", cap)
        ours, rival = overloaded(Frame(60, columns), ["obbp", "eocsa"])
        shares.append(ours / rival)
    assert max(shares) - min(shares) < 0.05


def test_every_packer_is_offered_the_same_first_frame_and_again_next_time():
    def first_offer(packer):
        offers = []

        def watch(sizes, frame):
            offers.append(sizes)
            return pack(sizes, frame, packer).placements

        replayed([(0, n, 9000) for n in range(5)], watch)
        return next(filter(None, offers))

    sizes = first_offer("obbp")
    assert sizes == first_offer("gsa") and len(set(sizes)) > 10
    assert max(sizes) <= 1.5 * 1560 / 8 + 1 and sum(sizes) >= 2 * 1680


def test_idle_hours_are_not_packed():
    calls = []

    def counted(sizes, frame):
        calls.append(sizes)
        return pack(sizes, frame).placements

    assert replayed([(0, "a", 9), (100 * 3600.0, "a", 9)], counted)["sent_bytes"] == 18
    assert list(filter(None, calls)) == [(1,), (1,)]


def test_a_packer_that_places_nothing_leaves_it_all_queued():
    row = replayed([(0, "a", 9), (3600.0, "a", 9)], lambda sizes, frame: [])
    assert (row["sent_bytes"], row["queued_bytes"]) == (0, 18) and row["p99_delay_ms"] > 3e6


def test_the_lowest_priority_number_goes_first():
    text = "t,id,bytes,priority\n0.0,a,600,9\n0.0,b,1200,3\n"
    seen = []

    def watch(sizes, frame):
        seen.append(sizes)
        return pack(sizes, frame).placements

    compare_file(io.StringIO(text), watch, columns={"time": "t"}, mcs="16QAM 1/2")
    assert seen[-1] == (100, 50)


@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(st.floats(0, 0.05), st.integers(0, 12), st.integers(1, 4000)),
        min_size=1,
        max_size=40,
    ),
    st.sampled_from(["obbp", "gsa"]),
    st.none() | st.integers(1, 6000),
)
def test_every_byte_is_sent_dropped_or_queued(rows, packer, limit):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(replay, "FRAMES_TO_DRAIN", 3)
        row = replayed(rows, packer, "5mhz", queue_limit=limit)
    assert row["offered_bytes"] == sum(length for _, _, length in rows)
    assert row["offered_bytes"] == row["sent_bytes"] + row["dropped_bytes"] + row["queued_bytes"]
    assert row["dropped_bytes"] >= sum(n for _, _, n in rows if limit and n > limit)
    assert limit or not row["dropped_bytes"]


def test_a_study_draws_the_files_sizes_as_often_as_they_occur():
    Path("mine.csv").write_text("size\n" + "5\n" * 3 + "9\n70\n0\n5000\n")
    study = Study.of({"sizes_file": "mine.csv", "file_columns": ["slots=size"], "frames": 3})
    drawn = Counter(study.workload(load=100, bsr=0.8).draw(study.frame))
    shares = {size: count / drawn.total() for size, count in drawn.items()}
    assert shares == pytest.approx({5: 0.6, 9: 0.2, 70: 0.2}, abs=0.02)
    assert "from 6 of your own, of which 67% are small" in str(study) and "1 are larger" in str(
        study
    )
    assert set(study.sweep([1], [0])["offered"] % 70) == {0}
    Path("mine.csv").write_text("70 80")
    with pytest.raises(ValueError, match="needs bursts of up to 20 slots"):
        Study.of({"sizes_file": "mine.csv"}).sweep([1], [0, 0.5])


@pytest.mark.slow
def test_a_batch_redraws_figure_8_from_the_file_and_again_when_it_changes():
    Path("batch").mkdir()
    parameters = "{sizes_file: mine.txt, frames: 2, loads: [2], bsrs: [0], frame: 10x10}"
    Path("batch/b.yaml").write_text(f"notebooks: 07\nparameters: {parameters}")
    for sizes, efficiency in (("5 50", 1.0), ("5 60", 0.6)):
        Path("batch/mine.txt").write_text(f"[{sizes}]")
        assert main(["batch", "batch/b.yaml", "--out", "out"]) == 0
        assert set(pd.read_csv("out/results.csv")["efficiency"]) == {efficiency}
