"""Frames with cuts, against a count of cells, brute force, the packer alone and tshark."""

import csv
import json
import random
from collections import Counter
from functools import cache
from itertools import combinations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from obbp_core import (
    Fragments,
    Frame,
    InvalidPackingError,
    Overhead,
    Packing,
    Workload,
    pack,
    pack_fragments,
)
from obbp_lab.cli import main
from obbp_lab.experiment import compare_file
from obbp_lab.experiment.studies.cuts import no_packer, usual_settings
from obbp_lab.plots import plot_packing
from obbp_lab.scheduler import BYTES_PER_SLOT, SERVICE_CLASSES, Scheduler, Station

FRAMES = [
    Frame(1, 1),
    Frame(7, 5),
    Frame(12, 9, reserved=[(2, 3, 4, 2), (9, 0, 1, 9)]),
    Frame(30, 14, burst_limit=3),
    Frame.preset("paper"),
    *(Frame.preset("10mhz", map_room=room) for room in ("grows", "kept", "columns", "area")),
    Frame.preset("5mhz", map_room="area", repetition=6, reserved=[(3, 9, 5, 2)]),
    Frame.preset("10mhz", repetition=4, uplink_grants=10, compressed=True, burst_limit=9),
    Frame.preset("5mhz", uplink_grants=12, ul_map_entry=True, reserved=[(0, 2, 3, 3)]),
]
queues = st.lists(st.integers(1, 20) | st.integers(1, 150) | st.integers(1, 2000), max_size=40)
packers = st.sampled_from(["obbp", "best-fit", "eocsa", "gsa", "strips", no_packer])


@settings(max_examples=400)
@given(queues, st.sampled_from(FRAMES), packers, st.sampled_from([0, 1, 1, 2, 7]))
def test_a_frame_sends_the_front_of_the_queue_and_pays_for_every_cut(sizes, frame, packer, header):
    cut, whole = pack_fragments(sizes, frame, packer, header=header), pack(sizes, frame, packer)
    short = next((b for b, size in enumerate(sizes) if cut.sent[b] < size), len(sizes))
    assert list(cut.sent[:short]) == sizes[:short] and not any(cut.sent[short + 1 :])
    for burst, size in enumerate(sizes):
        pieces = [n for n, b in zip(cut.packing.sizes, cut.burst_of, strict=True) if b == burst]
        is_whole = len(pieces) == 1 and cut.sent[burst] == size
        assert sum(pieces) == cut.sent[burst] + (0 if is_whole else header * len(pieces))
    cells = [
        (row + down, column + across)
        for _, row, column, height, width in cut.packing.placements
        for down, across in product(range(height), range(width))
    ]
    assert len(set(cells)) == len(cells) <= cut.packing.frame.capacity(len(cut.burst_of))
    in_order = sum(sizes[: min(whole.unplaced, default=len(sizes))])
    assert (in_order, 0) <= (sum(cut.sent), -cut.cuts) and sum(cut.sent) <= cut.bound


@cache
def tilings(cells):
    """Return the areas, in order, of every way to cover these cells with rectangles."""
    if not cells:
        return {()}
    (top, left), found = min(cells), set()
    for bottom, right in cells:
        box = set(product(range(top, bottom + 1), range(left, right + 1)))
        if box and box <= cells:
            found |= {tuple(sorted((len(box), *rest))) for rest in tilings(cells - box)}
    return found


@cache
def most_from(areas, sizes, header):
    """Return the most that rectangles of these areas can send of a queue."""
    best = 0
    for count in range(1, len(areas) + 1 if sizes else 0):
        for chosen in set(combinations(areas, count)):
            room = sum(area - header for area in chosen)
            if room >= sizes[0] or (count == 1 and chosen[0] >= sizes[0]):
                rest = tuple(sorted((Counter(areas) - Counter(chosen)).elements()))
                best = max(best, sizes[0] + most_from(rest, sizes[1:], header))
            else:
                best = max(best, room)
    return best


def optimum(sizes, frame, header):
    best = 0
    for pieces in range(1, frame.max_bursts + 1):
        grid = product(range(frame.rows), range(frame.columns))
        cells = frozenset(c for c in grid if frame.slots_before(*c) >= frame.overhead_slots(pieces))
        largest = {areas[-pieces:] for areas in tilings(cells)}
        best = max(best, *(most_from(areas, tuple(sizes), header) for areas in largest))
    return best


