"""A packing as the FCH and DL-MAP that announce it. The field sizes are `signalling`'s."""

import zlib
from collections.abc import Sequence

from obbp_core import signalling
from obbp_core._checks import whole
from obbp_core.frame import Frame, Overhead
from obbp_core.packing import Packing

# PUSC's six groups of subchannels, all in use. At 5 MHz only every other group exists.
GROUP_BITMAPS = {60: 0b111111, 30: 0b111111, 15: 0b101010}
SYMBOLS_PER_SLOT = 2
MAX_COLUMNS = (2 ** signalling.BURST_PLACE["symbols"] - 1) // SYMBOLS_PER_SLOT
DL_MAP_TYPE, FIVE_MS, BROADCAST = 2, 4, 0xFFFF
# A real cell announces what each DIUC means in its DCD. Ours are the MCSs in order.
DIUCS = {mcs: diuc for diuc, mcs in enumerate(signalling.BYTES_PER_SLOT)}
_MIRROR = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def check_signallable(frame: Frame) -> Overhead:
    """Return the frame's overhead, or refuse a frame that a PUSC DL-MAP cannot describe."""
    if frame.overhead is None:
        fault = "it is a bare grid, with no room kept for a map"
    elif frame.map_room == "area":
        fault = 'with map_room "area", its map has no place in the grid'
    elif frame.overhead.preamble:
        fault = "its columns are single symbols, and a PUSC slot is two symbols long"
    elif frame.rows not in GROUP_BITMAPS:
        fault = "PUSC has 15, 30 or 60 subchannels"
    elif frame.columns > MAX_COLUMNS:
        fault = f"a burst's entry can span at most {MAX_COLUMNS} columns"
    else:
        return frame.overhead
    raise ValueError(
        f"the standard cannot signal this {frame.rows}x{frame.columns} frame: {fault}. "
        "Use the frame 20mhz, 10mhz or 5mhz, with map_room grows, kept or columns"
    )


def crc32(data: bytes) -> bytes:
    """Return CRC-32/BZIP2, big-endian. It is zlib's with the bits of each byte reversed."""
    return zlib.crc32(data.translate(_MIRROR)).to_bytes(4, "little").translate(_MIRROR)


def crc8(data: bytes) -> int:
    """Return the header's checksum: polynomial 0x07, starting from 0."""
    remainder = 0
    for byte in data:
        remainder ^= byte
        for _ in range(8):
            remainder = (remainder << 1 ^ (0x107 if remainder & 0x80 else 0)) & 0xFF
    return remainder


def _bits(fields: signalling.Fields, **values: int) -> str:
    """Return the fields as a string of bits. Those not given are zero."""
    return "".join(f"{values.get(name, 0):0{width}b}" for name, width in fields.items())


def _bytes(bits: str) -> bytes:
    length = -(-len(bits) // 8)
    return int(bits.ljust(8 * length, "0"), 2).to_bytes(length, "big")


def encode_dl_map(
    packing: Packing, frame_number: int = 0, mcs: Sequence[str | None] | None = None
) -> bytes:
    """Return the DL-MAP as a MAC PDU, with an entry for each placement in turn.

    `mcs` has one name for each of the packing's sizes. Without one, a burst is at QPSK 1/2.
    """
    frame = packing.frame
    cids = check_signallable(frame).cids_per_burst
    if mcs is not None and len(mcs) != len(packing.sizes):
        raise ValueError(f"mcs has {len(mcs)} names for {len(packing.sizes)} bursts")
    number = whole(frame_number, "frame_number", 0) % 2 ** signalling.DL_MAP_FIXED["frame_number"]
    bits = _bits(
        signalling.DL_MAP_FIXED,
        type=DL_MAP_TYPE,
        duration_code=FIVE_MS,
        frame_number=number,
        symbols=1 + SYMBOLS_PER_SLOT * frame.columns,
    )
    if cids:
        bits += _bits(signalling.CID_SWITCH, diuc=15, extended_diuc=4)
    for entry, (burst, row, column, height, width) in enumerate(packing.placements):
        name = mcs[burst] if mcs else None
        bits += _bits(
            signalling.BURST_PROFILE, diuc=DIUCS[signalling.mcs_named(name)] if name else 0
        )
        if cids:  # a packing knows no connections, so they are numbered from 1
            bits += _bits(signalling.CID_COUNT, count=cids)
            bits += "".join(_bits(signalling.CID, cid=entry * cids + n + 1) for n in range(cids))
        bits += _bits(
            signalling.BURST_PLACE,
            symbol_offset=1 + SYMBOLS_PER_SLOT * column,  # the preamble is symbol 0
            subchannel_offset=row,
            symbols=SYMBOLS_PER_SLOT * width,
            subchannels=height,
        )
    body = _bytes(bits)
    length = len(body) + (sum(signalling.MAC_HEADER.values()) + signalling.CRC_BITS) // 8
    header = _bytes(_bits(signalling.MAC_HEADER, has_crc=1, length=length, cid=BROADCAST))[:-1]
    message = header + bytes([crc8(header)]) + body
    return message + crc32(message)


def encode_fch(packing: Packing) -> bytes:
    """Return the three bytes of the frame control header, which give the DL-MAP's length."""
    frame = packing.frame
    repetition = check_signallable(frame).repetition
    return _bytes(
        _bits(
            signalling.FCH,
            groups=GROUP_BITMAPS[frame.rows],
            repetition=signalling.REPETITIONS.index(repetition),
            map_length=frame.overhead_parts(len(packing.placements))["DL-MAP"],
        )
    )
