"""The downlink subframe (§2.2): a grid of slots, and the overhead that grows from its top left.

    overhead = preamble + FCH + DL-MAP + UL-MAP        eq. (5)

The DL-MAP has an entry for each burst. So the more bursts a frame carries, the fewer slots it has
for their data.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

from ..checks import choose, unknown, whole
from . import signalling
from .boxes import Box, as_box, carve, carve_columns, disjoint, overlap, slots_in
from .overhead import MapRoom as MapRoom
from .overhead import Overhead as Overhead
from .rounding import largest_count

# name: rows, columns, and whether the preamble takes column 0
PRESETS = {
    "paper": (60, 28, True),
    "20mhz": (60, 14, False),
    "10mhz": (30, 14, False),
    "5mhz": (15, 14, False),
}

Region = tuple[int, int, int, int]
"""Row, column, height and width."""


@dataclass(frozen=True)
class Frame:
    """A grid of slots: rows are subchannels, columns are time, and (0, 0) is the top left.

    The overhead fills the grid down each column in turn. So a rectangle is clear of it exactly
    when the `slots_before` its top left corner are at least the `overhead_reach`.
    """

    rows: int
    columns: int
    overhead: Overhead | None = None
    """What it spends on control. Without one it is a bare grid."""
    _: KW_ONLY
    reserved: Sequence[Region] = ()
    """Regions already taken, each (row, column, height, width). No burst or map may enter one."""
    burst_limit: int | None = None
    """The most bursts that one frame may carry."""

    def __post_init__(self) -> None:
        _check_fields(self)
        _check_room_for_one_burst(self)

    @property
    def slots(self) -> int:
        """The number of slots in the grid, overhead and reserved regions included."""
        return self.rows * self.columns

    def overhead_slots(self, bursts: int) -> int:
        """Return the overhead of a frame that carries `bursts` bursts: eq. (5)."""
        known = self._known_overheads
        if bursts not in known:
            known[bursts] = sum(self.overhead_parts(bursts).values())
        return known[bursts]

    def overhead_parts(self, bursts: int) -> dict[str, int]:
        """Return the slots of each part of eq. (5), in the order that they fill the grid."""
        return self.overhead.parts(bursts, self.rows) if self.overhead else {}

    def capacity(self, bursts: int) -> int:
        """Return the slots left for data in a frame that carries `bursts` bursts."""
        return self.rows * self.columns - self.reserved_slots - self.overhead_slots(bursts)

    def overhead_reach(self, bursts: int) -> int:
        """Return how many slots, from the top left, the overhead keeps every burst out of."""
        return 0 if self.map_room == "area" else self.overhead_slots(bursts)

    def slots_before(self, row: int, column: int) -> int:
        """Return how many slots come before this one, going down each column from the top left."""
        return column * self.rows + row

    @property
    def map_room(self) -> MapRoom | None:
        """How room is found for the map, or None on a bare grid."""
        return self.overhead.map_room if self.overhead else None

    @cached_property
    def _known_overheads(self) -> dict[int, int]:
        """What `overhead_slots` has worked out so far, by the number of bursts."""
        return {}

    @cached_property
    def reserved_boxes(self) -> list[Box]:
        """The reserved slots, as boxes that do not overlap."""
        boxes = [
            (row, column, row + height, column + width)
            for row, column, height, width in self.reserved
        ]
        return disjoint(boxes)

    @cached_property
    def reserved_slots(self) -> int:
        """The number of slots that lie in any reserved region."""
        return sum(slots_in(box) for box in self.reserved_boxes)

    def is_reserved(self, box: Box) -> bool:
        """Return whether any slot of this (top, left, bottom, right) lies in a reserved region."""
        if not self.reserved:  # the usual case, which should be quick
            return False
        return any(overlap(as_box(box), taken) for taken in self.reserved_boxes)

    @cached_property
    def open_boxes(self) -> list[Box]:
        """The maximal boxes that no region touches, before the overhead takes its share."""
        boxes = [(0, 0, self.rows, self.columns)]
        for taken in self.reserved_boxes:
            boxes = carve(boxes, taken)
        return boxes

    @cached_property
    def max_bursts(self) -> int:
        """The most bursts that the limit allows, the DL-MAP can list and the grid can hold."""
        corners = [self.slots_before(row, column) for row, column, _, _ in self.reserved]
        room_for_overhead = min(corners, default=self.slots)

        def too_many(bursts: int) -> bool:
            return (
                (self.overhead is not None and not self.overhead.can_list(bursts))
                or bursts > self.capacity(bursts)
                or self.overhead_reach(bursts) > room_for_overhead
                or self._outgrows_its_columns(bursts)
            )

        most = self.slots if self.burst_limit is None else min(self.burst_limit, self.slots)
        return largest_count(most, too_many)

    def _outgrows_its_columns(self, bursts: int) -> bool:
        """Return whether the overhead would need more columns than are set aside for it."""
        if self.overhead is None or self.overhead.columns is None:
            return False
        return self.overhead_slots(bursts) > self.overhead.columns * self.rows

    def holds(self, height: int, width: int) -> bool:
        """Return whether a burst of this shape fits when it has the frame to itself."""
        inside = any(height <= rows and width <= columns for rows, columns in self.room_for_one)
        return inside and height * width <= self.capacity(1)

    @cached_property
    def largest_burst(self) -> int:
        """The most slots that any one burst can have here."""
        return self.largest_within(None)

    def largest_within(self, widest: int | None) -> int:
        """Return the most slots that one burst of at most `widest` columns can have here."""
        capacity = self.capacity(1)
        largest = 0
        for rows, columns in self.room_for_one:
            if widest is not None:
                columns = min(columns, widest)
            if rows * columns <= capacity:
                largest = max(largest, rows * columns)
            else:  # the overhead is counted by area, so the burst cannot have the whole rectangle
                for width in range(1, columns + 1):
                    height = min(capacity // width, rows)
                    largest = max(largest, height * width)
        return largest

    @cached_property
    def room_for_one(self) -> list[tuple[int, int]]:
        """The rows and columns of each maximal free rectangle, beside the map of one burst."""
        boxes = carve_columns(self.open_boxes, self.overhead_reach(1), self.rows)
        return [(bottom - top, right - left) for top, left, bottom, right in boxes]

    @classmethod
    def preset(
        cls,
        name: str,
        *,
        repetition: int = 1,
        uplink_grants: int = 0,
        cids_per_burst: int = 0,
        map_room: MapRoom = "grows",
        compressed: bool = False,
        ul_map_entry: bool = False,
        reserved: Sequence[Region] = (),
        burst_limit: int | None = None,
    ) -> "Frame":
        """Return the frame with this `name`, and its overhead.

        The names are "paper" (60×28), "20mhz" (60×14), "10mhz" (30×14) and "5mhz" (15×14).
        `reserved` and `burst_limit` are explained under `Frame`, and the other arguments under
        `Overhead`.
        """
        choose(name, "frame", PRESETS)
        rows, columns, preamble = PRESETS[name]
        overhead = Overhead(
            preamble=preamble,
            repetition=repetition,
            uplink_grants=uplink_grants,
            cids_per_burst=cids_per_burst,
            map_room=map_room,
            compressed=compressed,
            ul_map_entry=ul_map_entry,
        )
        return cls(rows, columns, overhead, reserved=reserved, burst_limit=burst_limit)

    @classmethod
    def parse(
        cls,
        text: str,
        *,
        reserved: Sequence[Region] = (),
        burst_limit: int | None = None,
        **maps: Any,
    ) -> "Frame":
        """Return the preset that `text` names, or the bare grid that it spells, as "60x28".

        `maps` holds any of the other arguments of `preset`.
        """
        name = str(text).strip().lower()
        if name in PRESETS:
            return cls.preset(name, reserved=reserved, burst_limit=burst_limit, **maps)
        grid = re.fullmatch(r"(?P<rows>[0-9]{1,9})\s*[x×]\s*(?P<columns>[0-9]{1,9})", name)
        if not grid:
            raise ValueError(f"{unknown('frame', text, PRESETS)}, or ROWSxCOLUMNS such as 60x28")
        defaults = Overhead()
        if Overhead(**maps) != defaults:
            changed = [key for key, value in maps.items() if value != getattr(defaults, key)]
            raise ValueError(
                f"the bare grid {name} has no maps, so it takes no {' or '.join(changed)}. "
                f"Frames with maps: {', '.join(PRESETS)}"
            )
        rows, columns = int(grid["rows"]), int(grid["columns"])
        return cls(rows, columns, reserved=reserved, burst_limit=burst_limit)


def with_map_room(frame: Frame, map_room: MapRoom) -> Frame:
    """Return the frame under another reading of the map's room. A bare grid stays as it is."""
    if frame.overhead is None:
        return frame
    return replace(frame, overhead=replace(frame.overhead, map_room=map_room))


