"""Import paths of earlier releases, and where each leads now. `obbp_core.bridge` looks here.

An old path gives the very same module as the new one, so old pickles and patches work too.
"""

import sys
from functools import partial
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

from obbp_core.bridge import LAB_FOLDERS

# Most old modules keep their path, with `obbp_lab` in place of `obbp_core`. These do not.
RENAMED = {
    "obbp_core.area": "obbp_core.model.area",
    "obbp_core.cells.sector": "obbp_lab.cells.sent",
    "obbp_core.experiment.claims": "obbp_lab.experiment.studies.claims",
    "obbp_core.experiment.conjecture": "obbp_lab.experiment.studies.conjecture",
    "obbp_core.experiment.cuts": "obbp_lab.experiment.studies.cuts",
    "obbp_core.experiment.directions": "obbp_lab.experiment.studies.directions",
    "obbp_core.experiment.hard_cases": "obbp_lab.experiment.studies.hard_cases",
    "obbp_core.experiment.missing_table": "obbp_lab.experiment.studies.missing_table",
    "obbp_core.experiment.on_the_air": "obbp_lab.experiment.studies.on_the_air",
    "obbp_core.experiment.samples": "obbp_lab.experiment.studies.samples",
    "obbp_core.experiment.stage_two": "obbp_lab.experiment.studies.stage_two",
    "obbp_core.frame": "obbp_core.model.frame",
    "obbp_core.packers.best_fit": "obbp_core.obbp.conventional",
    "obbp_core.packers.offers": "obbp_lab.packers.arrays.offers",
    "obbp_core.packers.packings": "obbp_lab.packers.arrays.packings",
    "obbp_core.packing": "obbp_core.model.packing",
    "obbp_core.playground": "obbp_lab.teaching.playground",
    "obbp_core.shapes": "obbp_core.model.shapes",
    "obbp_core.signalling": "obbp_core.model.signalling",
    "obbp_core.space": "obbp_core.model.space",
    "obbp_core.traffic": "obbp_core.model.traffic",
}
# The names that have left their module, and the module that has each now
MOVED_NAMES = {
    "obbp_core.model.area.payload_bound": "obbp_lab.packers.bound",
    "obbp_core.model.packing.already_checked": "obbp_lab.packers.checked",
    "obbp_core.model.shapes.tight_shapes": "obbp_lab.packers.shapes",
    "obbp_core.model.signalling.BYTES_PER_SLOT": "obbp_lab._support.mcs",
    "obbp_core.model.signalling.mcs_named": "obbp_lab._support.mcs",
    "obbp_core.model.signalling.slots_for": "obbp_lab._support.mcs",
    "obbp_core.model.traffic.AWKWARD_KINDS": "obbp_lab.trials.workloads",
    "obbp_core.model.traffic.Awkward": "obbp_lab.trials.workloads",
    "obbp_core.model.traffic.Observed": "obbp_lab.trials.workloads",
    "obbp_core.packers.pack": "obbp_core.packer",
}


def new_path(old: str) -> str | None:
    """Return the new path of a module that was in `obbp_core`, or None if it has not moved."""
    if old in RENAMED:
        return RENAMED[old]
    inside = old.removeprefix("obbp_core.")
    folder = inside.partition(".")[0]
    return f"obbp_lab.{inside}" if folder in LAB_FOLDERS else None


def forwarding_spec(old: str) -> ModuleSpec | None:
    """Return what lets Python import an old path, or None if there is no such module."""
    new = new_path(old)
    if new is None or find_spec(new) is None:
        return None
    return ModuleSpec(old, _Forwarder(new))


class _Forwarder(Loader):
    """Puts the new module in the place of the empty one that Python makes for the old path."""

    def __init__(self, new: str) -> None:
        self._new = new

    def create_module(self, spec: ModuleSpec) -> None:
        # Import it at this early step, before other threads can see the empty module.
        import_module(self._new)

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = sys.modules[self._new]


def old_attribute(module: str, name: str) -> object:
    """Return a former attribute of a module. The module may itself have moved to `obbp_lab`."""
    old_module = module.replace("obbp_lab", "obbp_core")
    path = f"{old_module}.{name}"
    if path in RENAMED:
        return import_module(RENAMED[path])
    if path in MOVED_NAMES:
        return getattr(import_module(MOVED_NAMES[path]), name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def keep_old_attributes(package: str) -> None:
    """Keep `package.name` working for the modules and names that have moved out of a package.

    This sets the package's `__getattr__`. If the package defined that function itself, a type
    checker would accept any attribute of the package, even a misspelt one.
    """
    vars(sys.modules[package])["__getattr__"] = partial(old_attribute, package)
