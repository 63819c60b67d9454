"""What the columns of our tables hold, and how they are written. It loads no plotting library."""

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


def is_share(table: pd.DataFrame, column: object) -> bool:
    """Return whether a column holds shares or their differences, and not counts or times."""
    name = table.attrs.get("gain_in", "gain") if column == "gain" else str(column)
    name = name if name in PERCENT else name.removesuffix("_gain")
    if name in PERCENT or name in ("cut", "optimal", "share_of_optimum"):
        return True
    has_a_unit = name in ("cuts", *AXIS_LABELS) or name.endswith(("_ms", "_mbps", "_kbps"))
    if has_a_unit and name != "gain":
        return False
    return not (pd.to_numeric(table[column], errors="coerce").abs() > 1).any()


def as_csv(numbers: pd.DataFrame) -> str:
    rounded = numbers.round(6)
    floats = rounded.select_dtypes("float").columns
    rounded[floats] += 0.0  # no "-0.0"
    return rounded.to_csv(index=False, lineterminator="\n")


def as_text(table: pd.DataFrame, digits: int = 1, *, percent: bool = False) -> str:
    """Return a table for a terminal, with its columns lined up."""
    rows = as_cells(table, digits, percent)
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ([name.ljust(first), *map(str.rjust, cells, widths)] for name, *cells in rows)
    return "\n".join(map("   ".join, lines))


def as_cells(table: pd.DataFrame, digits: int, percent: bool) -> list[list[str]]:
    """Return the header, and then each row."""

    def text(value: object, scale: int = 1) -> str:
        if not isinstance(value, float):
            return str(value)
        return "–" if value != value else f"{value * scale:z.{digits}f}".replace("-", "−")

    columns: dict[str, list[str]] = {}
    for name in table.columns:
        scale = 100 if percent and is_share(table, name) else 1
        if f"{name}_low" in table:
            triples = zip(table[name], table[f"{name}_low"], table[f"{name}_high"], strict=True)
            columns[name] = [
                text(mean, scale) + (f" ({text(low, scale)} to {text(high, scale)})" * (low == low))
                for mean, low, high in triples
            ]
        elif name == "packer":
            columns[name] = [text(shown(label)) for label in table[name]]
        elif name in ("load", "bsr"):
            columns[name] = [f"{v:.0%}" if name == "bsr" else f"{v:g}" for v in table[name]]
        elif not str(name).endswith(("_low", "_high")):
            columns[name] = [text(value, scale) for value in table[name]]
    header = ["BSR" if name == "bsr" else text(shown(name)).replace("_", " ") for name in columns]
    return [header, *map(list, zip(*columns.values(), strict=True))]
