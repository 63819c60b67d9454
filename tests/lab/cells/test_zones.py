from math import ceil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import cells_of

from obbp_core import Frame
from obbp_lab.cells import FixedZones, Network, Simulation, pack_zones, zones_to_pcap
from obbp_lab.packers import PACKERS

FRAME = Frame.preset("10mhz", compressed=True)
sizes = st.lists(st.integers(1, 12) | st.integers(1, 90), max_size=20)


def overhead_by_hand(frame, boundary, bursts):
    bits, copies = 36 * bursts + 44 * (0 < boundary < 14), frame.overhead.repetition
    if frame.overhead.compressed:
        return 4 + ceil((11 + ceil(bits / 8) + 6 + 4) / 6) * copies
    return 4 + (ceil((23 + ceil(bits / 8)) / 6) + 3) * copies


def check_every_cell(zoned):
    frame, boundary = zoned.layout.frame, zoned.layout.boundary
    rows = frame.rows // 3 if boundary else frame.rows
    overhead = overhead_by_hand(frame, boundary, len(zoned.placements))
    assert zoned.overhead_slots == overhead <= rows * (boundary or 14)
    taken = {(slot % rows, slot // rows) for slot in range(overhead)}
    for burst, row, column, height, width in zoned.placements:
        cells = cells_of(row, column, height, width)
        assert len(cells) >= zoned.sizes[burst] and taken.isdisjoint(cells)
        assert column + width <= (boundary if column < boundary else 14)
        assert row + height <= (rows if column < boundary else frame.rows)
        taken |= cells
    placed = [placement.burst for placement in zoned.placements]
    assert sorted([*placed, *zoned.unplaced]) == list(range(len(zoned.sizes)))


@settings(max_examples=300)
@given(
    st.tuples(sizes, sizes),
    st.builds(
        Frame.preset,
        st.sampled_from(["20mhz", "10mhz", "5mhz"]),
        compressed=st.booleans(),
        repetition=st.sampled_from([1, 2, 4]),
        burst_limit=st.none() | st.integers(1, 9),
    ),
    st.integers(0, 14),
    st.sampled_from([name for name in PACKERS if name not in ("exact", "lff")]),
)
def test_every_cell_of_two_zones(offers, frame, boundary, packer):
    offers = offers if 0 < boundary < 14 else offers[:1]
    if boundary and overhead_by_hand(frame, boundary, 1) > frame.rows // 3 * boundary:
        with pytest.raises(ValueError, match="the segment is too small for its map"):
            pack_zones(offers, frame, boundary, packer)
        return
    zoned = pack_zones(offers, frame, boundary, packer)
    check_every_cell(zoned)
    assert len(zoned.placements) <= (frame.burst_limit or 40)
    for p in zoned.placements:
        assert len(offers) == 1 or (p.burst < len(offers[0])) == (p.column < boundary)


def test_the_map_of_a_small_segment_limits_both_zones():
    # 16 slots of 6 bytes, less 21 bytes and the switch, leave 556 bits: 15 entries.
    assert len(pack_zones([[], [1] * 40], FRAME, 2).placements) == 15


@pytest.mark.parametrize("compressed", [True, False])
@pytest.mark.parametrize("segment", [0, 1, 2])
@pytest.mark.parametrize("boundary", [0, 3, 10, 14])
def test_tshark_decodes_it(decode, compressed, segment, boundary):
    frame = Frame.preset("10mhz", compressed=compressed)
    offers = [[6, 3], [40, 24, 7]] if 0 < boundary < 14 else [[6, 3, 40]]
    zoned = pack_zones(offers, frame, boundary, segment=segment)
    (seen,) = decode(zones_to_pcap([zoned]))
    assert not zoned.unplaced
    groups = [seen[f"wmx.fch.subchannel_group{n}"][0] for n in range(6)]
    assert groups == [int(not boundary or n // 2 == segment) for n in range(6)]
    switches = [1 + 2 * boundary] * (0 < boundary < 14)
    assert seen.get("wmx.dlmap.stc_zone.ofdma_symbol_offset", []) == switches
    assert seen.get("wmx.dlmap.stc_zone.use_all_sc_indicator", []) == [1] * len(switches)
    check_the_map(zoned, seen)


def check_the_map(zoned, seen):
    place = (
        seen.get(f"wmx.dlmap.ie.{name}", []) for name in ("offsym", "offsub", "numsym", "numsub")
    )
    assert list(zip(*place, strict=True)) == [
        (1 + 2 * p.column, p.row, 2 * p.width, p.height) for p in zoned.placements
    ]
    overhead = zoned.layout.frame.overhead
    kind = (
        ("compress_dlmap_crc.status", "dlmapc.len")
        if overhead.compressed
        else ("genericCrc.status", "genericLen")
    )
    (good,), (length,) = (seen[f"wmx.{name}"] for name in kind)
    slots = ceil(length / 6) * overhead.repetition
    assert good == 1 and "_ws.malformed" not in seen and seen["wmx.fch.dl_map_length"] == [slots]
    assert zoned.overhead_slots == 4 + slots + 3 * (not overhead.compressed)


def test_tshark_decodes_a_whole_network(decode):
    simulation = Simulation(Network(), FixedZones(8), 3)
    sent = [simulation.step() for _ in range(6)][-1]
    frames = decode(sent.to_pcap())
    for sector, (zoned, seen) in enumerate(zip(sent.frames, frames, strict=True)):
        check_every_cell(zoned)
        check_the_map(zoned, seen)
        stations = [simulation.stations[b.user] for b in sent.bursts if b.sector == sector]
        assert seen.get("wmx.dlmap.ie.rep", []) == [s.repetition // 2 for s in stations]
    assert len({seen["wmx.fch.repetition_coding_indication"][0] for seen in frames}) > 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pack_zones([[], []], FRAME, 15), "boundary 15 lies outside the frame"),
        (lambda: pack_zones([[], []], FRAME, -1), "boundary -1 lies outside the frame"),
        (lambda: pack_zones([[], []], FRAME, 2.5), "boundary must be a whole number"),
        (lambda: pack_zones([[], []], FRAME, 4, edges=[20]), "edge 20 lies outside"),
        (
            lambda: pack_zones([[], []], Frame.preset("10mhz", compressed=True, repetition=4), 2),
            r"too small for its map: 10x2 is 20 slots, and one burst needs 28",
        ),
        (lambda: pack_zones([[]], FRAME, 4), "a list for each of 2 areas"),
        (lambda: pack_zones([[], []], FRAME, 4, segment=3), "segment must be 0, 1 or 2"),
        (lambda: pack_zones([[], []], Frame(30, 14), 4), "bare grid"),
        (lambda: pack_zones([[]], Frame.preset("10mhz", reserved=[(0, 9, 1, 1)]), 0), "reserved"),
        (lambda: pack_zones([[], []], FRAME, 4, "obpp"), "unknown packer"),
        (lambda: pack_zones([[1], [1]], FRAME, 4, "gsa", widths=[1]), "no widths or values"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
