from math import ceil

import pytest

from obbp_core import Frame, Overhead, Workload, pack, pack_fragments
from obbp_lab.formats import decode_dl_map, decode_fch, encode_dl_map, encode_fch, to_pcap
from obbp_lab.formats.dl_map import crc8, crc32

PLACE = [f"wmx.dlmap.ie.{name}" for name in ("offsym", "offsub", "numsym", "numsub")]


def test_the_checksums_published_check_values():
    assert crc32(b"123456789").hex() == "fc891918"
    assert crc8(b"123456789") == 0xF4


@pytest.mark.parametrize("name", ["20mhz", "10mhz", "5mhz"])
def test_tshark_finds_every_rectangle_and_the_length_charged(name, decode):
    frames = [
        Frame.preset(name, repetition=r, cids_per_burst=c) for r in (1, 2, 4, 6) for c in (0, 1, 2)
    ]
    frames += [Frame.preset(name, repetition=2, map_room=room) for room in ("kept", "columns")]
    packings = [
        pack(sizes, frame)
        for frame in frames
        for sizes in [[], [1] * 900, *(Workload(1.5, n / 8).draw(frame, 1, n) for n in range(9))]
    ]
    for number, (packing, seen) in enumerate(zip(packings, decode(to_pcap(packings)), strict=True)):
        overhead, count = packing.frame.overhead, len(packing.placements)
        assert "_ws.malformed" not in seen
        assert seen["wmx.genericCrc.status"] == seen["ip.checksum.status"] == [1]
        assert seen["wmx.dlmap.phy_fnum"] == [number]
        assert rectangles(seen) == in_symbols(packing.placements)
        assert len(seen.get("wmx.dlmap.ie.cid", [])) == count * overhead.cids_per_burst
        repetition = (1, 2, 4, 6)[seen["wmx.fch.repetition_coding_indication"][0]]
        slots = ceil(seen["wmx.genericLen"][0] / 6) * repetition
        assert seen["wmx.fch.dl_map_length"] == [slots]
        unit = packing.frame.rows if overhead.map_room == "columns" else 1
        needed = ceil((4 + slots + 3 * repetition) / unit) * unit
        assert packing.overhead_slots == needed or (unit > 1 and packing.overhead_slots > needed)
        assert all(p.column * packing.frame.rows + p.row >= needed for p in packing.placements)


def rectangles(seen):
    return list(zip(*(seen.get(field, []) for field in PLACE), strict=True))


def in_symbols(placements):
    return [(1 + 2 * p.column, p.row, 2 * p.width, p.height) for p in placements]


def some_packings(name, **maps):
    frames = [
        Frame.preset(name, repetition=r, cids_per_burst=c, uplink_grants=g, **maps)
        for r, c, g in [(1, 0, 0), (1, 1, 30), (2, 2, 1), (4, 0, 5), (6, 0, 2)]
    ]
    return [
        pack(sizes, frame)
        for frame in frames
        for sizes in [[], [1] * 900, *(Workload(1.5, n / 4).draw(frame, 1, n) for n in range(5))]
    ]


@pytest.mark.parametrize("name", ["20mhz", "10mhz", "5mhz"])
def test_tshark_reads_our_compressed_maps(name, decode):
    packings = some_packings(name, compressed=True)
    for packing, seen in zip(packings, decode(to_pcap(packings)), strict=True):
        overhead = packing.frame.overhead
        assert "_ws.malformed" not in seen and seen["wmx.compress_dlmap_crc.status"] == [1]
        assert rectangles(seen) == in_symbols(packing.placements)
        assert seen.get("wmx.ulmap.ie.cid", []) == list(range(1, overhead.uplink_grants + 1))
        slots = ceil(seen["wmx.dlmapc.len"][0] / 6) * overhead.repetition
        assert seen["wmx.fch.dl_map_length"] == [slots] == [packing.overhead_slots - 4]


