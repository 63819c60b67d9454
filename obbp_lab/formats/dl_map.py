"""Encode the FCH and DL-MAP that announce a packing. `signalling` gives each field's size."""

import zlib
from collections.abc import Sequence

from obbp_core.checks import whole
from obbp_core.model import signalling
from obbp_core.model.frame import Frame, Overhead
from obbp_core.model.packing import Packing, Placement
from obbp_core.model.rounding import divide_up
from obbp_lab._support.mcs import BYTES_PER_SLOT, mcs_named
from obbp_lab._support.words import count

# For each number of rows, a bit for each of PUSC's six groups of subchannels, set if it is in use.
# We use all that exist. At 5 MHz, which has 15 rows, that is only every second group.
GROUP_BITMAPS = {60: 0b111111, 30: 0b111111, 15: 0b101010}
SYMBOLS_PER_SLOT = 2
MAX_COLUMNS = (2 ** signalling.BURST_PLACE["symbols"] - 1) // SYMBOLS_PER_SLOT
DL_MAP_TYPE = 2
FIVE_MS = 4  # the code for a frame's duration
BROADCAST = 0xFFFF  # the CID that every station listens to
COMPRESSED_MARK = 0b110
EXTENDED_DIUC = 15
ZONE_SWITCH_DIUC = 1
CID_SWITCH_DIUC = 4
UPLINK_SYMBOLS = 18  # a frame usually has 29 symbols of downlink and 18 of uplink
# A DIUC is the code for a burst's MCS. A real cell announces its codes in a message of their own,
# the DCD. We simply number the MCSs in order.
DIUCS = {mcs: diuc for diuc, mcs in enumerate(BYTES_PER_SLOT)}
CRC8_POLYNOMIAL = 0x107  # x⁸ + x² + x + 1
_MIRROR = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))  # each byte's bits reversed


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
    """Return CRC-32/BZIP2, big-endian. It is zlib's CRC with the bits of each byte reversed."""
    mirrored = zlib.crc32(data.translate(_MIRROR))
    return mirrored.to_bytes(4, "little").translate(_MIRROR)


def crc8(data: bytes) -> int:
    """Return the header's checksum: polynomial 0x07, starting from 0."""
    remainder = 0
    for byte in data:
        remainder ^= byte
        for _ in range(8):
            remainder <<= 1
            if remainder > 0xFF:
                remainder ^= CRC8_POLYNOMIAL
    return remainder


def _bits(fields: signalling.Fields, **values: int) -> str:
    """Return the fields as a string of bits. Those not given are zero."""
    return "".join(f"{values.get(name, 0):0{width}b}" for name, width in fields.items())


def _bytes(bits: str) -> bytes:
    """Return a string of bits as bytes, with zeros to fill the last byte."""
    if not bits:
        return b""
    length = divide_up(len(bits), 8)
    padded = bits.ljust(8 * length, "0")
    return int(padded, 2).to_bytes(length, "big")


def encode_dl_map(
    packing: Packing, frame_number: int = 0, mcs: Sequence[str | None] | None = None
) -> bytes:
    """Return the DL-MAP as a MAC PDU or a compressed map, with an entry for each placement in turn.

    `mcs` has one name for each of the packing's sizes. A burst with no MCS is signalled as
    QPSK 1/2. If bursts were cut into pieces, all the pieces of one burst list the same CIDs.
    """
    frame = packing.frame
    overhead = check_signallable(frame)
    if mcs is not None and len(mcs) != len(packing.sizes):
        raise ValueError(
            f"mcs has {count(len(mcs), 'name')} for {count(len(packing.sizes), 'burst')}"
        )
    # If bursts were cut, each placement is a piece, and `_burst_of` gives the burst it came from.
    burst_of = getattr(packing, "_burst_of", range(len(packing.sizes)))
    numbers: dict[int, int] = {}  # the bursts are numbered in the order of their first entries
    entries = []
    for placement in packing.placements:
        burst = burst_of[placement.burst]
        if burst not in numbers:
            numbers[burst] = len(numbers)
        its_mcs = mcs[placement.burst] if mcs else None
        entries.append(burst_entry(frame, numbers[burst], placement, its_mcs))
    if overhead.ul_map_entry:
        cids = [BROADCAST] * overhead.cids_per_burst
        place = _ul_map_place(packing)
        entries.insert(0, _entry(diuc=0, cids=cids, place=place, repetition=overhead.repetition))
    return message(frame, frame_number, entries)


def message(frame: Frame, frame_number: int, entries: list[str]) -> bytes:
    """Return a DL-MAP with these entries, each a string of bits."""
    overhead = check_signallable(frame)
    wraps_at = 2 ** signalling.DL_MAP_FIXED["frame_number"]
    fixed = {
        "duration_code": FIVE_MS,
        "frame_number": whole(frame_number, "frame_number", 0) % wraps_at,
        "symbols": _symbol(frame.columns),
    }
    if overhead.cids_per_burst:
        switch = _bits(signalling.CID_SWITCH, diuc=EXTENDED_DIUC, extended_diuc=CID_SWITCH_DIUC)
        entries = [switch, *entries]
    if overhead.compressed:
        body = _compressed(fixed, entries, overhead.uplink_grants)
    else:
        body = _mac_pdu(fixed, entries)
    return body + crc32(body)