@pytest.mark.parametrize(
    "frame", [Frame(3, 4), Frame(4, 4, burst_limit=4), Frame(5, 6, Overhead())]
)
def test_small_frames_against_brute_force(frame):
    chance, gaps = random.Random(1), []
    for _ in range(100):
        sizes, header = [chance.randint(1, 9) for _ in range(5)], chance.randint(0, 2)
        cut, best = pack_fragments(sizes, frame, header=header), optimum(sizes, frame, header)
        assert cut.payload_slots <= best <= cut.bound
        gaps.append(best - cut.payload_slots)
    assert gaps.count(0) >= 50 and sum(gaps) < 100  # it is a heuristic, and misses some


def test_a_burst_larger_than_the_frame_is_sent_in_part():
    cut = pack_fragments([10**30, 4], Frame(6, 5), header=2)
    assert (cut.sent, cut.burst_of, cut.cuts, cut.goodput) == ((28, 0), (0,), 1, 28 / 30)
    assert pack_fragments([99], Frame(6, 5), header=30).sent == (0,)


@pytest.mark.parametrize(
    ("sizes", "pieces", "burst_of", "fault"),
    [
        ([9, 4], [4, 4], [0, 1], "burst 1 overtakes burst 0"),
        ([5], [4, 4], [0, 0], "its pieces carry 6"),
        ([9], [4, 1], [0, 0], "no room for data"),
        ([4], [4, 4], [0, 1], "burst 1 does not exist"),
        ([4], [4, 4], [0], "every piece needs"),
    ],
)
def test_pieces_that_do_not_add_up_are_refused(sizes, pieces, burst_of, fault):
    packing = Packing(pieces, Frame(4, 2), [(0, 0, 0, 4, 1), (1, 0, 1, 4, 1)])
    with pytest.raises(InvalidPackingError, match=fault):
        Fragments(sizes, packing, burst_of)


@pytest.mark.parametrize("option", [{"widths": [1]}, {"values": [1]}, {"header": -1}, {"x": 1}])
def test_an_option_that_makes_no_sense_is_refused_by_name(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        pack_fragments([4], Frame(4, 4), "gsa", **option)


def test_the_pieces_of_a_burst_share_a_colour():
    placements = [(piece, 0, piece, 4, 1) for piece in range(3)]
    cut = Fragments([4, 6], Packing([4, 4, 4], Frame(4, 3), placements), [0, 1, 1])
    (ax,) = plot_packing(cut).axes
    first, second, third = map(tuple, ax.collections[0].get_facecolor())
    assert first != second == third
    assert [text.get_text() for text in ax.texts] == ["4", "3/6", "3/6"]
    assert cut._repr_png_().startswith(b"\x89PNG")


def test_the_command_accounts_for_every_slot_and_signals_every_piece(tmp_path, capsys, decode):
    frame, workload = usual_settings()["10 MHz, overloaded"]
    sizes = workload.draw(frame, 1)
    rows = [f"{size},{list(BYTES_PER_SLOT)[b % 8]},{99 - b}" for b, size in enumerate(sizes)]
    (tmp_path / "in.csv").write_text("\n".join(["slots,mcs,priority", *rows]))
    command = ["pack", str(tmp_path / "in.csv"), "--frame", "10mhz", "--fragment", "--header", "2"]
    outputs = [
        f"--csv={tmp_path}/out.csv",
        f"--pcap={tmp_path}/out.pcap",
        f"--plot={tmp_path}/a.png",
    ]
    assert main([*command, "--json", *outputs]) == 0
    result = json.loads(capsys.readouterr().out)
    cut = pack_fragments(sizes[::-1], Frame.preset("10mhz"), header=2)
    assert (result["payload_slots"], result["cuts"]) == (sum(cut.sent), cut.cuts) and cut.cuts > 1
    parts = ("payload", "header", "padding", "overhead", "free")
    assert sum(result[f"{part}_slots"] for part in parts) == 420
    table = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    for rows in (result["placements"] + result["left_out"], table):
        totals = [sum(int(r["slots"]) for r in rows if int(r["burst"]) == b) for b in range(99)]
        assert totals[: len(sizes)] == sizes

    (read,) = decode((tmp_path / "out.pcap").read_bytes())
    fields = (read[f"wmx.dlmap.ie.{name}"] for name in ("diuc", "offsub", "numsub", "numsym"))
    assert sorted(zip(*fields, strict=True)) == sorted(
        (p["burst"] % 8, p["row"], p["height"], 2 * p["width"]) for p in result["placements"]
    )
    assert main(command) == 0
    assert f"with {cut.cuts} cuts" in capsys.readouterr().out


@pytest.mark.parametrize("command", ["pack", "compare"])
@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("--fragment --column width=w --algorithm gsa", "widths"),
        ("--fragment --column value=w", "values"),
        ("--fragment --header -1", "header"),
        ("--fragment --option header 2", "--header"),
        ("--header 2", "needs fragment"),
    ],
)
def test_a_flag_that_makes_no_sense_is_refused_by_name(command, flags, named, tmp_path, capsys):
    (tmp_path / "in.csv").write_text("slots,w\n4,1\n")
    assert main([command, str(tmp_path / "in.csv"), *flags.split()]) == 2
    assert named in capsys.readouterr().err


