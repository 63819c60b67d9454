"""A frame in two zones: a sector's own third of the subchannels, and then all of them.

0   boundary          columns       The map lies in the first zone. It lists the bursts
┌──────┬─────────────────┐          of both, and has an entry for the zone switch.
│map ▒▒│          ▒▒▒▒▒▒▒│
├──────┤  every   ▒▒▒▒▒▒▒│          Further *edges* may cut a zone into *areas*. A packer
│other │  sector    ▒▒▒▒▒│          fills each area as if it were a frame. Edges cost
│thirds│            ▒▒▒▒▒│          nothing in the map.
└──────┴─────────────────┘
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from obbp_core.checks import whole
from obbp_core.model.frame import Frame, Overhead
from obbp_core.model.packing import Placement
from obbp_core.packer import Packer, check_frame, pack
from obbp_lab.cells.link import MAP_MODES, MODES
from obbp_lab.cells.network import SEGMENTS, Ints
from obbp_lab.formats.dl_map import check_signallable
from obbp_lab.packers import DEMANDS, find_packer, is_ours

USUAL_BURSTS = 8  # a map is expected to list about this many bursts


class Area(NamedTuple):
    """Some of a frame's columns, and the subchannels that a sector has in them."""

    column: int
    width: int
    rows: int

    @property
    def columns(self) -> slice:
        """Its columns, to index an array with."""
        return slice(self.column, self.column + self.width)

    @property
    def slots(self) -> int:
        """Its size for one sector, before any overhead."""
        return self.rows * self.width


@dataclass(frozen=True, kw_only=True)
class _SharedMap(Overhead):
    """The first area's overhead, whose map also lists what lies in the others."""

    other_bursts: int
    zone_switches: int

    def listed(self, bursts: int) -> tuple[int, int]:
        return bursts + self.other_bursts, self.zone_switches


@dataclass(frozen=True, eq=False)
class Layout:
    """A frame's zones and areas. `layout_of` makes one."""

    frame: Frame
    boundary: int
    areas: tuple[Area, ...]
    overheads: tuple[int, ...]
    """`overheads[n]` is the slots of overhead with n bursts, up to the most that can be listed."""

    @property
    def max_bursts(self) -> int:
        """The most bursts that the map can list. It is 0 or less if the first area is too small."""
        return len(self.overheads) - 1

    def by_column(self, overheads: int | Ints) -> Ints:
        """Return the slots that an overhead takes in each column.

        Given an array of overheads, return one row for each of them.
        """
        rows = self.areas[0].rows
        before = rows * np.arange(self.frame.columns)
        still_to_place = np.maximum(np.subtract.outer(overheads, before), 0)
        return np.asarray(np.minimum(still_to_place, rows))

    def rows_by_column(self) -> Ints:
        """Return how many subchannels a sector has in each column."""
        return np.repeat([area.rows for area in self.areas], [area.width for area in self.areas])

    def overhead_parts(self, bursts: int) -> dict[str, int]:
        # The map is the same wherever the bursts lie, so count them all as in the other areas.
        overhead = map_of(self.frame, self.boundary, other_bursts=bursts)
        return overhead.parts(0, self.areas[0].rows)


def map_of(frame: Frame, boundary: int, other_bursts: int) -> _SharedMap:
    """Return the overhead of the first area, when the other areas hold `other_bursts` bursts."""
    has_two_zones = 0 < boundary < frame.columns
    return _SharedMap(
        **asdict(check_signallable(frame)),
        other_bursts=other_bursts,
        zone_switches=1 if has_two_zones else 0,
    )


def check_zonable(frame: Frame) -> Overhead:
    """Return the frame's overhead, or refuse a frame that cannot have zones."""
    check_frame(frame)
    overhead = check_signallable(frame)
    if frame.reserved or overhead.ul_map_entry or overhead.map_room != "grows":
        raise ValueError(
            'a frame with zones needs map_room "grows", and no reserved regions or ul_map_entry'
        )
    return overhead


def check_packer(frame: Frame, algorithm: str | Packer, options: Mapping[str, Any]) -> None:
    """Refuse a bad packer or option now, and not when an area first has a burst."""
    if is_ours(algorithm):
        if any(name in options for name in DEMANDS):
            raise ValueError("a frame with zones takes no widths or values")
        pack([], frame, algorithm, **options)  # an empty offer is enough to check the options
    find_packer(algorithm)


def areas_of(frame: Frame, boundary: int, edges: Iterable[int] = ()) -> tuple[Area, ...]:
    """Return the areas from left to right. A boundary of 0 leaves no segmented zone."""
    cuts = {0, frame.columns, _checked_column(frame, boundary, "boundary")}
    cuts.update(_checked_column(frame, edge, "edge") for edge in edges)
    areas = []
    for left, right in pairwise(sorted(cuts)):
        rows = frame.rows // SEGMENTS if left < boundary else frame.rows
        areas.append(Area(left, right - left, rows))
    return tuple(areas)


