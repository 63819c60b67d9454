"""The downlink subframe: a grid of slots, and the overhead that grows from its top left."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, get_args

from obbp_core import signalling
from obbp_core._checks import choose, unknown, whole

# name: rows, columns, and whether the preamble takes column 0
PRESETS = {
    "paper": (60, 28, True),
    "20mhz": (60, 14, False),
    "10mhz": (30, 14, False),
    "5mhz": (15, 14, False),
}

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
    """How many "columns" sets aside. By default, the fewest that the admitted bursts need."""

    def __post_init__(self) -> None:
        choose(self.preamble, "value of preamble", (False, True))
        choose(self.repetition, "map repetition", signalling.REPETITIONS)
        choose(self.map_room, "value of map_room", get_args(MapRoom))
        if self.columns is not None:
            object.__setattr__(self, "columns", whole(self.columns, "the overhead's columns"))
            if self.map_room != "columns":
                raise ValueError(f'columns needs map_room="columns", not "{self.map_room}"')
        for name in ("repetition", "uplink_grants", "cids_per_burst"):
            object.__setattr__(self, name, whole(getattr(self, name), name, least=0))
        if self.cids_per_burst >= 2 ** signalling.CID_COUNT["count"]:
            raise ValueError(f"cids_per_burst must be from 0 to 255, not {self.cids_per_burst}")
        if signalling.ul_map_bytes(self.uplink_grants) > signalling.MAX_PDU_BYTES:
            raise ValueError(
                f"a UL-MAP with {self.uplink_grants} uplink_grants is longer than the "
                f"{signalling.MAX_PDU_BYTES} bytes that a MAC PDU can hold; use fewer"
            )


@dataclass(frozen=True)
class Frame:
    """A grid of slots: rows are subchannels, columns are time, and (0, 0) is the top left.

    The overhead fills the grid down each column in turn. So a rectangle is clear of it exactly
    when `column * rows + row` at its top left corner is at least `overhead_reach`.
    """

    rows: int
    columns: int
    overhead: Overhead | None = None

    def __post_init__(self) -> None:
        for name in ("rows", "columns"):
            object.__setattr__(self, name, whole(getattr(self, name), name))
        if not isinstance(self.overhead, Overhead | None):
            raise TypeError(f"overhead must be an Overhead or None, not {self.overhead!r}")
        if self.capacity(1) < 1:
            parts = ", ".join(f"{name} {n}" for name, n in self.overhead_parts(1).items())
            raise ValueError(
                f"a {self.rows}x{self.columns} frame is too small for its overhead: it has "
                f"{self.slots} slots, and one burst needs {self.overhead_slots(1)} before its "
                f"data ({parts}). Use a larger frame, less repetition or fewer uplink_grants"
            )
        if self._outgrows_its_columns(1):
            raise ValueError(
                f"the overhead of one burst needs {self.overhead_slots(1) // self.rows} columns "
                f"of {self.rows} slots, which is more than are set aside"
            )
        if self.max_bursts < 1:
            raise ValueError(
                f"one burst's entry makes the DL-MAP longer than {signalling.MAX_DL_MAP_SLOTS} "
                "slots. Use less repetition or fewer cids_per_burst"
            )

    @classmethod
    def preset(
        cls,
        name: str,
        *,
        repetition: int = 1,
        uplink_grants: int = 0,
        cids_per_burst: int = 0,
        map_room: MapRoom = "grows",
    ) -> "Frame":
        """Return the frame "paper", "20mhz", "10mhz" or "5mhz", with its overhead."""
        choose(name, "frame", PRESETS)
        rows, columns, preamble = PRESETS[name]
        overhead = Overhead(
            preamble=preamble,
            repetition=repetition,
            uplink_grants=uplink_grants,
            cids_per_burst=cids_per_burst,
            map_room=map_room,
        )
        return cls(rows, columns, overhead)

    @classmethod
    def parse(
        cls, text: str, *, repetition: int = 1, uplink_grants: int = 0, map_room: MapRoom = "grows"
    ) -> "Frame":
        """Return the preset that `text` names, or the bare grid that it spells, as "60x28"."""
        name = str(text).strip().lower()
        if name in PRESETS:
            return cls.preset(
                name, repetition=repetition, uplink_grants=uplink_grants, map_room=map_room
            )
        grid = re.fullmatch(r"([0-9]{1,9})\s*[x×]\s*([0-9]{1,9})", name)
        if not grid:
            raise ValueError(f"{unknown('frame', text, PRESETS)}, or ROWSxCOLUMNS such as 60x28")
        if (repetition, uplink_grants, map_room) != (1, 0, "grows"):
            raise ValueError(
                f"the bare grid {name} has no maps, so it takes no repetition or uplink_grants, "
                f"and no map_room. Frames with maps: {', '.join(PRESETS)}"
            )
        return cls(int(grid[1]), int(grid[2]))

    @property
    def slots(self) -> int:
        """The number of slots in the grid, overhead included."""
        return self.rows * self.columns

    @property
    def map_room(self) -> MapRoom | None:
        """How room is found for the map, or None on a bare grid."""
        return self.overhead.map_room if self.overhead else None

    @cached_property
    def max_bursts(self) -> int:
        """The most bursts that the DL-MAP can list and the grid can hold."""
        if self.overhead is None:
            return self.slots

        def too_many(bursts: int) -> bool:
            return (
                self.overhead_parts(bursts)["DL-MAP"] > signalling.MAX_DL_MAP_SLOTS
                or bursts > self.capacity(bursts)
                or self._outgrows_its_columns(bursts)
            )

        return bisect_right(range(self.slots + 1), False, key=too_many) - 1

    def _outgrows_its_columns(self, bursts: int) -> bool:
        columns = self.overhead.columns if self.overhead else None
        return columns is not None and self.overhead_slots(bursts) > columns * self.rows

    def overhead_parts(self, bursts: int) -> dict[str, int]:
        """Return the slots of each part of eq. (5), in the order that they fill the grid."""
        overhead = self.overhead
        if overhead is None:
            return {}
        dl_map = signalling.dl_map_bytes(bursts, overhead.cids_per_burst)
        ul_map = signalling.ul_map_bytes(overhead.uplink_grants)
        parts = {
            **({"preamble": self.rows} if overhead.preamble else {}),
            "FCH": signalling.FCH_SLOTS,
            "DL-MAP": signalling.map_slots(dl_map, overhead.repetition),
            "UL-MAP": signalling.map_slots(ul_map, overhead.repetition),
        }
        if overhead.map_room == "columns":
            needed = sum(parts.values())
            columns = max(-(-needed // self.rows), overhead.columns or 0)
            parts["set aside"] = columns * self.rows - needed
        return parts

    def overhead_slots(self, bursts: int) -> int:
        """Return the overhead of a frame that carries `bursts` bursts: eq. (5)."""
        known = self._known_overheads
        if bursts not in known:
            known[bursts] = sum(self.overhead_parts(bursts).values())
        return known[bursts]

    @cached_property
    def _known_overheads(self) -> dict[int, int]:
        return {}

    def overhead_reach(self, bursts: int) -> int:
        """Return how many slots, from the top left, the overhead keeps every burst out of."""
        return 0 if self.map_room == "area" else self.overhead_slots(bursts)

    def capacity(self, bursts: int) -> int:
        """Return the slots left for data in a frame that carries `bursts` bursts."""
        return self.rows * self.columns - self.overhead_slots(bursts)

    def holds(self, height: int, width: int) -> bool:
        """Return whether a burst of this shape fits when it has the frame to itself."""
        corner = (self.columns - width) * self.rows + self.rows - height
        inside = height <= self.rows and width <= self.columns
        return inside and corner >= self.overhead_reach(1) and height * width <= self.capacity(1)

    @cached_property
    def largest_burst(self) -> int:
        """The most slots that any one burst can have here."""
        if self.map_room == "area":
            widths = range(1, self.columns + 1)
            return max(width * min(self.capacity(1) // width, self.rows) for width in widths)
        columns, rows = divmod(self.overhead_slots(1), self.rows)
        beside = self.rows * (self.columns - columns - 1)
        below = (self.rows - rows) * (self.columns - columns)
        return max(beside, below)
