"""Read an FCH or a DL-MAP back, as a receiver would. `signalling` gives each field's size."""

from typing import NamedTuple

from obbp_core.model import signalling
from obbp_core.model.signalling import CRC_BITS, Fields, bits_in
from obbp_lab.formats import dl_map

Values = dict[str, int]

# Each entry of a map has a code that says what kind it is: a DIUC in the DL-MAP, and a UIUC in
# the UL-MAP.
GRANT_UIUCS = range(1, 11)
REGION_UIUCS = (0, 12, 13)  # fast feedback, ranging, and sounding or a safety zone
LAST_BURST_DIUC = 13
HEAD_BYTES = 20  # enough for the fields that give a map's length, compressed or not


class DlMap(NamedTuple):
    """A decoded map. Each entry is a dict of its fields, in which time is counted in symbols."""

    compressed: bool
    length: int
    """In bytes, with the CRC."""
    fixed: Values
    bursts: list[Values]
    cids: list[list[int]]
    """Each burst's connections, where the map carries them."""
    zones: list[Values]
    uplink: list[Values]
    """The entries of a compressed map's UL-MAP."""


class _Bits:
    """Reads a message from its start, some bits at a time."""

    def __init__(self, data: bytes) -> None:
        self._bits = "".join(f"{byte:08b}" for byte in data)
        self._at = 0

    @property
    def left(self) -> int:
        return len(self._bits) - self._at

    def take(self, count: int) -> int:
        if count > self.left:
            raise ValueError("the message ends in the middle of a field")
        field = self._bits[self._at : self._at + count]
        self._at += count
        return int(field, 2) if field else 0

    def read(self, fields: Fields) -> Values:
        return {name: self.take(width) for name, width in fields.items()}


def decode_fch(data: bytes) -> Values:
    """Return the FCH's fields. `repetition` is 1, 2, 4 or 6, and `map_length` is in slots."""
    values = _Bits(data).read(signalling.FCH)
    return values | {"repetition": signalling.REPETITIONS[values["repetition"]]}


def decode_dl_map(data: bytes) -> DlMap:
    """Return a DL-MAP's content, compressed or not. Padding after its CRC is ignored.

    The result has the `length` in bytes, the `fixed` fields, and the entries: `bursts`, their
    `cids`, the `zones` and the `uplink`. Each is a dict of fields. A bad CRC is refused.
    """
    mark = _Bits(data[:1]).take(signalling.COMPRESSED_FIXED["mark"])
    compressed = mark == dl_map.COMPRESSED_MARK
    head = signalling.COMPRESSED_FIXED if compressed else signalling.MAC_HEADER
    length = _Bits(data[:HEAD_BYTES]).read(head)["length"]
    is_impossibly_short = 8 * length < bits_in(head) + CRC_BITS
    if length > len(data) or is_impossibly_short:
        raise ValueError(
            f"the map gives its length in bytes as {length}, and there are {len(data)}"
        )
    crc_start = length - CRC_BITS // 8
    if dl_map.crc32(data[:crc_start]) != data[crc_start:length]:
        raise ValueError("the map's CRC is wrong")

    bits = _Bits(data[:crc_start])
    if compressed:
        fixed = bits.read(signalling.COMPRESSED_FIXED)
    else:
        bits.read(signalling.MAC_HEADER)
        fixed = bits.read(signalling.DL_MAP_FIXED)
        if fixed["type"] != dl_map.DL_MAP_TYPE:
            raise ValueError(f"it is a message of type {fixed['type']}, and not a DL-MAP")
    result = DlMap(compressed, length, fixed, bursts=[], cids=[], zones=[], uplink=[])
    _read_entries(bits, fixed.get("entries"), result)
    if fixed.get("has_ul_map"):
        bits.take(bits.left % 8)  # the UL-MAP starts on a whole byte
        bits.read(signalling.APPENDED_UL_MAP)
        while bits.left >= 8:
            result.uplink.append(_uplink_entry(bits))
    return result


def _read_entries(bits: _Bits, count: int | None, result: DlMap) -> None:
    """Read `count` entries into the result. If `count` is None, read to the end of the map."""
    entries_read = 0
    with_cids = False

    def has_more() -> bool:
        if count is None:
            return bits.left >= 8  # less than a byte is padding
        return entries_read < count

    while has_more():
        entries_read += 1
        profile = bits.read(signalling.BURST_PROFILE)
        diuc = profile["diuc"]
        if diuc <= LAST_BURST_DIUC:
            result.cids.append(_read_cids(bits) if with_cids else [])
            result.bursts.append(profile | bits.read(signalling.BURST_PLACE))
            continue
        if diuc != dl_map.EXTENDED_DIUC:
            raise ValueError(f"entry {entries_read} has DIUC {diuc}, which we cannot read")
        kind = bits.take(signalling.EXTENDED["extended_diuc"])
        length_in_bits = 8 * bits.take(signalling.EXTENDED["length"])
        if kind == dl_map.ZONE_SWITCH_DIUC and length_in_bits == bits_in(signalling.ZONE_SWITCH):
            result.zones.append(bits.read(signalling.ZONE_SWITCH))
        else:
            bits.take(length_in_bits)
        if kind == dl_map.CID_SWITCH_DIUC:
            with_cids = not with_cids


def _read_cids(bits: _Bits) -> list[int]:
    count = bits.read(signalling.CID_COUNT)["count"]
    return [bits.read(signalling.CID)["cid"] for _ in range(count)]


def _uplink_entry(bits: _Bits) -> Values:
    profile = bits.read(signalling.UPLINK_PROFILE)
    if profile["uiuc"] in GRANT_UIUCS:
        return profile | bits.read(signalling.GRANT)
    if profile["uiuc"] in REGION_UIUCS:
        return profile | bits.read({"region": 32})  # 32 bits, as in an entry for ranging
    raise ValueError(f"the UL-MAP has an entry of UIUC {profile['uiuc']}, which we cannot read")
