"""Wrap FCHs and DL-MAPs as a capture that Wireshark decodes with no options: GSMTAP over UDP."""

import struct
from collections.abc import Iterable, Sequence

from obbp_core.model.packing import Packing
from obbp_lab.formats.dl_map import encode_dl_map, encode_fch

FRAME_MICROSECONDS = 5000

PCAP_MAGIC = 0xA1B2C3D4
PCAP_VERSION = (2, 4)
SNAPSHOT_LENGTH = 65535
RAW_IP = 101  # pcap's link type for packets with no Ethernet header

GSMTAP_PORT = 4729
GSMTAP_VERSION = 2
GSMTAP_HEADER_WORDS = 4
GSMTAP_WIMAX = 7
GSMTAP_FCH = 0x11
GSMTAP_PDU = 0x13

UDP_HEADER_BYTES = 8
IP_HEADER_BYTES = 20
IP_VERSION_AND_WORDS = 0x45  # version 4, and a header of five words
TIME_TO_LIVE = 64
UDP = 17
LOOPBACK = bytes([127, 0, 0, 1])


def to_pcap(
    packings: Iterable[Packing], mcs: Sequence[Sequence[str | None]] | None = None
) -> bytes:
    """Return a pcap file with two packets for each packing. Frames count from 0, 5 ms apart."""
    frames = []
    for number, packing in enumerate(packings):
        burst_mcs = mcs[number] if mcs else None
        frames.append((encode_fch(packing), encode_dl_map(packing, number, burst_mcs)))
    return capture(frames)


def capture(frames: Iterable[tuple[bytes, bytes]]) -> bytes:
    """Return a pcap file of each frame's FCH and DL-MAP."""
    parts = [struct.pack("<IHH8xII", PCAP_MAGIC, *PCAP_VERSION, SNAPSHOT_LENGTH, RAW_IP)]
    for number, (fch, dl_map) in enumerate(frames):
        parts.append(_record(number, GSMTAP_FCH, fch))
        parts.append(_record(number, GSMTAP_PDU, dl_map))
    return b"".join(parts)


def _record(frame_number: int, kind: int, content: bytes) -> bytes:
    """Return a pcap record: a header that gives a packet's time and length, and then the packet."""
    gsmtap_header = struct.pack(
        ">BBB5xIB3x", GSMTAP_VERSION, GSMTAP_HEADER_WORDS, GSMTAP_WIMAX, frame_number, kind
    )
    packet = _in_ip(_in_udp(gsmtap_header + content))
    seconds, microseconds = divmod(frame_number * FRAME_MICROSECONDS, 1_000_000)
    # The length comes twice: as it was captured, and as it was sent.
    return struct.pack("<IIII", seconds, microseconds, len(packet), len(packet)) + packet


def _in_udp(payload: bytes) -> bytes:
    """Return a datagram with no checksum, which UDP allows."""
    length = UDP_HEADER_BYTES + len(payload)
    return struct.pack(">HHH2x", GSMTAP_PORT, GSMTAP_PORT, length) + payload


def _in_ip(datagram: bytes) -> bytes:
    """Return an IPv4 packet from the loopback address to itself."""
    length = IP_HEADER_BYTES + len(datagram)

    def header(checksum: int) -> bytes:
        fields = struct.pack(">BxH4xBBH", IP_VERSION_AND_WORDS, length, TIME_TO_LIVE, UDP, checksum)
        return fields + LOOPBACK + LOOPBACK

    # The checksum makes the header's 16-bit words add up to 0 in ones' complement.
    words = struct.unpack(">10H", header(checksum=0))
    return header(checksum=-sum(words) % 0xFFFF) + datagram
