"""What the columns of our tables hold, and how they are written. It loads no plotting library."""

from math import isnan

import pandas as pd

from obbp_lab.packers import shown

# The columns that hold shares, and so are drawn in percent
PERCENT = {
    "bsr": "Burst size ratio",
    "efficiency": "Packing efficiency",
    "ideal": "Ideal efficiency",
    "share_of_ideal": "Share of ideal",
    "served_in_order": "Served in order",
    "admitted_served": "Admitted served",
    "refitted": "Frames placed whole",
    "goodput": "Goodput (share of all slots)",
    "regularity": "Free slots in the largest free rectangle",
    "delivered": "Bytes sent, of those offered",
    "sector_gain": "Gain in sector throughput",
    "fair_gain": "Gain at equal coverage",
    "unserved": "Users who cannot be served",
    "unserved_change": "Change in users who cannot be served",
}
AXIS_LABELS = PERCENT | {
    "load": "Offered load (frames' worth)",
    "mean_width": "Mean width (columns)",
    "gain": "Paired gain in efficiency (points)",
    "cut_gain": "Goodput won by cutting (points)",
    "header": "Header of a piece (slots)",
    "repetition": "Times that the map is sent",
    "rectangles": "Maximal free rectangles",
    "share_of_optimum": "Payload, as a share of the optimum",
    "optimal": "Frames packed optimally",
    "placed": "Bursts placed",
    "offered": "Offered (slots)",
    "payload": "Payload (slots)",
    "padding": "Padding (slots)",
    "overhead": "Overhead (slots)",
    "reserved": "Reserved (slots)",
    "free": "Free space (slots)",
    "bursts": "Bursts in a frame",
    "throughput_mbps": "Throughput (Mbit/s)",
    "busy_mbps": "Throughput while busy (Mbit/s)",
    "median_delay_ms": "Median delay (ms)",
    "p99_delay_ms": "99th percentile of delay (ms)",
    "delay_ms": "Mean delay (ms)",
    "slots_decoded": "Slots that a station decodes",
    "offered_mbps": "Offered to a sector (Mbit/s)",
    "site_distance_m": "Distance between sites (m)",
    "sector_mbps": "Sector throughput (Mbit/s)",
    "edge_kbps": "5th percentile of users (kbit/s)",
    "edge_kbps_change": "Change in 5th percentile (kbit/s)",
    "weak_kbps_change": "Gain of the weakest fifth of the users (kbit/s each)",
    "packet_delay_ms": "Mean delay (ms)",
    "packet_delay_ms_change": "Change in delay (ms)",
}

# More measures that are shares. "cut" is here for "cut_gain", whose ending `_measure_in` removes.
OTHER_SHARES = ("cut", "optimal", "share_of_optimum")
UNIT_ENDINGS = ("_ms", "_mbps", "_kbps")
COLUMN_GAP = "   "


def is_share(table: pd.DataFrame, column: object) -> bool:
    """Return whether a column holds shares or their differences, and not counts or times."""
    measure = _measure_in(table, column)
    if measure in PERCENT or measure in OTHER_SHARES:
        return True
    if _has_a_unit(measure):
        return False
    # The name says nothing, so judge by the values.
    magnitudes = pd.to_numeric(table[column], errors="coerce").abs()
    return not (magnitudes > 1).any()


def _measure_in(table: pd.DataFrame, column: object) -> str:
    """Return the name of the measure that a column holds, or that it holds a gain in."""
    name = str(column)
    if name == "gain":
        name = table.attrs.get("gain_in", "gain")
    if name in PERCENT:
        return name
    return name.removesuffix("_gain")


def _has_a_unit(measure: str) -> bool:
    """Return whether a measure that is not a known share is a known count, time or rate."""
    if measure == "gain":  # the table does not say what it is a gain in
        return False
    return measure == "cuts" or measure in AXIS_LABELS or measure.endswith(UNIT_ENDINGS)


def as_csv(numbers: pd.DataFrame) -> str:
    """Return a table as CSV, rounded to six places."""
    rounded = numbers.round(6)
    floats = rounded.select_dtypes("float").columns
    rounded[floats] += 0.0  # this turns -0.0 into 0.0
    return rounded.to_csv(index=False, lineterminator="\n")


def as_text(table: pd.DataFrame, digits: int = 1, *, percent: bool = False) -> str:
    """Return a table for a terminal. The first column is flush left, and the rest flush right."""
    rows = as_cells(table, digits, percent)
    widths = [max(len(cell) for cell in column) for column in _transposed(rows)]
    lines = []
    for row in rows:
        cells = [cell.rjust(width) for cell, width in zip(row, widths, strict=True)]
        cells[0] = row[0].ljust(widths[0])
        lines.append(COLUMN_GAP.join(cells))
    return "\n".join(lines)


def as_cells(table: pd.DataFrame, digits: int, percent: bool) -> list[list[str]]:
    """Return the header, and then each row. A mean and its interval share one cell."""
    columns = []
    for name in table.columns:
        scale = 100 if percent and is_share(table, name) else 1
        if f"{name}_low" in table:
            cells = _cells_with_intervals(table, name, digits, scale)
        elif name == "packer":
            cells = [shown(label) for label in table[name]]
        elif name == "load":
            cells = [f"{load:g}" for load in table[name]]
        elif name == "bsr":
            cells = [f"{bsr:.0%}" for bsr in table[name]]
        elif str(name).endswith(("_low", "_high")):
            continue  # the ends of an interval are in the cell of their mean
        else:
            cells = [_text(value, digits, scale) for value in table[name]]
        columns.append([_heading(name), *cells])
    if not columns:
        return [[]]  # a header with nothing in it
    return _transposed(columns)


def _cells_with_intervals(table: pd.DataFrame, name: str, digits: int, scale: int) -> list[str]:
    cells = []
    for mean, low, high in zip(
        table[name], table[f"{name}_low"], table[f"{name}_high"], strict=True
    ):
        cell = _text(mean, digits, scale)
        if not _is_nan(low):
            cell += f" ({_text(low, digits, scale)} to {_text(high, digits, scale)})"
        cells.append(cell)
    return cells


def _heading(name: object) -> str:
    if name == "bsr":
        return "BSR"
    return shown(name).replace("_", " ")


def _text(value: object, digits: int, scale: int) -> str:
    """Return a value for a cell. Only floats are scaled and rounded, and NaN becomes a dash."""
    if not isinstance(value, float):
        return str(value)
    if isnan(value):
        return "–"
    return f"{value * scale:z.{digits}f}".replace("-", "−")


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and isnan(value)


def _transposed(cells: list[list[str]]) -> list[list[str]]:
    """Return rows as columns, or columns as rows."""
    return [list(line) for line in zip(*cells, strict=True)]
