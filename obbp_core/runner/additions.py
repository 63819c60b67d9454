"""The rows of results.csv that the released notebooks did not write.

An expectation bounds every row that it selects, so a new row could break one that used to hold.
These rows therefore count only for an expectation that selects no other.
"""

from collections.abc import Mapping

_CONTROLS = ("Stage III alone", "obbp, full sets")
_KEPT = tuple(f"{name}, kept" for name in ("obbp", "obbp, frame rule", "best-fit", *_CONTROLS))

# A table, and the values that mark its added rows. With no values, the whole table is new.
ADDED: dict[str, Mapping[str, tuple[str, ...]]] = {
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


def is_added(row: Mapping[str, str]) -> bool:
    marks = ADDED.get(row.get("table", ""))
    if not marks:
        return marks is not None
    return any(row.get(column) in values for column, values in marks.items())