def test_compare_gives_the_means_of_pack_fragments(tmp_path):
    frame = Frame.preset("10mhz")
    frames = [Workload(load=2).draw(frame, 1, index) for index in range(5)] + [[5000]]
    rows = [f"{index},{size}" for index, sizes in enumerate(frames) for size in sizes]
    (tmp_path / "in.csv").write_text("\n".join(["frame,slots", *rows]))
    table = compare_file(tmp_path / "in.csv", ["eocsa"], frame, fragment=True, header=2)
    sent = sum(sum(pack_fragments(s, frame, "eocsa", header=2, admit=True).sent) for s in frames)
    assert table["goodput"].item() == pytest.approx(sent / 420 / len(frames))


def test_a_replay_with_cuts_empties_the_queues_sooner(tmp_path):
    chance = random.Random(1)
    rows = [f"0.0,{chance.randint(40, 1500)},{n % 23},QPSK 3/4" for n in range(200)]
    (tmp_path / "in.csv").write_text("\n".join(["time,bytes,id,mcs", *rows]))
    whole, cut = (
        compare_file(tmp_path / "in.csv", ["obbp"], "10mhz", columns={"time": "time"}, fragment=f)
        for f in (False, True)
    )
    assert cut["sent_bytes"].item() == sum(int(row.split(",")[1]) for row in rows)
    assert cut["busy_mbps"].item() > whole["busy_mbps"].item()


@pytest.mark.parametrize("merge", [False, True])
@pytest.mark.parametrize("repetitions", [[1], [1, 2, 4]])
def test_the_scheduler_loses_and_repeats_no_byte(merge, repetitions):
    chance, links = random.Random(2), ["QPSK 1/2", "64QAM 3/4"][: len(repetitions)]
    stations = [
        Station(chance.choice(links), SERVICE_CLASSES[n % 5], 10**6, chance.choice(repetitions))
        for n in range(20)
    ]
    scheduler = Scheduler(stations, Frame.preset("10mhz"), merge=merge, fragment=True, header=2)
    for station in stations * 5:
        scheduler.enqueue(station, chance.randint(1, 900))
    frames = cuts = 0
    while any(station.queued for station in stations) and frames < 500:
        sizes, before = [g.slots for g in scheduler.grants()], sum(s.sent for s in stations)
        cut = pack_fragments(sizes, scheduler.frame, header=2)
        assert scheduler.send_frame() == cut.packing
        frames, cuts = frames + 1, cuts + cut.cuts
        if repetitions == [1]:  # 6 bytes a slot, of which only a burst's last may be part empty
            sent = sum(s.sent for s in stations) - before
            assert 6 * cut.payload_slots - 5 * len(sizes) <= sent <= 6 * cut.payload_slots
        assert all(s.offered == s.sent + s.queued and s.frames_served <= frames for s in stations)
    assert cuts and all(station.sent == station.offered for station in stations)
