"""Read a burst file in any of its forms."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Literal, get_args

from obbp_core.checks import choose
from obbp_lab._support.files import LineError, naming, warn
from obbp_lab._support.mcs import mcs_named, slots_for
from obbp_lab.formats.bursts import MAX_BURSTS, Burst, BurstList, DemandingBurst
from obbp_lab.formats.layout import describe_columns
from obbp_lab.formats.numbers import MISSING, Column, shown
from obbp_lab.formats.plain_list import read_list
from obbp_lab.formats.roles import ON_REQUEST, ROLES, Columns, Roles
from obbp_lab.formats.rows import Rows, find_rows, mcs_of, no_sizes, present, with_plain_line_ends
from obbp_lab.formats.source import Source, name_of_source, text_of
from obbp_lab.formats.tables import long_cells

# How R, pandas, databases and spreadsheets write that a row has no frame
NO_FRAME = re.compile(
    rf"{MISSING.pattern}|<na>|nat|nil|missing|[+-]inf|\\N|[.?]|--+", re.IGNORECASE
)

Apart = Literal["merge", "split"]
Tick = Callable[[], object]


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
    """Do the same, and call `tick` as each of a table's frames begins."""
    roles = _checked(columns, mcs, apart)  # a fault in these is not the file's
    with naming(name_of_source(source)):
        return _parse(text_of(source), roles, apart, tick)


def parse_bursts(
    text: str, *, columns: Columns | None = None, mcs: str | None = None, apart: Apart | None = None
) -> list[BurstList]:
    """Return each frame's bursts from a list, a JSON list or a table, in order of appearance.

    `columns` gives roles to a table's columns, by name or by number from 1. `mcs` is for the
    bursts that name none. Where a frame's rows lie `apart`, they are merged or split; by default
    they are merged with a warning, to the logger `obbp`.

    An example of `columns` is `{"frame": "frame_no", "slots": 3}`.
    """
    return _parse(text, _checked(columns, mcs, apart), apart, tick=lambda: None)


def _parse(text: str, roles: Roles, apart: Apart | None, tick: Tick) -> list[BurstList]:
    with long_cells():
        if table := find_rows(text, roles):
            frames = _frames(table, roles, apart, tick)
        else:
            bursts = _list(with_plain_line_ends(text), roles)
            frames = [BurstList(None, [burst._replace(mcs=roles.mcs) for burst in bursts])]
    if not any(frame.bursts for frame in frames) and "".join(text[:100].split()) != "[]":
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
    """Read text in which no column of sizes was found. A refusal says which columns were."""
    if any(roles.given.values()):
        raise no_sizes(text, roles)
    try:
        return read_list(text)
    except LineError as error:
        line, cause = error.args
        raise LineError(line, ". ".join(filter(None, [cause, describe_columns(text)]))) from None


def _frames(table: Rows, roles: Roles, apart: Apart | None, tick: Tick) -> list[BurstList]:
    columns = {role: Column(role, decimal_comma=table.decimal_comma) for role in ROLES}
    frames: list[BurstList] = []
    latest: dict[int | str | None, BurstList] = {}
    totals: Counter[int | str | None] = Counter()
    unnamed, previous = 0, None  # the first line with no frame; the frame of the row before
    for line, row in table.rows:
        name = _frame_name(row.get("frame", ""), line)
        unnamed = unnamed or (line if name is None else 0)
        comes_back, previous = name in latest and name != previous, name
        if comes_back and apart is None:
            apart = "merge"
            warn(
                f"line {line}: frame {shown(str(name))} comes back after other frames, and its "
                "rows are merged. If its number has wrapped around, give --apart split; if not, "
                "--apart merge"
            )
        if name not in latest or (comes_back and apart == "split"):
            latest[name], totals[name] = BurstList(name, []), 0
            frames.append(latest[name])
            tick()
        bursts = latest[name].bursts
        if unnamed and len(frames) > 1:
            raise LineError(unnamed, "this row names no frame, though others do")
        if len(bursts) == MAX_BURSTS:
            raise LineError(line, f"a frame may have at most {MAX_BURSTS:,} bursts")
        burst = _burst(row, line, columns, roles)
        if (burst.id or "").lower() in ("total", "sum") and burst.slots == totals[name] > 0:
            raise LineError(line, "this looks like a row of totals. Remove it, or change its id")
        if roles.wanted.keys().isdisjoint(ON_REQUEST):
            bursts.append(burst)
        else:
            value = None
            if "value" in roles.wanted and burst.slots:
                value = columns["value"].read_value(row.get("value", ""), line)
            bursts.append(DemandingBurst(*burst, _width(row, line, columns["width"]), value))
        totals[name] += burst.slots
    return frames


def _frame_name(text: str, line: int) -> int | str | None:
    if NO_FRAME.fullmatch(text):
        raise LineError(line, f"the frame is {text!r}, which stands for a missing value")
    if text.isdecimal() and len(text) < 20:
        return int(text)
    try:
        return Column("frame", decimal_comma=True).read(text, line) if text else None
    except LineError:
        return text


def _burst(row: dict[str, str], line: int, columns: dict[str, Column], roles: Roles) -> Burst:
    written, mcs = present(row.get("mcs", "")) or roles.mcs, None
    with suppress(ValueError):  # beside slots, or for no data, it is not needed
        mcs = written and mcs_named(written)
    unit = roles.length_role
    if row.get("slots") or unit not in row:
        slots = columns["slots"].read(row.get("slots", ""), line)
        if mcs and row.get(unit):
            length = columns[unit].read_bytes(row[unit], line)
            if slots < (needed := slots_for(length, mcs)):
                raise LineError(line, f"{length} bytes at {mcs} need {needed} slots, not {slots}")
    else:
        length = columns[unit].read_bytes(row[unit], line)
        slots = slots_for(length, mcs or mcs_of(row, roles.mcs, line)) if length else 0
    rank = present(row.get("priority", ""))
    priority = columns["priority"].read(rank, line) if rank else None
    # An MCS that we do not know stays as it was written, so that no map can signal it as another.
    return Burst(slots, row.get("id") or None, priority, mcs or written)


def _width(row: dict[str, str], line: int, column: Column) -> int | None:
    text = present(row.get("width", ""))
    width = column.read(text, line) if text else None
    if width == 0:
        raise LineError(line, "width must be at least 1. For no limit, leave it blank")
    return width