def _symbol(column: int) -> int:
    """Return the symbol at which a column starts. The preamble is symbol 0."""
    return 1 + SYMBOLS_PER_SLOT * column


def burst_entry(
    frame: Frame, number: int, placement: Placement, mcs: str | None = None, repetition: int = 1
) -> str:
    """Return the map's entry for the burst with this `number`, which counts from 0.

    A packing knows no connections, so we invent their CIDs. They count from 1 through the frame.
    """
    cids = check_signallable(frame).cids_per_burst
    connections = range(number * cids + 1, (number + 1) * cids + 1)
    diuc = DIUCS[mcs_named(mcs)] if mcs else 0
    place = (placement.row, placement.column, placement.height, placement.width)
    return _entry(diuc, connections, place, repetition)


def zone_switch(column: int) -> str:
    """Return the entry that starts a PUSC zone with all the subchannels at this column."""
    length = signalling.bits_in(signalling.ZONE_SWITCH) // 8
    head = _bits(
        signalling.EXTENDED, diuc=EXTENDED_DIUC, extended_diuc=ZONE_SWITCH_DIUC, length=length
    )
    return head + _bits(signalling.ZONE_SWITCH, symbol_offset=_symbol(column), all_subchannels=1)


def _entry(diuc: int, cids: Sequence[int], place: Sequence[int], repetition: int = 1) -> str:
    row, column, height, width = place
    bits = _bits(signalling.BURST_PROFILE, diuc=diuc)
    if cids:
        bits += _bits(signalling.CID_COUNT, count=len(cids))
        bits += "".join(_bits(signalling.CID, cid=cid) for cid in cids)
    return bits + _bits(
        signalling.BURST_PLACE,
        symbol_offset=_symbol(column),
        subchannel_offset=row,
        symbols=SYMBOLS_PER_SLOT * width,
        subchannels=height,
        repetition=signalling.REPETITIONS.index(repetition),
    )


def _ul_map_place(packing: Packing) -> tuple[int, int, int, int]:
    """Return the row, column, height and width of the UL-MAP, which follows the DL-MAP."""
    rows = packing.frame.rows
    parts = packing.frame.overhead_parts(len(packing.placements))
    slots_before = parts["FCH"] + parts["DL-MAP"] + parts.get("gap", 0)
    column, row = divmod(slots_before, rows)
    return row, column, min(parts["UL-MAP"], rows), divide_up(parts["UL-MAP"], rows)


def _whole_length(head: signalling.Fields, body: bytes) -> int:
    """Return the length in bytes of a message made of the `head` fields, the body and a CRC."""
    return len(body) + (signalling.bits_in(head) + signalling.CRC_BITS) // 8


def _mac_pdu(fixed: dict[str, int], entries: list[str]) -> bytes:
    """Return an ordinary DL-MAP behind its MAC header, without the CRC."""
    body = _bytes(_bits(signalling.DL_MAP_FIXED, type=DL_MAP_TYPE, **fixed) + "".join(entries))
    length = _whole_length(signalling.MAC_HEADER, body)
    header = _bytes(_bits(signalling.MAC_HEADER, has_crc=1, length=length, cid=BROADCAST))
    checked = header[:-1]  # the last byte is the checksum of the others
    return checked + bytes([crc8(checked)]) + body


def _compressed(fixed: dict[str, int], entries: list[str], grants: int) -> bytes:
    """Return a compressed DL-MAP with its UL-MAP appended, without the CRC."""
    # A packing knows nothing of the uplink, so we invent grants of one slot for CIDs 1, 2, ...
    uplink = _bits(signalling.APPENDED_UL_MAP, symbols=UPLINK_SYMBOLS)
    for cid in range(1, grants + 1):
        uplink += _bits(signalling.UPLINK_PROFILE | signalling.GRANT, cid=cid, uiuc=1, duration=1)
    body = _bytes("".join(entries)) + _bytes(uplink)
    head = _bits(
        signalling.COMPRESSED_FIXED,
        mark=COMPRESSED_MARK,
        has_ul_map=1,
        length=_whole_length(signalling.COMPRESSED_FIXED, body),
        entries=len(entries),
        **fixed,
    )
    return _bytes(head) + body


def encode_fch(packing: Packing) -> bytes:
    """Return the three bytes of the frame control header, which give the DL-MAP's length."""
    frame = packing.frame
    check_signallable(frame)
    map_slots = frame.overhead_parts(len(packing.placements))["DL-MAP"]
    return fch(frame, GROUP_BITMAPS[frame.rows], map_slots)


def fch(frame: Frame, groups: int, map_slots: int) -> bytes:
    """Return the FCH of a frame whose first zone has these groups of subchannels."""
    repetition = signalling.REPETITIONS.index(check_signallable(frame).repetition)
    return _bytes(_bits(signalling.FCH, groups=groups, repetition=repetition, map_length=map_slots))
