"""What the twin can take. Anything else goes to the plain version, which also names any fault."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from obbp_core.model.frame import Frame
from obbp_core.obbp.options import OPTIONS

MAX_SIDE = 1024  # the twin's tables and buffers grow with the frame's slots

HORIZONTAL = 1 << 0
MOST = 1 << 1
FRAME_RULE = 1 << 2
WAITING_JOIN = 1 << 3
ONCE = 1 << 4
REFILL = 1 << 5
FULL_SETS = 1 << 6
AS_THEY_COME = 1 << 7
NO_STAGE_II = 1 << 8
NO_STAGE_III = 1 << 9

STAIRS = "Stage II alone"
"""Not a packer that users can name. It is OBBP stopped after its stairs, to measure them."""

# The flag that each value of one of OBBP's options sets. A default sets none.
_FLAGS = {
    "horizontal": HORIZONTAL,
    "most": MOST,
    "frame": FRAME_RULE,
    "stage2": WAITING_JOIN,
    "once": ONCE,
    "refill": REFILL,
    "full": FULL_SETS,
}


class Twin(NamedTuple):
    """What the twin has of one packer."""

    flags: int
    """Those that are set whatever the options."""
    options: Mapping[str, Mapping[str, int]]
    """For each option, the flag of each value that the twin has. The default comes first."""


def _flag_of_each(values: Sequence[str]) -> dict[str, int]:
    """Return the flags of one option's values. The twin lacks any value that has no flag."""
    default, *others = values
    return {default: 0} | {value: _FLAGS[value] for value in others if value in _FLAGS}


_OBBP = {name: _flag_of_each(values) for name, values in OPTIONS.items()}
_BEST_FIT = {"order": {"priority": AS_THEY_COME, "size": 0}, "factors": _OBBP["factors"]}
TWINS = {
    "obbp": Twin(0, _OBBP),
    "best-fit": Twin(NO_STAGE_II, _BEST_FIT),
    STAIRS: Twin(NO_STAGE_III, _OBBP),
}


def has_room_for(frame: Frame) -> bool:
    return frame.rows <= MAX_SIDE and frame.columns <= MAX_SIDE


def flags_for(algorithm: object, options: Mapping[str, Any]) -> int | None:
    """Return a packer and its options as one number, or None if the twin lacks any of them."""
    if not isinstance(algorithm, str) or algorithm not in TWINS:
        return None
    flags, known = TWINS[algorithm]
    if not options.keys() <= known.keys():
        return None
    for name, values in known.items():
        default = next(iter(values))
        value = options.get(name, default)
        if not isinstance(value, str) or value not in values:
            return None
        flags |= values[value]
    return flags
