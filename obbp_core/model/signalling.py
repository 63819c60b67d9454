"""Why the overhead grows: every burst has an entry in the DL-MAP, of 36 bits or more.

Each message's fields are as in Wireshark's WiMAX dissector, most significant bit first.
"""

from .rounding import divide_up

Fields = dict[str, int]
"""The name of each field of a message, and its width in bits."""

MAC_HEADER: Fields = {
    "header_type": 1,
    "encrypted": 1,
    "type": 6,
    "extended_subheader": 1,
    "has_crc": 1,
    "key": 2,
    "reserved": 1,
    "length": 11,
    "cid": 16,
    "checksum": 8,
}
CRC_BITS = 32
DL_MAP_FIXED: Fields = {
    "type": 8,
    "duration_code": 8,
    "frame_number": 24,
    "dcd_count": 8,
    "base_station": 48,
    "symbols": 8,
}
# A burst's entry is its DIUC, then its CIDs if the map carries them, then its place.
BURST_PROFILE: Fields = {"diuc": 4}
CID_SWITCH: Fields = {"diuc": 4, "extended_diuc": 4, "length": 4}
CID_COUNT: Fields = {"count": 8}
MAX_CIDS: int = 2 ** CID_COUNT["count"] - 1
CID: Fields = {"cid": 16}
BURST_PLACE: Fields = {
    "symbol_offset": 8,
    "subchannel_offset": 6,
    "boosting": 3,
    "symbols": 7,
    "subchannels": 6,
    "repetition": 2,
}
# DIUC 15 marks an extended entry, whose length is in bytes. The CID switch is one with no body.
EXTENDED: Fields = CID_SWITCH
ZONE_SWITCH: Fields = {
    "symbol_offset": 8,
    "permutation": 2,
    "all_subchannels": 1,
    "stc": 2,
    "matrix": 2,
    "permutation_base": 5,
    "prbs": 2,
    "amc_type": 2,
    "flags": 4,
    "reserved": 4,
}

# A compressed map has no MAC header. Its entries are as above, and the UL-MAP follows them.
COMPRESSED_FIXED: Fields = {
    "mark": 3,
    "has_ul_map": 1,
    "reserved": 1,
    "length": 11,
    "duration_code": 8,
    "frame_number": 24,
    "dcd_count": 8,
    "operator": 8,
    "sector": 8,
    "symbols": 8,
    "entries": 8,
}
MAX_COMPRESSED_ENTRIES: int = 2 ** COMPRESSED_FIXED["entries"] - 1
APPENDED_UL_MAP: Fields = {"ucd_count": 8, "start_time": 32, "symbols": 8}
UL_MAP_FIXED_BITS = 64  # in a message of its own
# An uplink entry says whose it is, and then grants slots.
UPLINK_PROFILE: Fields = {"cid": 16, "uiuc": 4}
GRANT: Fields = {"duration": 10, "repetition": 2}

FCH: Fields = {
    "groups": 6,
    "reserved": 1,
    "repetition": 2,
    "coding": 3,
    "map_length": 8,
    "spare": 4,
}
FCH_SLOTS = 4
MAP_BYTES_PER_SLOT = 6  # maps are sent at QPSK 1/2
REPETITIONS = (1, 2, 4, 6)
# A DL-MAP outgrows the FCH's field for its length before it reaches a MAC PDU's 2,047 bytes.
MAX_DL_MAP_SLOTS: int = 2 ** FCH["map_length"] - 1
MAX_PDU_BYTES = 2 ** MAC_HEADER["length"] - 1


def bits_in(*parts: Fields) -> int:
    """Return the total width of the fields of these parts."""
    return sum(sum(part.values()) for part in parts)


_PDU_BITS = bits_in(MAC_HEADER) + CRC_BITS
_DL_MAP_BITS = _PDU_BITS + bits_in(DL_MAP_FIXED)
_ENTRY_BITS = bits_in(BURST_PROFILE, BURST_PLACE)
_ZONE_SWITCH_BITS = bits_in(EXTENDED, ZONE_SWITCH)
UL_MAP_GRANT_BITS = bits_in(UPLINK_PROFILE, GRANT)


def _entry_bits(bursts: int, cids: int, zone_switches: int) -> int:
    """Return the length of all of a DL-MAP's entries, with `cids` CIDs in each burst's."""
    bits = bursts * _ENTRY_BITS + zone_switches * _ZONE_SWITCH_BITS
    if cids:
        cid_list_bits = bits_in(CID_COUNT) + cids * bits_in(CID)
        bits += bits_in(CID_SWITCH) + bursts * cid_list_bits
    return bits


def dl_map_bytes(bursts: int, cids_per_burst: int = 0, zone_switches: int = 0) -> int:
    """Return the length of a DL-MAP that lists `bursts` bursts."""
    return divide_up(_DL_MAP_BITS + _entry_bits(bursts, cids_per_burst, zone_switches), 8)


def ul_map_bytes(grants: int) -> int:
    """Return the length of a UL-MAP that lists `grants` grants."""
    return divide_up(_PDU_BITS + UL_MAP_FIXED_BITS + grants * UL_MAP_GRANT_BITS, 8)


def compressed_bytes(bursts: int, cids_per_burst: int, grants: int, zone_switches: int = 0) -> int:
    """Return the length of a compressed DL-MAP with its UL-MAP, each padded to whole bytes."""
    downlink = bits_in(COMPRESSED_FIXED) + _entry_bits(bursts, cids_per_burst, zone_switches)
    uplink = bits_in(APPENDED_UL_MAP) + grants * UL_MAP_GRANT_BITS
    return divide_up(downlink, 8) + divide_up(uplink, 8) + CRC_BITS // 8


def map_slots(length: int, repetition: int) -> int:
    """Return the slots that a map of `length` bytes takes."""
    return divide_up(length, MAP_BYTES_PER_SLOT) * repetition
