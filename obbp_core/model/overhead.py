"""What a frame spends on control: eq. (5). `frame` gives it a place in the grid."""

from dataclasses import dataclass
from typing import Literal, get_args

from ..checks import choose, whole
from . import signalling
from .rounding import divide_up

MapRoom = Literal["grows", "kept", "columns", "area"]


@dataclass(frozen=True, kw_only=True)
class Overhead:
    """What a frame spends on control, eq. (5): preamble, FCH, DL-MAP and UL-MAP."""

    preamble: bool = False
    """Whether the preamble takes column 0. On the standard frames it comes before the grid."""
    repetition: int = 1
    """How many times the maps are repeated: 1, 2, 4 or 6."""
    uplink_grants: int = 0
    """How many grants the UL-MAP lists."""
    cids_per_burst: int = 0
    """How many connection identifiers each DL-MAP entry carries."""
    map_room: MapRoom = "grows"
    """How room is found for a map whose length depends on the packing. The paper does not say.

    - "grows": the map grows from the top left until a burst walls it in.
    - "kept": the same, but OBBP leaves it room for every burst that could still follow.
    - "columns": the overhead is sized once, before packing, and set aside in whole columns.
    - "area": the overhead uses up slots, but has no place in the grid.
    """
    columns: int | None = None
    """With `map_room="columns"`, how many. By default, the fewest that the admitted bursts need."""
    compressed: bool = False
    """Whether the DL-MAP is compressed, with the UL-MAP in the same message."""
    ul_map_entry: bool = False
    """Whether an uncompressed UL-MAP is a burst: a rectangle, with a DL-MAP entry of its own."""

    def __post_init__(self) -> None:
        _check_fields(self)

    def parts(self, bursts: int, rows: int) -> dict[str, int]:
        """Return the slots of each part of eq. (5), in the order that they fill the columns."""
        parts = {"preamble": rows} if self.preamble else {}
        parts["FCH"] = signalling.FCH_SLOTS
        parts["DL-MAP"] = self._dl_map_slots(bursts)
        if not self.compressed:
            parts.update(self._ul_map_parts(start=sum(parts.values()), rows=rows))
        if self.map_room == "columns":
            needed = sum(parts.values())
            columns = max(divide_up(needed, rows), self.columns or 0)
            parts["set aside"] = columns * rows - needed
        return parts

    def _ul_map_parts(self, start: int, rows: int) -> dict[str, int]:
        """Return the slots of a UL-MAP that follows `start` others, and of any gap before it."""
        slots = signalling.map_slots(signalling.ul_map_bytes(self.uplink_grants), self.repetition)
        left_in_column = divide_up(start, rows) * rows - start
        if not self.ul_map_entry or slots <= left_in_column:
            return {"UL-MAP": slots}
        # As a burst it must be a rectangle, and a rectangle cannot turn the corner.
        if slots > rows:
            slots = divide_up(slots, rows) * rows  # it takes whole columns
        return {"gap": left_in_column, "UL-MAP": slots}

    def can_list(self, bursts: int) -> bool:
        """Return whether the map's own fields can describe a map of this many bursts."""
        if self.compressed and self._entries(bursts) > signalling.MAX_COMPRESSED_ENTRIES:
            return False
        return self._dl_map_slots(bursts) <= signalling.MAX_DL_MAP_SLOTS

    def listed(self, bursts: int) -> tuple[int, int]:
        """Return how many bursts and zone switches the map lists, when the grid has `bursts`.

        A frame of one zone has no switches. The overhead of a frame with zones overrides this.
        """
        if self.ul_map_entry:
            bursts += 1
        return bursts, 0

    def _entries(self, bursts: int) -> int:
        """Return the number of the DL-MAP's entries, of every kind."""
        listed, switches = self.listed(bursts)
        entries = listed + switches
        if self.cids_per_burst:
            entries += 1  # the entry that turns the CIDs on
        return entries

    def _dl_map_slots(self, bursts: int) -> int:
        listed, switches = self.listed(bursts)
        cids = self.cids_per_burst
        if self.compressed:
            length = signalling.compressed_bytes(listed, cids, self.uplink_grants, switches)
        else:
            length = signalling.dl_map_bytes(listed, cids, switches)
        return signalling.map_slots(length, self.repetition)


def _check_fields(overhead: Overhead) -> None:
    """Refuse a bad field, and store each count as an int, though the overhead is frozen."""
    for name in ("preamble", "compressed", "ul_map_entry"):
        choose(getattr(overhead, name), f"value of {name}", (False, True))
    if overhead.compressed and overhead.ul_map_entry:
        raise ValueError("a compressed map carries the UL-MAP, so it takes no ul_map_entry")
    choose(overhead.repetition, "map repetition", signalling.REPETITIONS)
    choose(overhead.map_room, "value of map_room", get_args(MapRoom))
    if overhead.columns is not None:
        object.__setattr__(overhead, "columns", whole(overhead.columns, "the overhead's columns"))
        if overhead.map_room != "columns":
            raise ValueError(f'columns needs map_room="columns", not "{overhead.map_room}"')
    for name in ("repetition", "uplink_grants", "cids_per_burst"):
        object.__setattr__(overhead, name, whole(getattr(overhead, name), name, least=0))
    if overhead.cids_per_burst > signalling.MAX_CIDS:
        raise ValueError(
            f"cids_per_burst must be from 0 to {signalling.MAX_CIDS}, not {overhead.cids_per_burst}"
        )
    if signalling.ul_map_bytes(overhead.uplink_grants) > signalling.MAX_PDU_BYTES:
        raise ValueError(
            f"a UL-MAP with {overhead.uplink_grants} uplink_grants is longer than the "
            f"{signalling.MAX_PDU_BYTES} bytes that a MAC PDU can hold; use fewer"
        )
