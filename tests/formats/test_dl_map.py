import subprocess
from math import ceil

import pytest

from obbp_core import Frame, Overhead, Workload, pack
from obbp_core.formats import encode_dl_map, to_pcap
from obbp_core.formats.dl_map import crc8, crc32

PLACE = [f"wmx.dlmap.ie.{name}" for name in ("offsym", "offsub", "numsym", "numsub")]
FIELDS = [
    *PLACE,
    "wmx.dlmap.ie.diuc",
    "wmx.dlmap.ie.cid",
    "wmx.dlmap.phy_fnum",
    "wmx.genericCrc.status",
    "wmx.genericLen",
    "wmx.fch.dl_map_length",
    "wmx.fch.repetition_coding_indication",
    "ip.checksum.status",
    "_ws.malformed",
]


@pytest.fixture
def decode(program, tmp_path):
    def decode(capture):
        """Return tshark's reading of each frame: its FCH's fields and its DL-MAP's together."""
        (tmp_path / "maps.pcap").write_bytes(capture)
        command = [program("tshark"), "-n", "-r", tmp_path / "maps.pcap", "-T", "fields"]
        command += ["-o", "ip.check_checksum:TRUE", *(f"-e{field}" for field in FIELDS)]
        lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        packets = [
            {
                f: [int(n, 0) for n in v.split(",")]
                for f, v in zip(FIELDS, line.split("\t"), strict=True)
                if v
            }
            for line in lines.splitlines()
        ]
        return [fch | dl_map for fch, dl_map in zip(packets[::2], packets[1::2], strict=True)]

    return decode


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
        assert list(zip(*(seen.get(field, []) for field in PLACE), strict=True)) == [
            (1 + 2 * p.column, p.row, 2 * p.width, p.height) for p in packing.placements
        ]
        assert len(seen.get("wmx.dlmap.ie.cid", [])) == count * overhead.cids_per_burst
        repetition = (1, 2, 4, 6)[seen["wmx.fch.repetition_coding_indication"][0]]
        slots = ceil(seen["wmx.genericLen"][0] / 6) * repetition
        assert seen["wmx.fch.dl_map_length"] == [slots]
        unit = packing.frame.rows if overhead.map_room == "columns" else 1
        needed = ceil((4 + slots + 3 * repetition) / unit) * unit
        assert packing.overhead_slots == needed or (unit > 1 and packing.overhead_slots > needed)
        assert all(p.column * packing.frame.rows + p.row >= needed for p in packing.placements)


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
