"""Pack frames one after another, where each depends on the last, as a scheduler's do."""

from collections.abc import Mapping, Sequence
from typing import Any

from obbp_core.model.area import set_columns_aside
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing
from obbp_core.packer import Packer, pack
from obbp_lab.packers.checked import already_checked
from obbp_lab.packers.twin import choice


def pack_next(
    sizes: Sequence[int], frame: Frame, algorithm: str | Packer, options: Mapping[str, Any]
) -> Packing:
    """Return what `pack` would, but use the twin once enough bursts have come to make it pay.

    The sizes come from our own code, so the twin does not check that they are whole numbers from 1
    up.
    """
    if not choice.chosen(frame, algorithm, options, len(sizes)):
        return pack(sizes, frame, algorithm, **options)
    from obbp_lab.packers.twin.calling import pack_one

    frame = set_columns_aside(sizes, frame)
    return already_checked(tuple(sizes), frame, pack_one(sizes, frame, algorithm, options))