def _checked_column(frame: Frame, column: int, name: str) -> int:
    if isinstance(column, Real) and (column < 0 or column > frame.columns):
        raise ValueError(
            f"the {name} {column} lies outside the frame. It must be from 0 to {frame.columns}"
        )
    return whole(column, f"the {name}", least=0)


@lru_cache(maxsize=1024)
def layout_of(frame: Frame, boundary: int, areas: tuple[Area, ...]) -> Layout:
    overhead = map_of(frame, boundary, other_bursts=0)
    first = areas[0]
    overheads = []
    for bursts in range(frame.max_bursts + 1):
        if not overhead.can_list(bursts):
            break
        slots = sum(overhead.parts(bursts, first.rows).values())
        if slots > first.slots:
            break
        overheads.append(slots)
    return Layout(frame, boundary, areas, tuple(overheads))


@lru_cache(maxsize=1024)
def by_map_mode(layout: Layout) -> dict[int, Layout]:
    """Return a layout for each mode that the map may be sent in, keyed by the index in MODES.

    The map is repeated at least as often as the frame says. It may be repeated more often only if
    it can then still list USUAL_BURSTS bursts, or as many as it could before.
    """
    overhead = check_zonable(layout.frame)
    layouts = {}
    for index, (_, repetition) in enumerate(MODES[:MAP_MODES]):
        if repetition >= overhead.repetition:
            with suppress(ValueError):  # not even a whole frame holds such a map
                frame = replace(layout.frame, overhead=replace(overhead, repetition=repetition))
                layouts[index] = layout_of(frame, layout.boundary, layout.areas)
    enough = min(USUAL_BURSTS, layout.max_bursts)
    return {index: each for index, each in layouts.items() if each.max_bursts >= enough}


def map_overheads(layout: Layout, modes: Ints, bursts: Ints) -> Ints:
    """Return each sector's slots of overhead, given its map's mode and its number of bursts.

    A map that cannot list all of the bursts is counted at its greatest length.
    """
    table = _overheads_by_mode(layout)
    most_listed = table.shape[1] - 1
    return np.asarray(table[modes, np.minimum(bursts, most_listed)])


@lru_cache(maxsize=1024)
def _overheads_by_mode(layout: Layout) -> Ints:
    """Return the slots of overhead, by the mode of the map and then by the number of bursts."""
    allowed = by_map_mode(layout)
    counts = range(max(each.max_bursts for each in allowed.values()) + 1)
    table = np.zeros((MAP_MODES, len(counts)), np.int64)
    for mode, each in allowed.items():
        table[mode] = [each.overheads[min(bursts, each.max_bursts)] for bursts in counts]
    return table


def checked_layout(frame: Frame, boundary: int, edges: Iterable[int] = ()) -> Layout:
    """Return a layout whose map can list at least one burst."""
    check_zonable(frame)
    areas = areas_of(frame, boundary, edges)
    layout = layout_of(frame, int(boundary), areas)
    if layout.max_bursts < 1:
        first = areas[0]
        name = "segment" if boundary else "first area"
        parts = layout.overhead_parts(bursts=1)
        itemised = ", ".join(f"{part} {slots}" for part, slots in parts.items())
        raise ValueError(
            f"the {name} is too small for its map: {first.rows}x{first.width} is {first.slots} "
            f"slots, and one burst needs {sum(parts.values())} ({itemised}). Give it more "
            "columns, or use less repetition or fewer uplink_grants"
        )
    return layout


class ZonedFrame(NamedTuple):
    """One sector's frame. In the segmented zone, rows count from the first of its own third."""

    layout: Layout
    segment: int
    sizes: tuple[int, ...]
    """The burst sizes of every area, end to end. A placement's `burst` is an index in them."""
    placements: tuple[Placement, ...]
    """The placements, area by area from the left. Columns count from the start of the frame."""

    @property
    def unplaced(self) -> tuple[int, ...]:
        """The indices of the bursts that were left out."""
        placed = {placement.burst for placement in self.placements}
        return tuple(burst for burst in range(len(self.sizes)) if burst not in placed)

    @property
    def overhead_slots(self) -> int:
        """The FCH and the map, which lists every area and pays for the zone switch."""
        return self.layout.overheads[len(self.placements)]

    def overhead_by_column(self) -> list[int]:
        """Return how many slots of the overhead lie in each column."""
        # This method has been part of a release, so it must stay.
        return list(self.layout.by_column(self.overhead_slots).tolist())
