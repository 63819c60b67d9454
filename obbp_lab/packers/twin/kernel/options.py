"""The packers and options that the twin supports, and the flags that pass them to the kernel.

Anything else goes to the plain version, which also raises the error if an option is wrong.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from obbp_core.model.frame import Frame
from obbp_core.obbp.options import OPTIONS

MAX_SIDE = 1024  # the twin's tables and buffers grow with the frame's slots

HORIZONTAL = 1 << 0  # direction="horizontal"
MOST = 1 << 1  # prefer="most"
FRAME_RULE = 1 << 2  # factors="frame"
WAITING_JOIN = 1 << 3  # overflow="stage2": the bursts that were not admitted join Stage II
ONCE = 1 << 4  # equal="once"
REFILL = 1 << 5  # equal="refill"
FULL_SETS = 1 << 6  # sets="full"
AS_THEY_COME = 1 << 7  # order="priority", which is the default of `best-fit`
NO_STAGE_II = 1 << 8  # always set for `best-fit`
NO_STAGE_III = 1 << 9  # always set for STAIRS

STAIRS = "Stage II alone"
"""OBBP stopped after Stage II, so that its stairs can be measured. Users cannot ask for it."""

# The flag for each value of OBBP's options. OBBP's defaults set no flag, so they are not listed.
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
    """How the twin runs one packer."""

    flags: int
    """The flags that are always set for this packer."""
    options: Mapping[str, Mapping[str, int]]
    """For each option, the flag of each value that the twin supports. The default comes first."""


def _flag_of_each(values: Sequence[str]) -> dict[str, int]:
    """Return the flag of each value of one of OBBP's options. The default comes first, with 0.

    Any other value that is not in `_FLAGS` is left out, since the twin does not support it.
    """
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
    """Return the flags for a packer and its options, or None if the twin does not support them."""
    if not isinstance(algorithm, str) or algorithm not in TWINS:
        return None
    flags, supported = TWINS[algorithm]
    if any(name not in supported for name in options):
        return None
    for name, flag_of in supported.items():
        default = next(iter(flag_of))
        value = options.get(name, default)
        if not isinstance(value, str) or value not in flag_of:
            return None
        flags |= flag_of[value]
    return flags