@pytest.mark.parametrize("name", ["20mhz", "10mhz", "5mhz"])
def test_tshark_finds_the_ul_map_as_a_burst_of_its_own(name, decode):
    packings = some_packings(name, ul_map_entry=True)
    for packing, seen in zip(packings, decode(to_pcap(packings)), strict=True):
        rows, overhead = packing.frame.rows, packing.frame.overhead
        (symbol, row, symbols, height), *bursts = rectangles(seen)
        assert bursts == in_symbols(packing.placements) and seen["wmx.genericCrc.status"] == [1]
        start, slots = (symbol // 2) * rows + row, symbols // 2 * height
        assert row + height <= rows and start >= 4 + seen["wmx.fch.dl_map_length"][0]
        assert slots >= ceil((18 + 4 * overhead.uplink_grants) / 6) * overhead.repetition
        assert start + slots == packing.overhead_slots
        assert (1, 2, 4, 6)[seen["wmx.dlmap.ie.rep"][0]] == overhead.repetition


@pytest.mark.parametrize("compressed", [False, True])
def test_our_decoder_agrees_with_tshark(compressed, decode):
    packings = some_packings("10mhz", compressed=compressed)
    for packing, seen in zip(packings, decode(to_pcap(packings)), strict=True):
        ours = decode_dl_map(encode_dl_map(packing) + b"\xff\xff")
        fields = ("symbol_offset", "subchannel_offset", "symbols", "subchannels")
        assert [tuple(map(burst.get, fields)) for burst in ours.bursts] == rectangles(seen)
        assert [cid for cids in ours.cids for cid in cids] == seen.get("wmx.dlmap.ie.cid", [])
        assert [entry["cid"] for entry in ours.uplink] == seen.get("wmx.ulmap.ie.cid", [])
        assert [decode_fch(encode_fch(packing))["map_length"]] == seen["wmx.fch.dl_map_length"]


def test_the_decoder_reads_a_zone_switch_and_a_ranging_region(decode, monkeypatch):
    fixed, zone_switch = "d022040000050000001d01", "f14092000000"  # 34 bytes; at symbol 9
    uplink, ranging = "000000000012", "ffffc010204000"
    message = bytes.fromhex(fixed + zone_switch + uplink + ranging)
    message += crc32(message)
    ours = decode_dl_map(message)
    monkeypatch.setattr("obbp_lab.formats.pcap.encode_dl_map", lambda *_: message)
    (seen,) = decode(to_pcap([pack([], Frame.preset("10mhz"))]))
    offsets = [zone["symbol_offset"] for zone in ours.zones]
    assert offsets == seen["wmx.dlmap.stc_zone.ofdma_symbol_offset"] == [9]
    assert [entry["uiuc"] for entry in ours.uplink] == seen["wmx.ulmap.ie.uiuc"] == [12]


def test_a_spoilt_or_short_map_is_refused():
    message = encode_dl_map(pack([12], Frame.preset("5mhz", compressed=True)))
    with pytest.raises(ValueError, match="CRC is wrong"):
        decode_dl_map(message[:-1] + bytes([message[-1] ^ 1]))
    for length in range(len(message)):
        with pytest.raises(ValueError, match=r"ends in the middle|gives its length"):
            decode_dl_map(message[:length])


def test_tshark_sees_the_mcs_and_a_spoilt_map(decode):
    capture = to_pcap([pack([12], Frame.preset("5mhz"))], [["64-QAM 5/6"]])
    assert decode(capture)[0]["wmx.dlmap.ie.diuc"] == [7]
    assert decode(capture[:-1] + bytes([capture[-1] ^ 1]))[0]["wmx.genericCrc.status"] == [0]


def test_the_header_carries_its_checksum():
    assert crc8(encode_dl_map(pack([12], Frame.preset("5mhz")))[:6]) == 0


@pytest.mark.parametrize(
    "frame",
    [Frame.preset("paper"), Frame(60, 14), Frame(64, 14, Overhead()), Frame(60, 64, Overhead())],
)
def test_a_frame_that_cannot_be_signalled(frame):
    with pytest.raises(ValueError, match=r"cannot signal.*20mhz"):
        encode_dl_map(pack([4], frame))


def test_the_pieces_of_a_burst_list_one_connection(decode):
    cut = pack_fragments([9, 1000], Frame.preset("10mhz", cids_per_burst=1))
    (seen,) = decode(to_pcap([cut.packing]))
    assert len(cut.burst_of) > 2
    assert seen["wmx.dlmap.ie.cid"] == [burst + 1 for burst in cut.burst_of]
