"""Burst packing for IEEE 802.16e, after the OBBP paper (doi:10.5402/2011/734297).

The paper is in two folders. `model` is its problem: frames, bursts and packings. `obbp` is its
algorithm, a file for each stage. Every other folder goes beyond it, or runs and draws it.

Importing this loads no plotting, solver, compiler or Jupyter library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from obbp_core._support import moved
from obbp_core._support.version import VERSION
from obbp_core.model.area import ideal_efficiency
from obbp_core.model.frame import Frame, Overhead
from obbp_core.model.packing import InvalidPackingError, Packing, Placement
from obbp_core.model.space import Rectangle, free_rectangles, regularity
from obbp_core.model.traffic import Workload
from obbp_core.packers import pack
from obbp_core.packers.fragments.cutting import pack_fragments
from obbp_core.packers.fragments.result import Fragments

__version__ = VERSION
moved.forward_old_paths()

if TYPE_CHECKING:
    from obbp_core.packers.arrays.many import pack_many
    from obbp_core.packers.arrays.packings import Packings
else:

    def __getattr__(name: str) -> Any:
        if name in ("pack_many", "Packings"):  # these load numpy
            return getattr(import_module("obbp_core.packers.arrays.many"), name)
        return moved.old_attributes(__name__)(name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "Fragments",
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
    "pack_fragments",
    "pack_many",
    "regularity",
]
