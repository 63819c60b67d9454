"""The one way from the core to `obbp_lab`. None of this is in the paper.

The lab has the other packers, `pack_many`, `pack_fragments` and the pictures. It also knows where
each module that was once in `obbp_core` is now. It is imported only when one of these is asked for.
"""

import sys
from collections.abc import Mapping
from functools import cache, partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from obbp_lab.packers.arrays.many import pack_many as pack_many
    from obbp_lab.packers.arrays.packings import Packings as Packings
    from obbp_lab.packers.fragments.cutting import pack_fragments as pack_fragments
    from obbp_lab.packers.fragments.result import Fragments as Fragments

    from .model.frame import Frame
    from .model.packing import Packing

CORE = __name__.removesuffix(".bridge")
# The lab imports `obbp_core` by that name, so it cannot serve a copy that has another.
HAS_THE_LAB = CORE == "obbp_core" and find_spec("obbp_lab") is not None

# Each of these is `obbp_lab.<folder>`, and answers to `obbp_core.<folder>` too.
LAB_FOLDERS = (
    "_support",
    "bench",
    "cells",
    "cli",
    "experiment",
    "formats",
    "packers",
    "parallel",
    "plots",
    "runner",
    "scheduler",
    "teaching",
    "trials",
)
# The names that `obbp_core` offers from the lab, and the lab's module for each
LAB_NAMES = {
    "Fragments": "packers.fragments.result",
    "Packings": "packers.arrays.packings",
    "pack_fragments": "packers.fragments.cutting",
    "pack_many": "packers.arrays.many",
}
# The files of the core that have given some of their names to the lab
PARTLY_MOVED = ("model.area", "model.packing", "model.shapes", "model.signalling", "model.traffic")


def lab_module(path: str, needed_for: str) -> ModuleType:
    """Return `obbp_lab.<path>`. In a copy that has no lab, say what it was needed for."""
    if not HAS_THE_LAB:
        raise ImportError(
            f"{needed_for} needs the package obbp_lab, and {CORE} is a copy of the core without "
            "it. By itself the core can pack with 'obbp', 'best-fit' or a function of your own. "
            "For the rest, install the whole project and import obbp_core"
        )
    return _imported(path)


@cache
def _imported(path: str) -> ModuleType:
    return import_module(f"obbp_lab.{path}")


def is_the_labs(function: object) -> bool:
    """Return whether this function is defined in the lab."""
    return str(getattr(function, "__module__", "")).startswith("obbp_lab.")


def pack_in_the_lab(
    sizes: tuple[int, ...], frame: "Frame", algorithm: object, options: Mapping[str, Any]
) -> "Packing":
    """Finish the work of `pack`, for a packer that the core does not have."""
    packers = lab_module("packers", needed_for=f"the packer {algorithm!r}")
    packing: Packing = packers.pack_with(sizes, frame, algorithm, options)
    return packing


def picture_of(packing: "Packing") -> bytes:
    """Return a drawing of the packing, as a PNG file."""
    png: bytes = lab_module("plots.frames", needed_for="a picture").packing_png(packing)
    return png


def forward_to_the_lab() -> None:
    """Let the core answer for the lab's names, and for every path that was once its own.

    Each `__getattr__` is set from here, since a type checker accepts any attribute of a module that
    defines one.
    """
    vars(sys.modules[CORE])["__getattr__"] = _attribute_of_the_core
    if HAS_THE_LAB:
        for path in PARTLY_MOVED:
            module = sys.modules[f"{CORE}.{path}"]
            vars(module)["__getattr__"] = partial(_old_attribute, module.__name__)
        # First in line, or a folder left over from an older installation would answer instead.
        sys.meta_path.insert(0, _OldPathFinder())


def _attribute_of_the_core(name: str) -> object:
    if name in LAB_NAMES:
        return getattr(lab_module(LAB_NAMES[name], needed_for=name), name)
    if name in LAB_FOLDERS:
        return lab_module(name, needed_for=f"{CORE}.{name}")
    return _old_attribute(CORE, name)


def _old_attribute(module: str, name: str) -> object:
    # Python itself asks modules for names such as __path__, which is no reason to load the lab.
    if not HAS_THE_LAB or name.startswith("__"):
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return _imported("_support.old_paths").old_attribute(module, name)


class _OldPathFinder:
    """Asks the lab about each import from `obbp_core` that has not been made yet."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if not name.startswith("obbp_core."):
            return None
        spec: ModuleSpec | None = _imported("_support.old_paths").forwarding_spec(name)
        return spec
