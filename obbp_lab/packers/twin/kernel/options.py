"""What the twin can take. Anything else goes to the plain version, which also names any fault."""

from collections.abc import Mapping
from typing import Any

from obbp_core.model.frame import Frame
from obbp_core.obbp.options import OPTIONS

MAX_SIDE = 1024  # the twin's tables and buffers grow with the frame's slots

HORIZONTAL, MOST, FRAME_RULE, WAITING_JOIN, ONCE, REFILL, FULL_SETS = (1 << n for n in range(7))
AS_THEY_COME, NO_STAGE_II, NO_STAGE_III = (1 << n for n in range(7, 10))
STAIRS = "Stage II alone"
"""Not a packer that users can name. It is OBBP stopped after its stairs, to measure them."""

# The flag that each value of an option sets. A default sets none, and the twin lacks any other.
_FLAGS = {"horizontal": HORIZONTAL, "most": MOST, "frame": FRAME_RULE, "stage2": WAITING_JOIN}
_FLAGS |= {"once": ONCE, "refill": REFILL, "full": FULL_SETS}
_OBBP = {
    name: {default: 0} | {value: _FLAGS[value] for value in others if value in _FLAGS}
    for name, (default, *others) in OPTIONS.items()
}
_BEST_FIT = {"order": {"priority": AS_THEY_COME, "size": 0}, "factors": _OBBP["factors"]}
TWINS = {"obbp": (0, _OBBP), "best-fit": (NO_STAGE_II, _BEST_FIT), STAIRS: (NO_STAGE_III, _OBBP)}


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
        value = options.get(name, next(iter(values)))
        if not isinstance(value, str) or value not in values:
            return None
        flags |= values[value]
    return flags
