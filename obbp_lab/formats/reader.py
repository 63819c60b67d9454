"""Read a burst file in any of its forms."""

import re
from collections.abc import Callable
from typing import Literal, get_args

from obbp_core.checks import choose
from obbp_lab._support.mcs import mcs_named, slots_for
from obbp_lab._support.reading import LineError, naming
from obbp_lab._support.warning import warn
from obbp_lab._support.words import count
from obbp_lab.formats.bursts import MAX_BURSTS, Burst, BurstList, DemandingBurst
from obbp_lab.formats.layout import describe_columns
from obbp_lab.formats.numbers import MISSING, SEARCHED, Column, shown
from obbp_lab.formats.plain_list import read_list
from obbp_lab.formats.roles import ON_REQUEST, ROLES, Columns, Roles
from obbp_lab.formats.rows import Rows, find_rows, mcs_of, no_sizes, present, with_plain_line_ends
from obbp_lab.formats.source import Source, name_of_source, text_of
from obbp_lab.formats.tables import long_cells

# How R, pandas, databases and spreadsheets write that a row has no frame
NO_FRAME = re.compile(
    rf"{MISSING.pattern}|<na>|nat|nil|missing|[+-]inf|\\N|[.?]|--+", re.IGNORECASE
)
LONGEST_FRAME_NUMBER = 19  # up to this many digits go straight to `int`, which is the quick way

Apart = Literal["merge", "split"]
Tick = Callable[[], object]
FrameName = int | str | None


def read_bursts(
    source: Source,
    *,
    columns: Columns | None = None,
    mcs: str | None = None,
    apart: Apart | None = None,
) -> list[BurstList]:
    """Return each frame's bursts from a path or an open file, as `parse_bursts` does.

    The file may be gzipped, and may have been opened as text or as bytes.
    """
    return read_frames(source, columns, mcs, apart, tick=lambda: None)


def read_frames(
    source: Source, columns: Columns | None, mcs: str | None, apart: Apart | None, tick: Tick
) -> list[BurstList]:
    """Return what `read_bursts` does, and call `tick` as each of a table's frames begins."""
    roles = _checked(columns, mcs, apart)  # first, so that no error blames the file
    with naming(name_of_source(source)):
        return _parse(text_of(source), roles, apart, tick)


def parse_bursts(
    text: str, *, columns: Columns | None = None, mcs: str | None = None, apart: Apart | None = None
) -> list[BurstList]:
    """Return each frame's bursts from a list, a JSON list or a table, in order of appearance.

    `columns` gives roles to a table's columns, by name or by number from 1. `mcs` is for the
    bursts that name none. `apart` says what to do if a frame's name comes back after other frames:
    "merge" adds the rows to the earlier frame, and "split" starts a new one. By default they are
    merged, and a warning goes to the logger `obbp`.

    An example of `columns` is `{"frame": "frame_no", "slots": 3}`.
    """
    return _parse(text, _checked(columns, mcs, apart), apart, tick=lambda: None)


def _parse(text: str, roles: Roles, apart: Apart | None, tick: Tick) -> list[BurstList]:
    with long_cells():
        table = find_rows(text, roles)
        if table:
            frames = _frames(table, roles, apart, tick)
        else:
            bursts = _list(with_plain_line_ends(text), roles)
            frames = [BurstList(None, [burst._replace(mcs=roles.mcs) for burst in bursts])]
    is_an_empty_list = "".join(text[:SEARCHED].split()) == "[]"
    if not is_an_empty_list and not any(frame.bursts for frame in frames):
        raise ValueError("it holds no bursts")
    return frames


def _checked(columns: Columns | None, mcs: str | None, apart: Apart | None) -> Roles:
    if apart is not None:
        choose(apart, "value of apart", get_args(Apart))
    roles = Roles(columns, mcs)
    if roles.are_packets:
        raise ValueError("rows with a time are packets, which obbp compare and compare_file replay")
    return roles


def _list(text: str, roles: Roles) -> list[Burst]:
    """Read a text with no column of sizes as a plain list. An error lists any columns it has."""
    if any(roles.given.values()):
        raise no_sizes(text, roles)
    try:
        return read_list(text)
    except LineError as error:
        line, cause = error.args
        advice = describe_columns(text)
        raise LineError(line, f"{cause}. {advice}" if advice else cause) from None


