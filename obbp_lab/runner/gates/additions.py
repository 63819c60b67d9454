"""The rows of results.csv that later releases added to those of the first.

In a batch file of version 1, an expectation judges only the oldest of the rows that it selects, so
that these rows cannot break it. No release adds a row to a released table any more, but each new
table is listed here, since an expectation that names no table could select its rows.
"""

from collections.abc import Mapping

_CONTROLS = ("Stage III alone", "obbp, full sets")
_KEPT = tuple(f"{name}, kept" for name in ("obbp", "obbp, frame rule", "best-fit", *_CONTROLS))

# A table, and the values that mark its added rows. With no values, the whole table is new.
Added = dict[str, Mapping[str, tuple[str, ...]]]

_WITH_CONTROLS: Added = {
    "extra05_slot_account": {"packer": _CONTROLS},
    "extra08_regularity": {"packer": _CONTROLS},
    "extra08_served_in_order": {"packer": _CONTROLS},
    "extra08_stage_two": {},
    "extra08_verdicts": {"scenario": ("equal bursts once", "equal bursts refill")},
    "extra09_map_cost": {"room": ("kept",)},
    "extra11_cells": {"packer": _CONTROLS},
    "extra11_league": {"packer": _CONTROLS},
    "extra11_losses": {"packer": _CONTROLS + _KEPT},
    "extra11_optimum": {"packer": _CONTROLS},
    "extra12_class_delay": {"packer": _KEPT},
    "extra12_trade_off": {"packer": _CONTROLS},
    "extra13_pass_rates": {},
    "extra13_specification_curve": {"look": ("survey",)},
    "extra14_uneven": {},
    "extra15_on_the_air": {"packer": (*_CONTROLS, "obbp, best reading", "eocsa, admit")},
    "extra16_league": {},
    "extra16_price": {},
}
_MORE_LOADS = {"load": ("0.2", "0.4", "0.6", "0.8", "1.1", "1.75")}
_ON_THE_DRAWN_POINTS: Added = {
    "extra08_stage_two_brief": {},
    "extra13_outside_check": {},
    "fig07a_fitted": _MORE_LOADS,
    "fig07b_fitted": _MORE_LOADS,
    "fig08_fitted": {"bsr": ("0.1", "0.2", "0.3", "0.4", "0.6", "0.7", "0.8", "0.9")},
}
# The oldest first
ADDED: list[Added] = [
    _WITH_CONTROLS,
    {"extra14_coverage": {}},
    _ON_THE_DRAWN_POINTS,
    {"extra08_stage_two_by_sizes": {}},
]


def generation(row: Mapping[str, str]) -> int:
    """Return 0 for a row that the first notebooks wrote, and else its place in ADDED, from 1."""
    table = row.get("table", "")
    newest = 0
    for number, added in enumerate(ADDED, start=1):
        if table in added and _is_marked(row, added[table]):
            newest = number
    return newest


def _is_marked(row: Mapping[str, str], marks: Mapping[str, tuple[str, ...]]) -> bool:
    is_a_new_table = not marks
    return is_a_new_table or any(row.get(column) in values for column, values in marks.items())
