"""Burst packing for IEEE 802.16e, after the OBBP paper (doi:10.5402/2011/734297)."""

from typing import TYPE_CHECKING, Any

from obbp_core.area import ideal_efficiency
from obbp_core.frame import Frame, Overhead
from obbp_core.packers import pack
from obbp_core.packing import InvalidPackingError, Packing, Placement
from obbp_core.space import Rectangle, free_rectangles, regularity
from obbp_core.traffic import Workload

if TYPE_CHECKING:
    from obbp_core.packers.many import pack_many
    from obbp_core.packers.packings import Packings
else:

    def __getattr__(name: str) -> Any:
        """Load numpy only for those who pack many frames."""
        if name not in ("pack_many", "Packings"):
            raise AttributeError(f"module 'obbp_core' has no attribute {name!r}")
        from obbp_core.packers import many

        return getattr(many, name)


__all__ = [
    "Frame",
    "InvalidPackingError",
    "Overhead",
    "Packing",
    "Packings",
    "Placement",
    "Rectangle",
    "Workload",
    "free_rectangles",
    "ideal_efficiency",
    "pack",
    "pack_many",
    "regularity",
]