def _frames(table: Rows, roles: Roles, apart: Apart | None, tick: Tick) -> list[BurstList]:
    """Return a table's rows as bursts, gathered by frame."""
    columns = {role: Column(role, decimal_comma=table.decimal_comma) for role in ROLES}
    has_demands = any(role in roles.wanted for role in ON_REQUEST)
    frames: list[BurstList] = []
    # The latest frame of each name. With "split", several frames may have the same name.
    latest: dict[FrameName, BurstList] = {}
    slots_so_far: dict[FrameName, int] = {}
    previous_name: FrameName = None
    first_unnamed_line = None
    for line, row in table.rows:
        name = _frame_name(row.get("frame", ""), line)
        comes_back = name != previous_name and name in latest
        previous_name = name
        if comes_back and apart is None:
            _warn_of_merging(name, line)
            apart = "merge"  # so that we warn only once
        if name not in latest or (comes_back and apart == "split"):
            latest[name] = BurstList(name, [])
            slots_so_far[name] = 0
            frames.append(latest[name])
            tick()
        bursts = latest[name].bursts

        if name is None and first_unnamed_line is None:
            first_unnamed_line = line
        if first_unnamed_line is not None and len(frames) > 1:
            raise LineError(first_unnamed_line, "this row names no frame, though others do")
        if len(bursts) == MAX_BURSTS:
            raise LineError(line, f"a frame may have at most {MAX_BURSTS:,} bursts")

        burst = _burst(row, line, columns, roles)
        if _looks_like_a_total(burst, slots_so_far[name]):
            raise LineError(line, "this looks like a row of totals. Remove it, or change its id")
        slots_so_far[name] += burst.slots
        if has_demands:
            bursts.append(_with_demands(burst, row, line, columns, roles))
        else:
            bursts.append(burst)
    return frames


def _frame_name(text: str, line: int) -> FrameName:
    """Return a frame's number if the cell spells one, or else its text, or None if it is blank."""
    if not text:
        return None
    if text.isdecimal() and len(text) <= LONGEST_FRAME_NUMBER:
        return int(text)
    if NO_FRAME.fullmatch(text):
        raise LineError(line, f"the frame is {text!r}, which stands for a missing value")
    try:
        return Column("frame", decimal_comma=True).read(text, line)
    except LineError:
        return text


def _warn_of_merging(name: FrameName, line: int) -> None:
    warn(
        f"line {line}: frame {shown(str(name))} comes back after other frames, and its rows are "
        "merged. If its number has wrapped around, give --apart split; if not, --apart merge"
    )


def _looks_like_a_total(burst: Burst, slots_above: int) -> bool:
    if burst.slots != slots_above or burst.slots == 0 or burst.id is None:
        return False
    return burst.id.lower() in ("total", "sum")


def _burst(row: dict[str, str], line: int, columns: dict[str, Column], roles: Roles) -> Burst:
    written_mcs = present(row.get("mcs", "")) or roles.mcs
    known_mcs = _known_mcs(written_mcs)
    slots = _slots(row, line, columns, roles, known_mcs)
    priority = _optional_number(row.get("priority", ""), line, columns["priority"])
    # We keep an unknown MCS as it was written. If we dropped it, a map would signal the default.
    return Burst(slots, row.get("id") or None, priority, known_mcs or written_mcs)


def _known_mcs(written: str | None) -> str | None:
    """Return our name for an MCS, or None if it is blank or unknown.

    An unknown MCS is no error yet, since we need to know it only to turn bytes into slots.
    """
    if not written:
        return None
    try:
        return mcs_named(written)
    except ValueError:
        return None


def _slots(
    row: dict[str, str], line: int, columns: dict[str, Column], roles: Roles, mcs: str | None
) -> int:
    """Return a row's slots. If it gives only a length, return the slots that the length needs.

    If it gives both, and its MCS is known, refuse slots that are too few for the length.
    """
    length_role = roles.length_role
    if length_role in row and not row.get("slots"):
        length = columns[length_role].read_bytes(row[length_role], line)
        if length == 0:
            return 0
        return slots_for(length, mcs or mcs_of(row, roles.mcs, line))

    slots = columns["slots"].read(row.get("slots", ""), line)
    if mcs and row.get(length_role):
        length = columns[length_role].read_bytes(row[length_role], line)
        needed = slots_for(length, mcs)
        if slots < needed:
            need = "needs" if length == 1 else "need"
            raise LineError(
                line,
                f"{count(length, 'byte')} at {mcs} {need} {count(needed, 'slot')}, not {slots:,}",
            )
    return slots


def _with_demands(
    burst: Burst, row: dict[str, str], line: int, columns: dict[str, Column], roles: Roles
) -> DemandingBurst:
    """Return the burst with its row's width and value. An idle burst needs no value."""
    value = None
    if "value" in roles.wanted and burst.slots:
        value = columns["value"].read_value(row.get("value", ""), line)
    width = _optional_number(row.get("width", ""), line, columns["width"])
    if width == 0:
        raise LineError(line, "width must be at least 1. For no limit, leave it blank")
    return DemandingBurst(*burst, width=width, value=value)


def _optional_number(cell: str, line: int, column: Column) -> int | None:
    return column.read(cell, line) if present(cell) else None