# The rest of this file checks a new frame's arguments.


def _check_fields(frame: Frame) -> None:
    """Refuse a bad field, and store each good one in its plain form, though the frame is frozen."""
    for name in ("rows", "columns"):
        object.__setattr__(frame, name, whole(getattr(frame, name), name))
    if not isinstance(frame.overhead, Overhead | None):
        raise TypeError(f"overhead must be an Overhead or None, not {frame.overhead!r}")
    if frame.burst_limit is not None:
        object.__setattr__(frame, "burst_limit", whole(frame.burst_limit, "burst_limit"))
    if isinstance(frame.reserved, str) or not isinstance(frame.reserved, Iterable):
        raise TypeError(f"reserved must be a list of regions, not {frame.reserved!r}")
    regions = tuple(_checked_region(frame, region) for region in frame.reserved)
    object.__setattr__(frame, "reserved", regions)


def _check_room_for_one_burst(frame: Frame) -> None:
    overhead = frame.overhead_slots(1)
    if overhead >= frame.slots:
        parts = ", ".join(f"{name} {slots}" for name, slots in frame.overhead_parts(1).items())
        raise ValueError(
            f"a {frame.rows}x{frame.columns} frame is too small for its overhead: it has "
            f"{frame.slots} slots, and one burst needs {overhead} before its "
            f"data ({parts}). Use a larger frame, less repetition or fewer uplink_grants"
        )
    if frame.capacity(1) < 1:
        raise ValueError("the reserved regions leave no slot for a burst")
    if frame._outgrows_its_columns(1):
        raise ValueError(
            f"the overhead of one burst needs {overhead // frame.rows} columns "
            f"of {frame.rows} slots, which is more than are set aside"
        )
    if frame.max_bursts < 1:
        raise ValueError(
            f"one burst's entry makes the DL-MAP longer than {signalling.MAX_DL_MAP_SLOTS} "
            "slots. Use less repetition, or fewer cids_per_burst or uplink_grants"
        )


def _checked_region(frame: Frame, region: Sequence[int]) -> Region:
    if isinstance(region, str) or not hasattr(region, "__len__") or len(region) != 4:
        raise ValueError(f"a reserved region is (row, column, height, width), not {region!r}")
    row, column, height, width = region
    row = whole(row, "the row of a reserved region", least=0)
    column = whole(column, "the column of a reserved region", least=0)
    height = whole(height, "the height of a reserved region")
    width = whole(width, "the width of a reserved region")

    where = f"the reserved region ({row}, {column}, {height}, {width})"
    if row + height > frame.rows or column + width > frame.columns:
        raise ValueError(f"{where} leaves the {frame.rows}x{frame.columns} frame")
    reach = frame.overhead_slots(1)
    if frame.slots_before(row, column) < reach:
        raise ValueError(
            f"{where} lies on the overhead that a single burst needs: the first {reach} slots, "
            "down each column from the top left"
        )
    return row, column, height, width
