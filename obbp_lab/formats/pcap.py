"""Wrap FCHs and DL-MAPs as a capture that Wireshark decodes with no options: GSMTAP over UDP."""

import struct
from collections.abc import Iterable, Sequence

from obbp_core.model.packing import Packing
from obbp_lab.formats.dl_map import encode_dl_map, encode_fch

RAW_IP, UDP, GSMTAP_PORT = 101, 17, 4729
GSMTAP_WIMAX, GSMTAP_FCH, GSMTAP_PDU = 7, 0x11, 0x13
LOOPBACK = bytes([127, 0, 0, 1])
FRAME_MICROSECONDS = 5000


def to_pcap(
    packings: Iterable[Packing], mcs: Sequence[Sequence[str | None]] | None = None
) -> bytes:
    """Return a pcap file with two packets for each packing. Frames count from 0, 5 ms apart."""
    return capture(
        (encode_fch(packing), encode_dl_map(packing, number, mcs[number] if mcs else None))
        for number, packing in enumerate(packings)
    )


def capture(frames: Iterable[tuple[bytes, bytes]]) -> bytes:
    """Return a pcap file of each frame's FCH and DL-MAP."""
    parts = [struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, RAW_IP)]
    for number, (fch, dl_map) in enumerate(frames):
        for kind, content in ((GSMTAP_FCH, fch), (GSMTAP_PDU, dl_map)):
            packet = _datagram(
                struct.pack(">BBB5xIB3x", 2, 4, GSMTAP_WIMAX, number, kind) + content
            )
            time = divmod(number * FRAME_MICROSECONDS, 1_000_000)
            parts += [struct.pack("<IIII", *time, len(packet), len(packet)), packet]
    return b"".join(parts)


def _datagram(payload: bytes) -> bytes:
    udp = struct.pack(">HHHH", GSMTAP_PORT, GSMTAP_PORT, 8 + len(payload), 0) + payload

    def header(checksum: int) -> bytes:
        return struct.pack(">BxH4xBBH", 0x45, 20 + len(udp), 64, UDP, checksum) + 2 * LOOPBACK

    return header(-sum(struct.unpack(">10H", header(0))) % 0xFFFF) + udp
